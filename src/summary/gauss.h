#pragma once

#include <vector>

#include "geometry/region.h"
#include "runtime/runner.h"

namespace gpp {

// Both work in coordinates in which the kernel is the standard normal.

// At each target u, the sum of weights[i] * exp(-|u - points[i]|^2 / 2), with
// an error near 1e-11 of the weights nearby. With `leave_out`, the targets
// must be the points, and each omits itself.
std::vector<double> gauss_sums(const std::vector<Vec>& points,
                               const std::vector<double>& weights,
                               const std::vector<Vec>& targets, bool leave_out,
                               Runner& runner);

// The mass in the window of the kernel centred at u, a point of the window.
double gauss_mass(const Region& window, Vec u);

}  // namespace gpp
