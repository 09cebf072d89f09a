#pragma once

#include <vector>

#include "interaction/scene.h"

namespace gpp {

// An estimating function sum f(x_i) - integral f lambda, where f is the design
// row Z times rho / (lambda + rho). An infinite rho gives the pseudoscore.
struct Estimating {
  std::vector<int> row;  // of each data point in `design`; -1 if not summed
  const double* design;  // row by row: the trend's columns, then T
  int width;
  const double* log_odds;  // log(lambda / rho), for each row
  std::vector<double> psi;
  double most_energy;  // pairs that repel by more are left out of A2
};

// The terms A2 + A3 of its variance (Coeurjolly and Rubak 2013), from the pairs
// of data points that interact: a `width` by `width` matrix, to be added to its
// own transpose.
std::vector<double> pair_sums(const Scene& scene, const Estimating& function,
                              Runner& runner);

}  // namespace gpp
