#pragma once

#include <array>
#include <vector>

#include "plane/basic.h"
#include "runtime/runner.h"

namespace gpp {

// A fast Gauss transform. In cells of side 2 the kernel is, to 1e-11, a
// polynomial in each coordinate. So the weights are moved to the cells'
// Chebyshev nodes, blurred along each axis, and interpolated to the targets.
class GaussField {
 public:
  static constexpr int kOrder = 16;
  static constexpr int kBand = 5;  // the cells on each side within reach

  static double cells_along(double side) { return std::floor(side / 2) + 1; }

  GaussField(const Box& frame, const std::vector<Vec>& points,
             const std::vector<double>& weights, Runner& runner)
      : origin_{frame.x0, frame.y0},
        nx_(kOrder * static_cast<std::size_t>(cells_along(frame.width()))),
        ny_(kOrder * static_cast<std::size_t>(cells_along(frame.height()))),
        values_(nx_ * ny_) {
    for (int k = 0; k < kOrder; ++k) {
      const double angle = kPi * (k + 0.5) / kOrder;
      nodes_[k] = 1 - std::cos(angle);
      barycentric_[k] = (k % 2 == 0 ? 1 : -1) * std::sin(angle);
    }
    runner.each(1, [&](std::size_t) {
      for (int i = 0; i < length(points); ++i) {
        runner.check();
        around(points[i], [&](std::size_t node, double share) {
          values_[node] += share * weights[i];
        });
      }
    });
    blur_and_transpose(ny_, nx_, runner);
    blur_and_transpose(nx_, ny_, runner);
  }

  double operator()(Vec p) const {
    double total = 0;
    around(p, [&](std::size_t node, double share) {
      total += share * values_[node];
    });
    return total;
  }

 private:
  using Shares = std::array<double, kOrder>;

  // The Lagrange polynomials of the cell that holds t, and its first node.
  std::size_t locate(double t, Shares& shares) const {
    const double cell = std::floor(t / 2);
    double total = 0;
    for (int k = 0; k < kOrder; ++k) {
      const double gap = t - 2 * cell - nodes_[k];
      shares[k] = barycentric_[k] / (gap == 0 ? 1e-30 : gap);
      total += shares[k];
    }
    for (double& share : shares) share /= total;
    return kOrder * static_cast<std::size_t>(cell);
  }

  template <class Visit>
  void around(Vec p, const Visit& visit) const {
    Shares across;
    Shares up;
    const std::size_t column = locate(p.x - origin_.x, across);
    const std::size_t row = locate(p.y - origin_.y, up);
    for (int j = 0; j < kOrder; ++j) {
      for (int i = 0; i < kOrder; ++i) {
        visit((row + j) * nx_ + column + i, up[j] * across[i]);
      }
    }
  }

  double position(std::size_t node) const {
    const std::size_t cell = node / kOrder;
    return 2 * static_cast<double>(cell) + nodes_[node % kOrder];
  }

  void blur_and_transpose(std::size_t rows, std::size_t width, Runner& runner) {
    constexpr std::size_t kSpan = std::size_t{kBand} * kOrder;
    std::vector<double> out(values_.size());
    runner.each(rows, [&](std::size_t row) {
      std::vector<double> line(width);
      const std::size_t end = std::min(rows, row + kSpan + 1);
      for (std::size_t from = row - std::min(row, kSpan); from < end; ++from) {
        const double gap = position(row) - position(from);
        const double kernel = std::exp(-gap * gap / 2);
        const double* source = &values_[from * width];
        for (std::size_t i = 0; i < width; ++i) line[i] += kernel * source[i];
      }
      for (std::size_t i = 0; i < width; ++i) out[i * rows + row] = line[i];
    });
    values_.swap(out);
  }

  Vec origin_;
  std::size_t nx_;
  std::size_t ny_;
  std::vector<double> values_;
  Shares nodes_{};
  Shares barycentric_{};
};

// Compares rough counts of operations, and bounds the memory.
inline bool field_pays(const Box& frame, double points, double targets) {
  const double cells = GaussField::cells_along(frame.width()) *
                       GaussField::cells_along(frame.height());
  const double direct = 30 * points * targets * std::min(1.0, 57 / cells);
  return cells < 5e4 && 8e4 * cells + 600 * (points + targets) < direct;
}

}  // namespace gpp
