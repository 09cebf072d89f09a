#pragma once

#include "bind_model.h"
#include "sampler/model.h"

namespace bind {

// From tabulate_trend() in R.
inline gpp::TrendTable trend_table(const Rcpp::List& table) {
  gpp::TrendTable out;
  out.x = get<std::vector<double>>(table, "x");
  out.y = get<std::vector<double>>(table, "y");
  out.link = get<std::vector<int>>(table, "link");
  for (const gpp::Segment& diagonal : segments(table["leaves"])) {
    out.leaves.push_back(diagonal.bounds());
  }
  out.values = get<std::vector<double>>(table, "values");
  out.slices = gpp::length(out.values) / gpp::length(out.leaves);
  const auto range = get<Rcpp::NumericVector>(table, "mark_range");
  out.mark_range = {range[0], range[1]};
  return out;
}

// Owns the parts of a model from compile_model() in R.
struct HeldModel {
  explicit HeldModel(const Rcpp::List& compiled)
      : terms(interaction(compiled)),
        window(region(compiled["window"])),
        trend(trend_table(compiled["trend"])),
        model{*terms,
              window,
              trend,
              space(compiled),
              get<std::vector<double>>(compiled, "theta"),
              get<double>(compiled, "ceiling"),
              get<double>(compiled, "most_points"),
              get<std::vector<double>>(compiled, "type_energy")} {}

  std::unique_ptr<gpp::Interaction> terms;
  gpp::Region window;
  gpp::TrendTable trend;
  gpp::Model model;
};

// The result of `work`, or the name of the limit at which a sampler gave up.
template <class Work>
SEXP result_or_limit(Work&& work) {
  try {
    return work();
  } catch (const gpp::GaveUp& limit) {
    return Rcpp::wrap(std::string(limit.what()));
  }
}

}  // namespace bind
