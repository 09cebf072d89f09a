#include "bind_sampler.h"

#include "geometry/sample.h"
#include "sampler/autocorrelation.h"
#include "sampler/perfect.h"
#include "sampler/relabel.h"
#include "sampler/run.h"

namespace {

using Rcpp::Named;
using Patterns = std::vector<std::vector<gpp::Site>>;

Rcpp::List pattern_list(const Patterns& patterns) {
  Rcpp::List out(patterns.size());
  for (int i = 0; i < gpp::length(patterns); ++i) {
    out[i] = bind::site_list(patterns[i]);
  }
  return out;
}

gpp::Control read_control(const Rcpp::List& control, const gpp::Moves& moves) {
  const auto number = [&](const char* name) {
    return bind::get<double>(control, name);
  };
  const auto count = [&](const char* name) {
    return static_cast<std::int64_t>(number(name));
  };
  return {bind::get<std::string>(control, "method"),
          moves,
          bind::get<int>(control, "only_slice"),
          count("nrep"),
          count("nsave"),
          count("nburn"),
          number("most_sweeps"),
          bind::get<std::vector<int>>(control, "counts"),
          bind::get<bool>(control, "sow"),
          bind::get<bool>(control, "track")};
}

}  // namespace

// One chain for each seed, from its own fixed and starting points.
// [[Rcpp::export(rng = false)]]
SEXP cpp_run_chains(const Rcpp::List& compiled, const Rcpp::List& control,
                    const Rcpp::List& fixed, const Rcpp::List& start,
                    const Rcpp::NumericVector& seeds, const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  const bind::HeldModel held(compiled, runner);
  const gpp::Control how =
      read_control(control, bind::moves(control, held.model, runner));
  const gpp::Sources sources(held.trend, held.window.bounds(), how.only_slice,
                             how.moves.keep_types);
  const Patterns fixed_sites = bind::patterns(fixed);
  const Patterns start_sites = bind::patterns(start);
  const std::vector<std::uint64_t> seed = bind::seeds(seeds);
  std::vector<gpp::Outcome> outcomes(seed.size());
  return bind::result_or_limit([&] {
    runner.each(seed.size(), [&](std::size_t i) {
      outcomes[i] = gpp::run_chain(held.model, sources, how, fixed_sites[i],
                                   start_sites[i], seed[i], runner);
    });
    Rcpp::List out(seed.size());
    for (int i = 0; i < gpp::length(outcomes); ++i) {
      const gpp::Outcome outcome = std::move(outcomes[i]);
      out[i] = Rcpp::List::create(
          Named("sites") = bind::site_list(outcome.sites),
          Named("trace") = outcome.trace,
          Named("saved") = pattern_list(outcome.saved),
          Named("summaries") = outcome.saved_summaries,
          Named("settled") = outcome.settled, Named("placed") = outcome.placed);
    }
    return out;
  });
}

// [[Rcpp::export(rng = false)]]
SEXP cpp_draw_perfect(const Rcpp::List& compiled, int only_slice,
                      const Rcpp::List& fixed,
                      const Rcpp::NumericVector& limits,
                      const Rcpp::NumericVector& seeds, const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  const bind::HeldModel held(compiled, runner);
  const gpp::Births births(held.trend, held.window.bounds(), only_slice);
  const gpp::PerfectLimits most{limits[0], limits[1]};
  const std::vector<std::uint64_t> seed = bind::seeds(seeds);
  Patterns patterns = bind::patterns(fixed);
  return bind::result_or_limit([&] {
    runner.each(seed.size(), [&](std::size_t i) {
      gpp::Random random(seed[i]);
      patterns[i] = gpp::draw_perfect(held.model, births, patterns[i], most,
                                      random, runner);
    });
    return pattern_list(patterns);
  });
}

// Holds a trend table for cpp_table_places(), until cpp_release_table().
// [[Rcpp::export(rng = false)]]
SEXP cpp_table(const Rcpp::List& table, const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  return Rcpp::XPtr<gpp::TrendTable>(
      new gpp::TrendTable(bind::trend_table(table, runner)));
}

// [[Rcpp::export(rng = false)]]
void cpp_release_table(SEXP handle) {
  Rcpp::XPtr<gpp::TrendTable>(handle).release();
}

// A draw from the trend in each of the entries, which count from 0. `even` has
// a uniform x and y for each.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_table_places(SEXP handle, const std::vector<int>& entries,
                            const Rcpp::List& even) {
  const gpp::TrendTable& table =
      *Rcpp::XPtr<gpp::TrendTable>(handle).checked_get();
  const std::vector<gpp::Vec> shares = bind::locations(even);
  const int cells = table.mesh().size();
  std::vector<gpp::Site> sites(entries.size());
  for (int i = 0; i < gpp::length(entries); ++i) {
    // Only a plain cell uses the y, so in any other it serves as the seed.
    gpp::Random random(static_cast<std::uint64_t>(shares[i].y * 0x1p58));
    sites[i].at =
        table.draw(entries[i] % cells, entries[i] / cells, shares[i], random);
  }
  return bind::site_list(sites);
}

// A point of each box in the window: its centre if possible; NA if none.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_box_nodes(const Rcpp::List& window, const Rcpp::List& boxes) {
  const gpp::Region region = bind::region(window);
  gpp::Random random(1);
  std::vector<gpp::Site> nodes;
  for (const gpp::Segment& diagonal : bind::segments(boxes)) {
    const gpp::Box box = diagonal.bounds();
    gpp::Vec at = box.centre();
    const bool found =
        region.contains(at) || (region.boundary_near(box) &&
                                gpp::sample_within(region, box, random, at));
    nodes.push_back({found ? at : gpp::Vec{NA_REAL, NA_REAL}});
  }
  return bind::site_list(nodes);
}

// [[Rcpp::export(rng = false)]]
double cpp_correlation_time(const std::vector<double>& series) {
  return gpp::correlation_time(series);
}

// Allows or forbids AVX2, and returns the last setting.
// [[Rcpp::export(rng = false)]]
bool cpp_use_wide(bool allow) {
  return std::exchange(gpp::use_wide, allow && gpp::processor_has_wide());
}

// New types for the free points, counting from 0, for each seed. `problem` is
// from compile_interaction(), with the entries of gpp::Labelling.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_relabel(const Rcpp::List& problem,
                       const Rcpp::NumericVector& seeds,
                       const Rcpp::List& job) {
  const auto interaction = bind::interaction(problem);
  const auto log_trend = bind::get<Rcpp::NumericMatrix>(problem, "log_trend");
  const gpp::Labelling labelling{
      *interaction,
      bind::space(problem),
      bind::sites(problem["sites"]),
      bind::get<std::vector<int>>(problem, "free"),
      log_trend.nrow(),
      log_trend.begin(),
      bind::get<std::vector<double>>(problem, "theta"),
      bind::get<int>(problem, "most_sweeps")};
  const std::vector<std::uint64_t> own = bind::seeds(seeds);
  std::vector<gpp::Labels> draws(own.size());
  gpp::Runner runner = bind::runner(job);
  runner.each(own.size(), [&](std::size_t i) {
    draws[i] = gpp::relabel(labelling, own[i], runner);
  });
  Rcpp::List out(draws.size());
  for (int i = 0; i < gpp::length(draws); ++i) {
    out[i] = Rcpp::List::create(Rcpp::Named("types") = draws[i].types,
                                Rcpp::Named("settled") = draws[i].settled);
  }
  return out;
}
