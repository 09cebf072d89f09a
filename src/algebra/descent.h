#pragma once

#include <vector>

#include "runtime/runner.h"

namespace gpp {

// The problem of minimising
//   (b - start)' H (b - start) / 2 - slope' (b - start) + strength sum |b_g|
// within bounds, where |b_g| is the length of a group of the coefficients.
struct Descent {
  const double* hessian;  // H, positive semidefinite
  std::vector<double> slope;
  std::vector<double> start;
  std::vector<int> ends;  // of the groups, which lie one after another
  double strength;
  // Only a group of one may have bounds other than 0 and infinity.
  std::vector<double> lower;
  std::vector<double> upper;
};

// The minimum, by descending along one group at a time.
std::vector<double> descend(const Descent& problem, const Runner& runner);

}  // namespace gpp
