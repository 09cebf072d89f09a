#pragma once

#include <vector>

#include "algebra/sparse.h"
#include "runtime/runner.h"

// Sums over a block of the design; see quad-design.R. For each of its types, a
// node and a row in the node's cell have the regressors z = (the node's basis,
// the row's features), and the mass
//   the node's trend * the row's weight * exp(psi . features).
// Arrays have the type as their first index, unless they say otherwise. No
// result depends on the threads.

namespace gpp {

struct Block {
  // Each row's cell and description, counting from 1. Rows with the same
  // description are quickest side by side.
  const int* cell;
  const int* description;
  const double* weight;
  int rows;
  SparseView descriptions;

  const double* basis;  // a column for each of `trend_width` regressors
  int trend_width;
  int cells;
  int nodes;  // in each cell; all the first nodes come before all the second

  std::vector<int> place;  // of each type of the model among the block's, or -1
  int types;
  int features;
  const double* psi;  // type by feature

  int width() const { return trend_width + features; }
};

// The sums of weight * exp(psi . features): type by cell.
void cell_masses(const Block& block, double* out, Runner& runner);

// Where feature_sums() writes, in arrays that come filled with zeros.
struct FeatureSums {
  double* cell_mass;  // as cell_masses() gives
  double* first;      // of mass * z: regressor by type
  double* second;     // of mass * z z': regressor by regressor by type; or null
};

// The entries of those sums that involve a feature. `first` takes its trend
// from the first array, and `second` from the other; both are type by node.
void feature_sums(const Block& block, const double* first_trend,
                  const double* second_trend, const FeatureSums& out,
                  Runner& runner);

// Widens `low` and `high`, which are type by feature, to the values that occur
// in the cells that are `alive`, which is type by cell.
void feature_ranges(const Block& block, const int* alive, double* low,
                    double* high);

// The sum of mass * z over each group of cells, in the model's coefficients: a
// row for each group, in parts. `map` has a row for each regressor of each type
// of the model. `group` counts from 1, and `mass` gets each group's total.
std::vector<SparseRows> group_scores(const Block& block, const double* trend,
                                     const int* group, int groups,
                                     const SparseView& map, double* mass,
                                     Runner& runner);

}  // namespace gpp
