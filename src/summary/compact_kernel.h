#pragma once

#include <vector>

#include "geometry/region.h"
#include "runtime/runner.h"

namespace gpp {

// Kernels in proportion to (1 - d^2)^power on the unit disc: the uniform one,
// Epanechnikov's and the quartic, for the powers 0, 1 and 2.

// At each target u, the sum of weights[i] * (1 - |u - points[i]|^2)^power over
// the points within 1. `absent` gives for each target a point at that very
// place to leave out, or -1. Up to the power 2, a target costs about the root
// of the number of its neighbours.
std::vector<double> compact_sums(const std::vector<Vec>& points,
                                 const std::vector<double>& weights,
                                 const std::vector<Vec>& targets,
                                 const std::vector<int>& absent, int power,
                                 Runner& runner);

// The share in the window of the kernel centred at u, a point of the window.
// It is exact up to the power 4.
double compact_mass(const Region& window, Vec u, int power);

}  // namespace gpp
