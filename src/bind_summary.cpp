// Summary functions and kernel smoothing.

#include <optional>

#include "bind_common.h"
#include "summary/gauss.h"
#include "summary/gauss_pixels.h"
#include "summary/nearest.h"
#include "summary/pair_totals.h"

namespace {

using Numbers = std::vector<double>;

gpp::PairOptions pair_options(const Rcpp::List& options) {
  const auto flag = [&](const char* name) {
    return bind::get<bool>(options, name);
  };
  return {flag("border"), flag("trans"), flag("iso"), flag("moments"),
          flag("divide")};
}

// Runs the tasks on threads. Each gives a matrix with a row for each of its r.
template <class Task, class Work>
Rcpp::List matrices(const std::vector<Task>& tasks, gpp::Runner& runner,
                    const Work& work) {
  std::vector<Numbers> results(tasks.size());
  runner.each(tasks.size(),
              [&](std::size_t i) { results[i] = work(tasks[i]); });
  Rcpp::List out(tasks.size());
  for (int i = 0; i < gpp::length(tasks); ++i) {
    const int rows = gpp::length(tasks[i].r);
    out[i] = Rcpp::NumericMatrix(rows, gpp::length(results[i]) / rows,
                                 results[i].begin());
  }
  return out;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pair_totals(const Rcpp::List& patterns, const Rcpp::List& edges,
                           const Rcpp::List& options, const Rcpp::List& job) {
  std::vector<gpp::PairTask> tasks;
  double reach = 0;
  for (const Rcpp::List pattern : patterns) {
    tasks.push_back(
        {bind::locations(pattern), bind::get<Numbers>(pattern, "from"),
         bind::get<Numbers>(pattern, "to"), bind::get<Numbers>(pattern, "r")});
    reach = std::max(reach, tasks.back().r.back());
  }
  const gpp::Region window = bind::region(edges);
  const gpp::PairOptions wanted = pair_options(options);
  gpp::Runner runner = bind::runner(job);
  const gpp::PairWeights weights(window, wanted.translation ? reach : 0,
                                 runner);
  return matrices(tasks, runner, [&](const gpp::PairTask& task) {
    return gpp::pair_totals(task, weights, wanted, runner);
  });
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_pair_batch(const Rcpp::List& points, const Rcpp::List& edges,
                          double reach, int start, const Rcpp::List& options,
                          const Rcpp::List& job) {
  const gpp::Region window = bind::region(edges);
  const gpp::PairOptions wanted = pair_options(options);
  gpp::Runner runner = bind::runner(job);
  const gpp::PairWeights weights(window, wanted.translation ? reach : 0,
                                 runner);
  const gpp::PairBatch batch = gpp::pair_batch(bind::locations(points), reach,
                                               start, weights, wanted, runner);
  using Rcpp::Named;
  return Rcpp::List::create(
      Named("i") = batch.i, Named("j") = batch.j, Named("d") = batch.d,
      Named("trans") = batch.translation, Named("iso") = batch.isotropic,
      Named("resume") = batch.next);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_nearest_distribution(const Rcpp::List& patterns,
                                    const Rcpp::List& edges, bool hanisch,
                                    const Rcpp::List& job) {
  std::vector<gpp::NearestTask> tasks;
  for (const Rcpp::List pattern : patterns) {
    tasks.push_back({bind::locations(bind::get<Rcpp::List>(pattern, "from")),
                     bind::locations(bind::get<Rcpp::List>(pattern, "to")),
                     bind::get<std::vector<int>>(pattern, "self"),
                     bind::get<Numbers>(pattern, "r")});
  }
  const gpp::Region window = bind::region(edges);
  gpp::Runner runner = bind::runner(job);
  std::optional<gpp::ErodedArea> eroded;
  if (hanisch) eroded.emplace(window, runner);
  return matrices(tasks, runner, [&](const gpp::NearestTask& task) {
    return gpp::nearest_distribution(task, window, eroded ? &*eroded : nullptr,
                                     runner);
  });
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_eroded_areas(const Rcpp::List& edges,
                                     std::vector<double> r,
                                     const Rcpp::List& job) {
  const gpp::Region window = bind::region(edges);
  gpp::Runner runner = bind::runner(job);
  const gpp::ErodedArea eroded(window, runner);
  for (double& value : r) value = eroded(value);
  return r;
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_gauss_sums(const Rcpp::List& points,
                                   const std::vector<double>& weights,
                                   const Rcpp::List& targets, bool leave_out,
                                   const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  return gpp::gauss_sums(bind::locations(points), weights,
                         bind::locations(targets), leave_out, runner);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_gauss_mass(const Rcpp::List& edges,
                                   const Rcpp::List& targets,
                                   const Rcpp::List& job) {
  const gpp::Region window = bind::region(edges);
  const std::vector<gpp::Vec> at = bind::locations(targets);
  Numbers mass(at.size());
  bind::runner(job).ranges(at.size(), 128,
                           [&](std::size_t begin, std::size_t end) {
                             for (std::size_t i = begin; i < end; ++i) {
                               mass[i] = gpp::gauss_mass(window, at[i]);
                             }
                           });
  return mass;
}

// `pixels` has the `dim` of an image, and the `width`, `height` and `shear`.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_gauss_pixels(const Rcpp::List& points,
                                     const std::vector<double>& weights,
                                     const Rcpp::List& edges,
                                     const Rcpp::List& pixels, bool correct,
                                     const Rcpp::List& job) {
  const auto dim = bind::get<std::vector<int>>(pixels, "dim");
  const auto number = [&](const char* name) {
    return bind::get<double>(pixels, name);
  };
  const gpp::ShearedPixels grid{dim.at(0), dim.at(1), number("width"),
                                number("height"), number("shear")};
  gpp::Runner runner = bind::runner(job);
  return gpp::gauss_pixel_masses(bind::locations(points), weights,
                                 bind::region(edges), grid, correct, runner);
}
