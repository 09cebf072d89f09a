#pragma once

#include <memory>

#include "cox/grid.h"
#include "index/point_set.h"

namespace gpp {

// The parameters are the coefficients of the log intensity, then log kappa and
// log scale. Gamma weights have unit scale and mean exp(intercept) / kappa.
struct ClusterProblem {
  CoxGrid grid;
  PointSet data;
  Vector intercept;  // as weights on the coefficients; empty if no weights
  // Those in which the parameters move. Each of the first has its own step
  // size, and multiplies the trend by a constant.
  std::vector<Vector> level_directions;
  std::vector<Vector> trend_directions;
  std::vector<Vector> scale_directions;
  double most_points;  // that may be expected, of both centres and offspring
  bool wants_field;
};

std::unique_ptr<PosteriorChain> cluster_chain(const ClusterProblem& problem,
                                              const Prior& prior, Vector start,
                                              Random& random,
                                              const Runner& runner);

}  // namespace gpp
