#include "bind_model.h"
#include "diagnostic/discs.h"
#include "diagnostic/probe.h"

namespace {

using Rcpp::Named;

// Numbers that count from 1 in R; none if the entry is NULL.
std::vector<int> indices(SEXP values) {
  if (Rf_isNull(values) != 0) return {};
  auto out = Rcpp::as<std::vector<int>>(values);
  for (int& value : out) --value;
  return out;
}

Rcpp::IntegerVector from_one(std::vector<int> values) {
  for (int& value : values) ++value;
  return {values.begin(), values.end()};
}

}  // namespace

// The probe lives only while the scene does.
// [[Rcpp::export(rng = false)]]
SEXP cpp_probe(SEXP handle, const Rcpp::List& spec, const Rcpp::List& job) {
  std::vector<gpp::ProbeColumn> columns;
  for (const int column : indices(spec["columns"])) {
    columns.push_back(static_cast<gpp::ProbeColumn>(column));
  }
  gpp::Runner runner = bind::runner(job);
  return Rcpp::XPtr<gpp::Probe>(new gpp::Probe(
      bind::held_scene(handle),
      {columns, bind::get<std::vector<double>>(spec, "r"),
       bind::region(spec["window"]), bind::region(spec["domain"]),
       bind::get<double>(spec, "rbord")},
      runner));
}

// Each result holds one group after another.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_probe_sums(SEXP probe, const Rcpp::List& nodes, SEXP self,
                          SEXP owner, const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  const gpp::ProbeSums sums = Rcpp::XPtr<gpp::Probe>(probe).checked_get()->sums(
      {bind::sites(nodes["sites"]),
       bind::get<std::vector<double>>(nodes, "mass"), indices(nodes["group"]),
       indices(self), indices(owner)},
      bind::get<int>(nodes, "groups"), runner);
  return Rcpp::List::create(Named("first") = sums.first,
                            Named("second") = sums.second);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_disc_nodes(SEXP handle, const Rcpp::List& centres,
                          const Rcpp::List& domain, const Rcpp::List& rule) {
  const gpp::DiscNodes nodes = gpp::disc_nodes(
      bind::locations(centres),
      bind::held_scene(handle).view(0).points().space(), bind::region(domain),
      {bind::get<double>(rule, "radius"), bind::get<int>(rule, "rings"),
       bind::get<int>(rule, "group_size"), bind::get<int>(rule, "types"),
       bind::get<std::vector<double>>(rule, "mark_range"),
       bind::seeds(rule["seed"])[0]});
  return Rcpp::List::create(Named("sites") = bind::site_list(nodes.sites),
                            Named("weight") = nodes.weight,
                            Named("owner") = from_one(nodes.owner),
                            Named("group") = from_one(nodes.group));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_point_effects(SEXP handle, const Rcpp::List& change,
                             const Rcpp::LogicalVector& summed,
                             const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  const gpp::Effects effects = gpp::point_effects(
      bind::held_scene(handle),
      {bind::sites(change["centres"]), indices(change["self"]),
       bind::get<double>(change, "radius"), bind::sites(change["nodes"]),
       indices(change["owner"]),
       bind::get<std::vector<double>>(change, "trend"),
       bind::get<std::vector<double>>(change, "psi"), summed.begin()},
      runner);
  return Rcpp::List::create(Named("others") = effects.others,
                            Named("nodes") = effects.nodes);
}

// The rows of `values` summed by `group`, which counts from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_group_sums(const Rcpp::NumericMatrix& values,
                                   const Rcpp::IntegerVector& group,
                                   int groups) {
  Rcpp::NumericMatrix out(groups, values.ncol());
  for (int k = 0; k < values.ncol(); ++k) {
    for (int i = 0; i < values.nrow(); ++i) {
      out(group[i] - 1, k) += values(i, k);
    }
  }
  return out;
}

// The greatest of the values in each group; minus infinity if it has none.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_group_maxima(const Rcpp::NumericVector& values,
                                     const Rcpp::IntegerVector& group,
                                     int groups) {
  std::vector<double> out(groups, -gpp::kInf);
  const R_xlen_t count = values.size();
  for (R_xlen_t i = 0; i < count; ++i) {
    double& greatest = out[group[i] - 1];
    greatest = std::max(greatest, values[i]);
  }
  return out;
}
