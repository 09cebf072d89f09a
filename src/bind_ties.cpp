#include "bind_common.h"

// [[Rcpp::export(rng = false)]]
double cpp_tie_slack(const Rcpp::NumericVector& frame) {
  return gpp::Ties(bind::box(frame)).slack();
}
