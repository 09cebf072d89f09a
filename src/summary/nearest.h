#pragma once

#include <cstdint>
#include <vector>

#include "runtime/runner.h"
#include "summary/corrections.h"

namespace gpp {

// The distances from each of `from` to the nearest of `to`.
struct NearestTask {
  std::vector<Vec> from;
  std::vector<Vec> to;
  std::vector<int> self;  // where each of `from` is in `to`, or -1; or empty
  std::vector<double> r;  // sorted, not negative, not empty
};

enum NearestColumn : std::uint8_t {
  kRaw,
  kReducedSample,
  kKaplanMeier,
  kHanisch,
  kNearestColumns
};

// Estimates of their distribution function, which the boundary censors, as a
// column-major matrix with a row for each r. Hanisch's needs `eroded`.
std::vector<double> nearest_distribution(const NearestTask& task,
                                         const Region& window,
                                         const ErodedArea* eroded,
                                         Runner& runner);

}  // namespace gpp
