#pragma once

#include <functional>

#include "algebra/sparse.h"
#include "runtime/runner.h"

// Products with sparse matrices. Dense ones are stored column by column, and
// `out` must come filled with zeros. No result depends on the threads.

namespace gpp {

// x y, where y has `columns` columns.
void sparse_times(const SparseView& x, const double* y, int columns,
                  double* out, Runner& runner);

// x' diag(weight) y.
void sparse_cross(const SparseView& x, const double* weight,
                  const SparseView& y, double* out, Runner& runner);

// The sum of m' blocks[k] m, where m is the k-th run of `side` rows of `map`.
void merge_blocks(const SparseView& map, const double* blocks, int side,
                  double* out);

// A sum of square matrices over `count` items, taken in a fixed number of
// parts. add(begin, end, sum) adds the items of one part to its own sum.
void sum_in_parts(int count, int side,
                  const std::function<void(int, int, double*)>& add,
                  double* out, Runner& runner);

// The rows that make(begin, end, out) writes for each range of `count` items.
std::vector<SparseRows> rows_in_parts(
    int count, int grain,
    const std::function<void(int, int, SparseRows&)>& make, Runner& runner);

}  // namespace gpp
