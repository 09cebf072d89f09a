#pragma once

#include <vector>

#include "plane/basic.h"
#include "runtime/runner.h"

namespace gpp {

// Points with positive weights, and any number of columns of values.
struct ValuedPoints {
  std::vector<Vec> at;
  std::vector<double> weights;
  std::vector<double> values;  // column by column
};

// With k(i) = weights[i] * exp(-|u - at[i]|^2 / 2), a matrix with a row for
// each target u: the log of the sum of k, then the mean of each column of
// values under k. Ratios need relative accuracy, so unlike gauss_sums() it
// keeps its digits however far u is from the points. `absent` gives for each
// target a point at that very place to leave out, or -1. There must be a point.
std::vector<double> gauss_means(const ValuedPoints& points,
                                const std::vector<Vec>& targets,
                                const std::vector<int>& absent, Runner& runner);

}  // namespace gpp
