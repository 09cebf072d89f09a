#pragma once

// Conversions of sparse matrices; see base-sparse.R.

#include <limits>

#include "algebra/sparse.h"
#include "bind_common.h"

namespace bind {

// The vectors must have their own types, as a converted copy would not last.
inline const int* integers(SEXP values) {
  if (TYPEOF(values) != INTSXP) Rcpp::stop("Expected an integer vector.");
  return INTEGER(values);
}

inline const double* numbers(SEXP values) {
  if (TYPEOF(values) != REALSXP) Rcpp::stop("Expected a double vector.");
  return REAL(values);
}

inline gpp::SparseView sparse(const Rcpp::List& x) {
  const SEXP start = x["start"];
  return {integers(start), integers(x["column"]), numbers(x["value"]),
          Rf_length(start) - 1, get<int>(x, "width")};
}

// The parts, one below another. Frees each once it is copied.
inline Rcpp::List sparse_list(std::vector<gpp::SparseRows> parts, int width) {
  R_xlen_t rows = 0;
  R_xlen_t entries = 0;
  for (const gpp::SparseRows& part : parts) {
    rows += part.size();
    entries += gpp::length(part.column);
  }
  if (entries > std::numeric_limits<int>::max()) {
    Rcpp::stop("A sparse matrix has more entries than R can count.");
  }
  Rcpp::IntegerVector start(rows + 1);
  Rcpp::IntegerVector column(Rcpp::no_init(entries));
  Rcpp::NumericVector value(Rcpp::no_init(entries));
  int* next = start.begin();
  for (gpp::SparseRows& part : parts) {
    const int before = *next;
    for (int i = 1; i <= part.size(); ++i) *++next = before + part.start[i];
    std::copy(part.column.begin(), part.column.end(), column.begin() + before);
    std::copy(part.value.begin(), part.value.end(), value.begin() + before);
    part = {};
  }
  return Rcpp::List::create(
      Rcpp::Named("start") = start, Rcpp::Named("column") = column,
      Rcpp::Named("value") = value, Rcpp::Named("width") = width);
}

}  // namespace bind
