#include "bind_sampler.h"
#include "inference/patch_sums.h"
#include "sampler/draws.h"

namespace {

using Rcpp::Named;

// From patch_grid() in R.
gpp::Patches read_patches(const Rcpp::List& grid) {
  return {bind::box(grid["frame"]), bind::get<int>(grid, "columns"),
          bind::get<int>(grid, "rows")};
}

gpp::DrawPlan read_plan(const Rcpp::List& plan, const gpp::Moves& moves) {
  return {moves,
          bind::get<int>(plan, "only_slice"),
          static_cast<std::int64_t>(bind::get<double>(plan, "gap")),
          bind::get<int>(plan, "count"),
          bind::get<bool>(plan, "keep_points"),
          bind::sites(plan["fixed"]),
          bind::sites(plan["typical"])};
}

gpp::Survey read_survey(const gpp::Model& model, const Rcpp::List& plan) {
  const auto design = bind::get<Rcpp::NumericMatrix>(plan, "design");
  return {model,
          read_patches(plan["grid"]),
          {design.nrow(), {design.begin(), design.end()}},
          bind::get<std::vector<int>>(plan, "nodes"),
          bind::get<std::vector<double>>(plan, "chances")};
}

}  // namespace

// Draws of the sufficient statistic, from one chain for each start and seed.
// [[Rcpp::export(rng = false)]]
SEXP cpp_draw_statistics(const Rcpp::List& compiled, const Rcpp::List& plan,
                         const Rcpp::List& start,
                         const Rcpp::NumericVector& seeds,
                         const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  const bind::HeldModel held(compiled, runner);
  const gpp::DrawPlan how =
      read_plan(plan, bind::moves(plan, held.model, runner));
  const gpp::Survey survey = read_survey(held.model, plan);
  const gpp::Sources sources(held.trend, held.window.bounds(), how.only_slice,
                             false);
  const auto starts = bind::patterns(start);
  const std::vector<std::uint64_t> seed = bind::seeds(seeds);
  std::vector<gpp::Draws> chains(seed.size());
  return bind::result_or_limit([&] {
    runner.each(seed.size(), [&](std::size_t i) {
      chains[i] = gpp::draw_statistics(survey, sources, how, starts[i], seed[i],
                                       runner);
    });
    Rcpp::List out(seed.size());
    for (int i = 0; i < gpp::length(chains); ++i) {
      const gpp::Draws draws = std::move(chains[i]);
      out[i] =
          Rcpp::List::create(Named("totals") = draws.findings.totals,
                             Named("residuals") = draws.findings.residuals,
                             Named("points") = bind::site_list(draws.points),
                             Named("last") = bind::site_list(draws.last));
    }
    return out;
  });
}

// gpp::patch_sums() for each run of a value for every patch.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_patch_sums(const Rcpp::NumericMatrix& values,
                                   const Rcpp::List& grid, int width) {
  const gpp::Patches patches = read_patches(grid);
  const bool periodic = bind::get<bool>(grid, "periodic");
  Rcpp::NumericMatrix out(values.nrow(), values.ncol());
  for (R_xlen_t first = 0; first < values.size(); first += patches.size()) {
    gpp::patch_sums(patches, width, periodic, values.begin() + first,
                    out.begin() + first);
  }
  return out;
}

// The patch of each point, from 1.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_patch_of(const Rcpp::List& points,
                              const Rcpp::List& grid) {
  const gpp::Patches patches = read_patches(grid);
  std::vector<int> out;
  for (const gpp::Vec at : bind::locations(points)) {
    out.push_back(patches.of(at) + 1);
  }
  return out;
}
