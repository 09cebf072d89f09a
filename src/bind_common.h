#pragma once

// Conversions that all the bindings share.

#include <Rcpp.h>

#include <cstdint>
#include <vector>

#include "geometry/region.h"
#include "runtime/runner.h"

namespace bind {

template <class T>
T get(const Rcpp::List& list, const char* name) {
  return Rcpp::as<T>(list[name]);
}

// From a list with entries x and y.
inline std::vector<gpp::Vec> locations(const Rcpp::List& points) {
  const auto x = get<Rcpp::NumericVector>(points, "x");
  const auto y = get<Rcpp::NumericVector>(points, "y");
  std::vector<gpp::Vec> out(x.size());
  for (int i = 0; i < gpp::length(out); ++i) out[i] = {x[i], y[i]};
  return out;
}

// From a list with entries x0, y0, x1 and y1.
inline std::vector<gpp::Segment> segments(const Rcpp::List& ends) {
  const auto x0 = get<Rcpp::NumericVector>(ends, "x0");
  const auto y0 = get<Rcpp::NumericVector>(ends, "y0");
  const auto x1 = get<Rcpp::NumericVector>(ends, "x1");
  const auto y1 = get<Rcpp::NumericVector>(ends, "y1");
  std::vector<gpp::Segment> out(x0.size());
  for (int i = 0; i < gpp::length(out); ++i) {
    out[i] = {{x0[i], y0[i]}, {x1[i], y1[i]}};
  }
  return out;
}

// From window_edges() in R.
inline gpp::Region region(const Rcpp::List& edges) {
  return gpp::Region(segments(edges));
}

// From c(xrange, yrange).
inline gpp::Box box(const Rcpp::NumericVector& limits) {
  return {limits[0], limits[1], limits[2], limits[3]};
}

// From new_runner() in R.
inline gpp::Runner runner(const Rcpp::List& job) {
  const auto report = get<Rcpp::Function>(job, "report");
  return {get<int>(job, "threads"), [report](double done) {
            Rcpp::checkUserInterrupt();
            report(done);
          }};
}

// From draw_seeds() in R.
inline std::vector<std::uint64_t> seeds(const Rcpp::NumericVector& values) {
  return {values.begin(), values.end()};
}

}  // namespace bind
