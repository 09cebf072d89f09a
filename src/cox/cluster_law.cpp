#include "cox/cluster_law.h"

#include <array>
#include <numeric>
#include <utility>

namespace gpp {
namespace {

// The normal mass between 0 and z, which stays level beyond the kernel's reach.
// Cubics that match its values and slopes are several times as fast as erf.
class NormalMass {
 public:
  NormalMass() {
    const auto value = [](double z) { return std::erf(z / std::sqrt(2)) / 2; };
    const auto slope = [](double z) {
      return kStep * std::exp(-z * z / 2) / std::sqrt(2 * kPi);
    };
    for (int i = 0; i <= kPieces; ++i) {
      const double z = i * kStep - kKernelReach;
      const double rise = value(z + kStep) - value(z);
      const double before = slope(z);
      const double after = slope(z + kStep);
      cubics_[i] = {value(z), before, 3 * rise - 2 * before - after,
                    before + after - 2 * rise};
    }
  }

  double operator()(double z) const {
    const double at =
        std::clamp((z + kKernelReach) * (1 / kStep), 0.0, 1.0 * kPieces);
    const int piece = static_cast<int>(at);
    const double t = at - piece;
    const std::array<double, 4>& c = cubics_[piece];
    return c[0] + t * (c[1] + t * (c[2] + t * c[3]));
  }

 private:
  // Enough for an error below 1e-11.
  static constexpr int kPieces = 1024;
  static constexpr double kStep = 2 * kKernelReach / kPieces;

  std::array<std::array<double, 4>, kPieces + 1> cubics_{};
};

const NormalMass kNormalMass;

}  // namespace

CellTrend::CellTrend(const CoxGrid& grid, const Vector& theta)
    : theta(theta), mass(grid.cells()), cumulative(grid.cells()) {
  for (int part = 0; part < grid.parts(); ++part)
    mass[grid.cell[part]] += grid.mass_at(part, theta);
  std::partial_sum(mass.begin(), mass.end(), cumulative.begin());
}

Footprint::Footprint(const CoxGrid& grid)
    : grid_(grid),
      across_{grid.frame.x0, grid.frame.width() / grid.columns,
              Vector(grid.columns)},
      up_{grid.frame.y0, grid.frame.height() / grid.rows, Vector(grid.rows)} {}

void Footprint::Axis::place(double centre, double scale) {
  const double middle = (centre - low) / step;
  const double width = step / scale;
  const auto cell = [&](double z) {
    return static_cast<int>(
        std::clamp(middle + z / width, 0.0, length(mass) - 1.0));
  };
  first = cell(-kKernelReach);
  count = cell(kKernelReach) - first + 1;
  double before = kNormalMass((first - middle) * width);
  for (int i = 0; i < count; ++i) {
    const double after = kNormalMass((first + i + 1 - middle) * width);
    mass[i] = after - std::exchange(before, after);
  }
}

double Footprint::exposure(Vec at, const ClusterLaw& law) {
  across_.place(at.x, law.scale);
  up_.place(at.y, law.scale);
  double sum = 0;
  for (int row = 0; row < up_.count; ++row) {
    sum += up_.mass[row] * dot(across_.mass.data(),
                               &law.trend->mass[row_start(row)], across_.count);
  }
  return sum;
}

void Footprint::add(Vec at, double weight, const ClusterLaw& law,
                    Vector& masses) {
  across_.place(at.x, law.scale);
  up_.place(at.y, law.scale);
  for (int row = 0; row < up_.count; ++row) {
    const double factor = weight * up_.mass[row];
    double* out = &masses[row_start(row)];
    for (int i = 0; i < across_.count; ++i) out[i] += factor * across_.mass[i];
  }
}

}  // namespace gpp
