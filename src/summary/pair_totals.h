#pragma once

#include <cstdint>
#include <vector>

#include "runtime/runner.h"
#include "summary/corrections.h"

namespace gpp {

// The ordered pair (i, j) counts from[i] * to[j] times.
struct PairTask {
  std::vector<Vec> points;
  std::vector<double> from;
  std::vector<double> to;
  std::vector<double> r;  // sorted, not negative, not empty
};

struct PairOptions {
  bool border;
  bool translation;
  bool isotropic;
  bool moments;  // also weight the pairs by d and by d^2, for kernels
  bool divide;   // with `moments`: divide each weight by d
};

// The columns of the result; with `moments`, two more sets follow. kCentres is
// the sum of from[i] over the points at least r from the boundary.
enum PairColumn : std::uint8_t {
  kPlain,
  kBorder,
  kTranslation,
  kIsotropic,
  kCentres,
  kPairColumns
};

// Sums over the ordered pairs within each r, as a column-major matrix with a
// row for each r. The result does not depend on the number of threads.
std::vector<double> pair_totals(const PairTask& task,
                                const PairWeights& weights,
                                const PairOptions& options, Runner& runner);

// Ordered pairs with their weights, for work that cannot be compiled.
struct PairBatch {
  std::vector<int> i, j;
  std::vector<double> d, translation, isotropic;
  int next = 0;  // where the next batch starts; the number of points at the end
};

PairBatch pair_batch(const std::vector<Vec>& points, double reach, int start,
                     const PairWeights& weights, const PairOptions& options,
                     Runner& runner);

}  // namespace gpp
