#pragma once

#include "bind_sparse.h"
#include "quadrature/reduce.h"

namespace bind {

// From scheme_block() in R. `psi` has a row for each type of the block, and
// `types` is the number that the model has.
inline gpp::Block block(const Rcpp::List& block, SEXP psi, int types) {
  const auto rows = get<Rcpp::List>(block, "rows");
  const SEXP basis = block["x"];
  const SEXP cell = rows["cell"];
  const int nodes = get<int>(block, "nodes");
  std::vector<int> place(types, -1);
  int count = 0;
  for (const int type : get<std::vector<int>>(block, "types")) {
    place.at(type - 1) = count++;
  }
  if (count != Rf_nrows(psi)) Rcpp::stop("The coefficients do not conform.");
  return {integers(cell),
          integers(rows["description"]),
          numbers(rows["weight"]),
          Rf_length(cell),
          sparse(rows["descriptions"]),
          numbers(basis),
          Rf_ncols(basis),
          Rf_nrows(basis) / nodes,
          nodes,
          place,
          count,
          Rf_ncols(psi),
          numbers(psi)};
}

}  // namespace bind
