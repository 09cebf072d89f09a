#pragma once

#include "cox/grid.h"
#include "index/point_set.h"

namespace gpp {

// A cluster model at given parameters. The random intensity is
// base(u) * sum(weight * normal density about centre).
struct ClusterLaw {
  double kappa;
  double scale;
  double shape;  // of the gamma weights; 0 if all weights are 1
  Vector base;   // its mean in each cell of the grid, zero outside the window
};

// The hidden centres given the data, with births, deaths and moves. The normal
// kernel ends at kReach standard deviations, so only centres that near the
// grid matter, and the others are not kept.
class Centres {
 public:
  static constexpr double kReach = 4.5;

  // Starts from enough centres to cover the data.
  Centres(const CoxGrid& grid, const PointSet& data, const ClusterLaw& law);

  int size() const { return length(centres_); }
  double area() const { return grid_->frame.grown(kReach * scale_).area(); }
  double sum_log_weight() const;

  void update(const ClusterLaw& law, Random& random);

  // The same centres under the scale of `law`. The margin changes with it:
  // centres that leave are dropped, and those that enter come from the prior.
  Centres rescaled(const ClusterLaw& law, Random& random) const;

  // The log likelihood of the data, but for the terms in log base.
  double log_likelihood(const ClusterLaw& law) const;

  // Adds the kernels' weighted mass in each cell.
  void add_masses(Vector& masses) const;

 private:
  struct Centre {
    Vec at;
    double weight;
  };

  template <class Visit>
  void over_cells(const Centre& centre, Visit&& visit) const;
  template <class Visit>
  void over_data(const Centre& centre, Visit&& visit) const;
  double expected(const Centre& centre, const ClusterLaw& law) const;
  double birth_density(Vec at) const;
  Centre draw(const ClusterLaw& law, Random& random) const;
  bool try_swap(const Centre* out, const Centre* in, double log_ratio,
                const ClusterLaw& law, Random& random);

  const CoxGrid* grid_;
  const PointSet* data_;
  double scale_;
  std::vector<Centre> centres_;
  Vector sums_;  // of the weighted kernels at each data point
};

}  // namespace gpp
