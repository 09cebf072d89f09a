// Kernel means, and kernels of bounded support.

#include "bind_common.h"
#include "summary/compact_kernel.h"
#include "summary/gauss_means.h"

// `absent` counts from 0, and is -1 for none.

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_gauss_means(const Rcpp::List& points,
                                    const std::vector<double>& weights,
                                    const std::vector<double>& values,
                                    const Rcpp::List& targets,
                                    const std::vector<int>& absent,
                                    const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  return gpp::gauss_means({bind::locations(points), weights, values},
                          bind::locations(targets), absent, runner);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_compact_sums(const Rcpp::List& points,
                                     const std::vector<double>& weights,
                                     const Rcpp::List& targets,
                                     const std::vector<int>& absent, int power,
                                     const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  return gpp::compact_sums(bind::locations(points), weights,
                           bind::locations(targets), absent, power, runner);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_compact_mass(const Rcpp::List& edges,
                                     const Rcpp::List& targets, int power,
                                     const Rcpp::List& job) {
  const gpp::Region window = bind::region(edges);
  const std::vector<gpp::Vec> at = bind::locations(targets);
  std::vector<double> mass(at.size());
  bind::runner(job).ranges(
      at.size(), 128, [&](std::size_t begin, std::size_t end) {
        for (std::size_t i = begin; i < end; ++i) {
          mass[i] = gpp::compact_mass(window, at[i], power);
        }
      });
  return mass;
}
