#pragma once

#include <cstdint>
#include <vector>

#include "interaction/interaction.h"
#include "runtime/runner.h"

namespace gpp {

// The types of some points, given all the locations and the other points'
// types. Point i takes type k with a chance in proportion to
// exp(log_trend[k, i] + theta . T).
struct Labelling {
  const Interaction& interaction;
  Space space;
  std::vector<Site> sites;  // with types that the model allows
  std::vector<int> free;
  int types;
  const double* log_trend;    // type by free point
  std::vector<double> theta;  // finite: -1e100 stands for minus infinity
  int most_sweeps;
};

struct Labels {
  std::vector<int> types;  // of the free points
  bool settled;
};

// A Gibbs sampler, which sweeps until it has forgotten where it started.
Labels relabel(const Labelling& problem, std::uint64_t seed,
               const Runner& runner);

}  // namespace gpp
