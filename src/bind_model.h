#pragma once

// Conversions of interactions and the data that they act on.

#include <memory>
#include <string>

#include "bind_common.h"
#include "interaction/scene.h"

namespace bind {

// From a list with entries x, y and mark.
inline std::vector<gpp::Site> sites(const Rcpp::List& points) {
  const std::vector<gpp::Vec> at = locations(points);
  const auto mark = get<Rcpp::NumericVector>(points, "mark");
  std::vector<gpp::Site> out(at.size());
  for (int i = 0; i < gpp::length(out); ++i) out[i] = {at[i], mark[i]};
  return out;
}

inline Rcpp::List site_list(const std::vector<gpp::Site>& sites) {
  const int n = gpp::length(sites);
  Rcpp::NumericVector x(n);
  Rcpp::NumericVector y(n);
  Rcpp::NumericVector mark(n);
  for (int i = 0; i < n; ++i) {
    x[i] = sites[i].at.x;
    y[i] = sites[i].at.y;
    mark[i] = sites[i].mark;
  }
  return Rcpp::List::create(Rcpp::Named("x") = x, Rcpp::Named("y") = y,
                            Rcpp::Named("mark") = mark);
}

// The next two are from compile_interaction() in R.
inline gpp::Space space(const Rcpp::List& compiled) {
  return {box(compiled["frame"]), get<bool>(compiled, "periodic")};
}

inline std::unique_ptr<gpp::Interaction> interaction(
    const Rcpp::List& compiled) {
  const gpp::Ties ties(space(compiled).frame);
  std::vector<gpp::TermSpec> specs;
  for (const Rcpp::List term : get<Rcpp::List>(compiled, "terms")) {
    gpp::TermSpec spec{get<std::string>(term, "kind"), {}, nullptr, ties};
    const auto values = get<Rcpp::List>(term, "values");
    for (const std::string& name :
         Rcpp::as<std::vector<std::string>>(values.names())) {
      spec.values[name] = get<std::vector<double>>(values, name.c_str());
    }
    if (!Rf_isNull(term["region"])) {
      spec.region = std::make_shared<gpp::Region>(region(term["region"]));
    }
    specs.push_back(std::move(spec));
  }
  return std::make_unique<gpp::Interaction>(specs);
}

// From compile_scene() in R.
inline gpp::Scene scene(const Rcpp::List& compiled, gpp::Runner& runner) {
  std::unique_ptr<gpp::Interaction> terms = interaction(compiled);
  std::unique_ptr<gpp::EdgeWeight> weight;
  const auto weighting = get<std::string>(compiled, "weighting");
  if (weighting != "none") {
    weight = std::make_unique<gpp::EdgeWeight>(
        std::make_shared<gpp::Region>(region(compiled["window"])),
        weighting == "isotropic", terms->search_radius(), runner);
  }
  return {std::move(terms),        space(compiled),
          sites(compiled["data"]), get<std::vector<int>>(compiled, "ranks"),
          std::move(weight),       runner};
}

// From cpp_scene(). The handle lives only while R works on one model.
inline const gpp::Scene& held_scene(SEXP handle) {
  return *Rcpp::XPtr<gpp::Scene>(handle).checked_get();
}

}  // namespace bind
