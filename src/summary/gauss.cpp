#include "summary/gauss.h"

#include <array>
#include <optional>

#include "index/kd_tree.h"

namespace gpp {
namespace {

constexpr double kReach = 8.5;  // beyond it the kernel is below 3e-16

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
bool field_pays(const Box& frame, double points, double targets) {
  const double cells = GaussField::cells_along(frame.width()) *
                       GaussField::cells_along(frame.height());
  const double direct = 30 * points * targets * std::min(1.0, 57 / cells);
  return cells < 5e4 && 8e4 * cells + 600 * (points + targets) < direct;
}

// An isolated point that is left out still sees its nearest neighbours.
double direct_sum(const KdTree& tree, const std::vector<double>& weights, Vec u,
                  int absent) {
  double limit = kReach * kReach;
  if (absent >= 0) {
    std::vector<KdTree::Found> best(1);
    const auto other = [absent](int i) { return i != absent; };
    tree.nearest(u, other, best);
    limit += std::min(best[0].distance2, 1500.0);
  }
  double total = 0;
  tree.search(
      u, [&](const Box& box) { return box.nearest2(u) < limit; },
      [&](const KdTree::Item& item) {
        const double d2 = norm2(item.at - u);
        if (d2 >= limit || item.index == absent) return;
        total += weights[item.index] * std::exp(-d2 / 2);
      });
  return total;
}

// 2 pi times the signed mass of the triangle (0, a, b): along the edge, the
// integral of h (1 - exp(-s / 2)) / s, where s = h^2 + t^2. Out of reach, that
// is the angle.
double triangle_mass(Vec a, Vec b) {
  constexpr std::array<double, 5> kNode{-0.906179845938664, -0.538469310105683,
                                        0, 0.538469310105683,
                                        0.906179845938664};
  constexpr std::array<double, 5> kWeight{0.236926885056189, 0.478628670499366,
                                          0.568888888888889, 0.478628670499366,
                                          0.236926885056189};
  const double size = norm(b - a);
  const double h = cross(a, b) / size;
  if (!(std::abs(h) > 0)) return 0;
  const double start = dot(a, b - a) / size;
  const double low = std::max(start, -kReach);
  const double high = std::min(start + size, kReach);
  if (std::abs(h) > kReach || low >= high) {
    return std::atan2(cross(a, b), dot(a, b));
  }
  double total = 0;
  if (start < low) total += std::atan(low / h) - std::atan(start / h);
  if (start + size > high) {
    total += std::atan((start + size) / h) - std::atan(high / h);
  }
  const int pieces = static_cast<int>(std::ceil(high - low));
  const double half = (high - low) / pieces / 2;
  for (int piece = 0; piece < pieces; ++piece) {
    for (int k = 0; k < 5; ++k) {
      const double t = low + half * (2 * piece + 1 + kNode[k]);
      const double s = h * h + t * t;
      const double ratio = s < 1e-5 ? 0.5 - s / 8 : (1 - std::exp(-s / 2)) / s;
      total += half * kWeight[k] * h * ratio;
    }
  }
  return total;
}

}  // namespace

std::vector<double> gauss_sums(const std::vector<Vec>& points,
                               const std::vector<double>& weights,
                               const std::vector<Vec>& targets, bool leave_out,
                               Runner& runner) {
  std::vector<double> sums(targets.size());
  if (points.empty() || targets.empty()) return sums;
  Box frame;
  for (const Vec p : points) frame.include(p);
  for (const Vec p : targets) frame.include(p);
  std::optional<GaussField> field;
  if (field_pays(frame, length(points), length(targets))) {
    field.emplace(frame, points, weights, runner);
  }
  const KdTree tree(field && !leave_out ? std::vector<Vec>{} : points);
  runner.ranges(sums.size(), 512, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      runner.check();
      const double own = leave_out ? weights[i] : 0;
      if (field) sums[i] = (*field)(targets[i]) - own;
      // The subtraction loses the digits of an isolated point's sum.
      if (!field || std::abs(sums[i]) < 1e-2 * std::abs(own)) {
        const int absent = leave_out ? static_cast<int>(i) : -1;
        sums[i] = direct_sum(tree, weights, targets[i], absent);
      }
    }
  });
  return sums;
}

double gauss_mass(const Region& window, Vec u) {
  if (window.is_box()) {
    const auto between = [](double low, double high) {
      const double scale = std::sqrt(0.5);
      return (std::erf(high * scale) - std::erf(low * scale)) / 2;
    };
    const Box box = window.bounds().moved(Vec{} - u);
    return between(box.x0, box.x1) * between(box.y0, box.y1);
  }
  if (!window.boundary_near(Box::around(u, kReach))) return 1;
  double total = 0;
  for (const Segment& edge : window.edges().segments()) {
    total += triangle_mass(edge.a - u, edge.b - u);
  }
  return total / (2 * kPi);
}

}  // namespace gpp
