#pragma once

#include <memory>

#include "cox/centres.h"

namespace gpp {

// The parameters are the coefficients of the log intensity, then log kappa and
// log scale. Gamma weights have unit scale and mean exp(intercept) / kappa.
struct ClusterProblem {
  CoxGrid grid;
  PointSet data;
  Vector
      intercept;  // as weights on the coefficients; empty for the Thomas model
  std::vector<Vector> directions;  // given the centres, at a fixed scale
  std::vector<Vector> scale_directions;
  double most_centres;
};

std::unique_ptr<PosteriorChain> cluster_chain(const ClusterProblem& problem,
                                              const Prior& prior, Vector start,
                                              Random& random,
                                              const Runner& runner);

}  // namespace gpp
