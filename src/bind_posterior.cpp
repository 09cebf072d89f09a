#include "bind_sampler.h"
#include "cox/cluster_chain.h"
#include "cox/lgcp_chain.h"
#include "posterior/exchange.h"

namespace {

using gpp::Vector;

Vector numbers(const Rcpp::List& list, const char* name) {
  return bind::get<Vector>(list, name);
}

std::vector<Vector> columns(const Rcpp::List& list, const char* name) {
  const auto matrix = bind::get<Rcpp::NumericMatrix>(list, name);
  std::vector<Vector> out;
  out.reserve(matrix.ncol());
  for (int k = 0; k < matrix.ncol(); ++k) {
    out.emplace_back(matrix.column(k).begin(), matrix.column(k).end());
  }
  return out;
}

gpp::Prior read_prior(const Rcpp::List& factors) {
  gpp::Prior prior;
  for (const Rcpp::List factor : factors) {
    const Vector range = numbers(factor, "range");
    prior.factors.push_back({numbers(factor, "weights"),
                             {range[0], range[1]},
                             {numbers(factor, "end"), numbers(factor, "level"),
                              numbers(factor, "slope")}});
  }
  return prior;
}

gpp::CoxGrid read_grid(const Rcpp::List& grid) {
  const Vector total = numbers(grid, "total");
  return {bind::box(grid["frame"]),
          bind::get<int>(grid, "columns"),
          bind::get<int>(grid, "rows"),
          gpp::length(total),
          bind::get<std::vector<int>>(grid, "cell"),
          numbers(grid, "design"),
          numbers(grid, "mass"),
          numbers(grid, "within"),
          numbers(grid, "pilot"),
          numbers(grid, "count"),
          total,
          numbers(grid, "constant"),
          bind::get<int>(grid, "clones")};
}

// One chain for each start and seed in `run`; see run_posterior() in R.
template <class Problem, class Make>
SEXP run_chains(const Problem& problem, Make&& make, const Rcpp::List& run,
                const Rcpp::List& job) {
  const gpp::Prior prior = read_prior(run["prior"]);
  const auto starts = bind::get<std::vector<Vector>>(run, "starts");
  const std::vector<std::uint64_t> seeds = bind::seeds(run["seeds"]);
  const int warmup = bind::get<int>(run, "warmup");
  const int count = bind::get<int>(run, "iter");
  std::vector<gpp::PosteriorDraws> draws(seeds.size());
  gpp::Runner runner = bind::runner(job);
  return bind::result_or_limit([&] {
    runner.each(seeds.size(), [&](std::size_t i) {
      gpp::Random random(seeds[i]);
      draws[i] =
          gpp::run_posterior(*make(problem, prior, starts[i], random, runner),
                             warmup, count, runner);
    });
    Rcpp::List out(draws.size());
    for (int i = 0; i < gpp::length(draws); ++i) {
      out[i] =
          Rcpp::List::create(Rcpp::Named("parameters") = draws[i].parameters,
                             Rcpp::Named("field") = draws[i].mean_field);
    }
    return out;
  });
}

// From exchange_problem() in R.
gpp::ExchangeProblem read_exchange(const Rcpp::List& problem,
                                   const gpp::Model& model,
                                   const gpp::Runner& runner) {
  std::vector<gpp::ExchangeProblem::Stage> stages;
  for (const Rcpp::List stage : bind::get<Rcpp::List>(problem, "stages")) {
    stages.push_back({bind::get<int>(stage, "slice"),
                      bind::sites(stage["fixed"]), bind::sites(stage["data"])});
  }
  const Vector limits = numbers(problem, "limits");
  return {model,
          numbers(problem, "design"),
          numbers(problem, "offset"),
          stages,
          numbers(problem, "observed"),
          numbers(problem, "rise"),
          numbers(problem, "fall"),
          {limits[0], limits[1]},
          static_cast<std::int64_t>(bind::get<double>(problem, "steps")),
          bind::moves(problem, model, runner),
          bind::get<int>(problem, "updates"),
          numbers(problem, "centre"),
          columns(problem, "whiten"),
          columns(problem, "directions")};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
SEXP cpp_exchange_posterior(const Rcpp::List& problem, const Rcpp::List& run,
                            const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  const bind::HeldModel held(bind::get<Rcpp::List>(problem, "model"), runner);
  return run_chains(read_exchange(problem, held.model, runner),
                    gpp::exchange_chain, run, job);
}

// The statistic of one draw at each of the `thetas`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_exchange_trials(const Rcpp::List& problem, const Rcpp::List& thetas,
                         const Rcpp::NumericVector& seeds,
                         const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  const bind::HeldModel held(bind::get<Rcpp::List>(problem, "model"), runner);
  const gpp::ExchangeProblem exchange =
      read_exchange(problem, held.model, runner);
  const std::vector<std::uint64_t> seed = bind::seeds(seeds);
  auto values = Rcpp::as<std::vector<Vector>>(thetas);
  return bind::result_or_limit([&] {
    runner.each(seed.size(), [&](std::size_t i) {
      gpp::Random random(seed[i]);
      values[i] = gpp::exchange_draw(exchange, values[i], random, runner);
    });
    return Rcpp::wrap(values);
  });
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_cluster_posterior(const Rcpp::List& problem, const Rcpp::List& run,
                           const Rcpp::List& job) {
  const gpp::CoxGrid grid = read_grid(problem["grid"]);
  const gpp::ClusterProblem cluster{
      grid,
      gpp::PointSet({grid.frame, false}, bind::get<double>(problem, "radius"),
                    0, bind::sites(problem["data"])),
      numbers(problem, "intercept"),
      columns(problem, "level_directions"),
      columns(problem, "trend_directions"),
      columns(problem, "scale_directions"),
      bind::get<double>(problem, "most_points"),
      bind::get<bool>(problem, "wants_field")};
  return run_chains(cluster, gpp::cluster_chain, run, job);
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_lgcp_posterior(const Rcpp::List& problem, const Rcpp::List& run,
                        const Rcpp::List& job) {
  const Vector log_scales = numbers(problem, "log_scales");
  gpp::LgcpProblem lgcp{read_grid(problem["grid"]),
                        bind::get<int>(problem, "columns"),
                        bind::get<int>(problem, "rows"),
                        {log_scales[0], log_scales[1]},
                        columns(problem, "spectra"),
                        columns(problem, "padded_design"),
                        numbers(problem, "centre"),
                        bind::get<double>(problem, "weight"),
                        bind::get<std::vector<int>>(problem, "moving"),
                        numbers(problem, "mass")};
  gpp::Hartley transform(lgcp.columns, lgcp.rows);
  for (Vector& column : lgcp.design_modes)
    transform.from_rows(column, lgcp.rows);
  return run_chains(lgcp, gpp::lgcp_chain, run, job);
}
