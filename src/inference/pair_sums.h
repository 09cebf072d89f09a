#pragma once

#include <vector>

#include "algebra/sparse.h"
#include "interaction/scene.h"

// Sums over pairs of data points, for the variance of an estimating function.
// Each adds to a square matrix `out`, which is then to be added to its own
// transpose. `row` gives the row of each data point, or -1 if it is not summed.

namespace gpp {

// An estimating function sum f(x_i) - integral f lambda, where f is the design
// row Z times rho / (lambda + rho). An infinite rho gives the pseudoscore.
struct Estimating {
  std::vector<int> row;
  SparseView design;       // the trend's columns, then T
  const double* log_odds;  // log(lambda / rho), for each row
  std::vector<double> psi;
  double most_energy;  // pairs that repel by more are left out of A2
  bool is_typed;       // whether the marks are types
};

// The terms A2 + A3 of its variance (Coeurjolly and Rubak 2013), from the pairs
// that interact.
void pair_sums(const Scene& scene, const Estimating& function, double* out,
               Runner& runner);

// The sum of h_i h_j' over the pairs within `reach`, for rows h of `scores`.
void neighbour_sums(const Scene& scene, const std::vector<int>& row,
                    const SparseView& scores, double reach, double* out,
                    Runner& runner);

}  // namespace gpp
