#pragma once

#include <memory>

#include "cox/grid.h"

namespace gpp {

// The normal kernel ends at this many standard deviations.
constexpr double kKernelReach = 4.5;

// The trend's mass in each cell of the grid, at some coefficients.
struct CellTrend {
  CellTrend(const CoxGrid& grid, const Vector& theta);
  double total() const { return cumulative.back(); }

  Vector theta;
  Vector mass;
  Vector cumulative;
};

// A cluster model at given parameters. The random intensity is
// base(u) * sum(weight * normal density about centre), and the mean of base in
// a cell is `level` times the mass of `trend` there.
//
// The exposure of a place is the sum over the cells of that mass times the
// kernel's. A centre there of weight w expects w m offspring in the window,
// where m is `level` times the exposure.
struct ClusterLaw {
  double kappa;
  double scale;
  double shape;  // of the gamma weights; 0 if all weights are 1
  double level;
  std::shared_ptr<const CellTrend> trend;

  bool is_weighted() const { return shape > 0; }
  double mean_weight() const { return is_weighted() ? shape : 1; }
  double reach() const { return kKernelReach * scale; }

  // The kernel at a squared distance within its reach.
  double kernel(double d2) const {
    const double precision = 1 / (2 * scale * scale);
    return precision / kPi * std::exp(-d2 * precision);
  }

  // log E w^n exp(-w m), less log E w^n, for n offspring. At n = 0 it is the
  // log of the chance that a centre has none.
  double log_discount(int n, double exposure) const {
    const double m = level * exposure;
    return is_weighted() ? -(shape + n) * std::log1p(m) : -m;
  }

  // The mean weight of a centre that has n offspring.
  double weight_given(int n, double exposure) const {
    return is_weighted() ? (shape + n) / (1 + level * exposure) : 1;
  }
};

// Two independent standard normals, by Marsaglia's polar method.
inline Vec normal_pair(Random& random) {
  for (;;) {
    const Vec v{random.between(-1, 1), random.between(-1, 1)};
    const double s = norm2(v);
    if (s < 1) return std::sqrt(-2 * std::log(s) / s) * v;
  }
}

// The mass of a kernel in the cells of a grid. It holds scratch space, so each
// chain needs its own.
class Footprint {
 public:
  explicit Footprint(const CoxGrid& grid);

  const CoxGrid& grid() const { return grid_; }
  // Centres beyond this box have no offspring in the grid.
  Box range(const ClusterLaw& law) const {
    return grid_.frame.grown(law.reach());
  }

  double exposure(Vec at, const ClusterLaw& law);
  // Adds `weight` times the kernel's mass in each cell.
  void add(Vec at, double weight, const ClusterLaw& law, Vector& masses);

 private:
  // The kernel is a product of its masses along the two axes.
  struct Axis {
    void place(double centre, double scale);

    double low;
    double step;
    Vector mass;  // of `count` cells from `first`, in room for them all
    int first = 0;
    int count = 0;
  };

  int row_start(int row) const {
    return (up_.first + row) * grid_.columns + across_.first;
  }

  const CoxGrid& grid_;
  Axis across_;
  Axis up_;
};

}  // namespace gpp
