#pragma once

#include "bind_model.h"
#include "bind_partition.h"
#include "sampler/chain.h"

namespace bind {

// From tabulate_trend() in R.
inline gpp::TrendTable trend_table(const Rcpp::List& table,
                                   gpp::Runner& runner) {
  return {mesh(table["mesh"], runner),
          get<std::vector<double>>(table, "values"), locations(table["slopes"]),
          get<std::vector<double>>(table, "mark_edges")};
}

// From chain_moves() in R.
inline gpp::Moves moves(const Rcpp::List& control, const gpp::Model& model,
                        const gpp::Runner& runner) {
  return {get<double>(control, "p"),     get<double>(control, "q"),
          get<double>(control, "local"), get<double>(control, "step"),
          get<bool>(control, "fixall"),  gpp::find_company(model, runner)};
}

inline gpp::Runaway runaway(const Rcpp::List& limits) {
  return {get<double>(limits, "points"), get<double>(limits, "energy")};
}

inline std::vector<std::vector<gpp::Site>> patterns(const Rcpp::List& list) {
  std::vector<std::vector<gpp::Site>> out;
  for (const Rcpp::List points : list) out.push_back(sites(points));
  return out;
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
              get<std::vector<double>>(compiled, "type_energy"),
              runaway(compiled["runaway"])} {}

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
