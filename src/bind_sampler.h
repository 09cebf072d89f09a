#pragma once

#include "bind_model.h"
#include "bind_partition.h"
#include "sampler/model.h"

namespace bind {

// From tabulate_trend() in R.
inline gpp::TrendTable trend_table(const Rcpp::List& table,
                                   gpp::Runner& runner) {
  return {mesh(table["mesh"], runner),
          get<std::vector<double>>(table, "values"), locations(table["slopes"]),
          get<std::vector<double>>(table, "mark_edges")};
}

// Owns the parts of a model from compile_model() in R.
struct HeldModel {
  HeldModel(const Rcpp::List& compiled, gpp::Runner& runner)
      : terms(interaction(compiled)),
        window(region(compiled["window"])),
        trend(trend_table(compiled["trend"], runner)),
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
