#pragma once

#include <vector>

#include "runtime/runner.h"
#include "sampler/model.h"

namespace gpp {

struct PerfectLimits {
  double points;  // of the dominating process, all of which are kept
  double time;    // back into the past, in mean lifetimes
};

// An exact draw, given the `fixed` points, by dominated coupling from the past
// (Kendall and Moller 2000). Throws GaveUp at a limit: starting afresh would
// favour the patterns that coalesce quickly.
std::vector<Site> draw_perfect(const Model& model, const Births& births,
                               const std::vector<Site>& fixed,
                               const PerfectLimits& limits, Random& random,
                               const Runner& runner);

}  // namespace gpp
