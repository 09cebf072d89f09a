#pragma once

#include <vector>

#include "quadrature/reduce.h"

// The sums of the conditional estimator. In each cell, type k has the chance
// p_k in proportion to exp(log trend + psi . features), and the regressors z_k;
// see reduce.h.

namespace gpp {

// Blocks with the same cells, one node and at most one row in each, that have
// every type between them.
struct Choices {
  std::vector<Block> blocks;
  std::vector<const double*> log_trends;  // for each block: type by cell
  const int* count;                       // of the points in each cell
};

// Arrays that come filled with zeros. Sums are over the points.
struct ChoiceSums {
  double* total;   // of the log of the normalising constant
  double* first;   // of p_k z_k: regressor by type
  double* second;  // of p_k z_k z_k': regressor by regressor by type
  // Of m m', where m is the sum of p_k z_k in the model's coefficients.
  double* spread;
};

// `map` is as for group_scores().
void choice_sums(const Choices& choices, const SparseView& map,
                 const ChoiceSums& out, Runner& runner);

}  // namespace gpp
