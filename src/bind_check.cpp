// What a predictive check counts in each pattern.

#include "bind_model.h"
#include "summary/close_pairs.h"
#include "summary/thresholds.h"

// The interaction's sufficient statistic of the points after the first `fixed`,
// given those: the sum of their change statistics, as they are deleted in turn.
// The columns are that sum, and the sum of squares and count of its non-zero
// terms.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_sufficient_statistic(SEXP handle, int fixed,
                                             const Rcpp::List& job) {
  const gpp::Scene& scene = bind::held_scene(handle);
  const gpp::Runner runner = bind::runner(job);
  const int size = scene.interaction().size();
  Rcpp::NumericMatrix out(size, 3);
  gpp::Description description(scene.interaction().features());
  gpp::Neighbours near;
  for (int level = 0; level < scene.levels(); ++level) {
    gpp::Configuration x = scene.view(level);
    // Going downwards, a deletion renumbers only points that are done with.
    for (int i = gpp::length(scene.data()) - 1; i >= fixed; --i) {
      const gpp::Site& u = scene.data()[i];
      if (scene.rank(u.mark) != level) continue;
      runner.check();
      const int id = scene.own_id(i);
      const auto features = x.describe(u, id, false, near, description);
      x.remove(id, near);
      if (!features || features->size == 0) continue;
      const std::vector<int> columns = scene.interaction().columns(u.mark);
      for (int k = 0; k < features->size; ++k) {
        const int column = columns[features->column[k]];
        const double value = features->value[k];
        if (column < 0 || value == 0) continue;
        out(column, 0) += value;
        out(column, 1) += value * value;
        out(column, 2) += 1;
      }
    }
  }
  return out;
}

// The unordered pairs within each of the sorted distances `r`. `group` counts
// from 0, and the groups a <= b have the column b (b + 1) / 2 + a.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_group_pair_counts(const Rcpp::List& points,
                                          const std::vector<int>& group,
                                          int groups,
                                          const std::vector<double>& r,
                                          const Rcpp::NumericVector& frame,
                                          const Rcpp::List& job) {
  const gpp::Runner runner = bind::runner(job);
  const gpp::Box box = bind::box(frame);
  const gpp::Thresholds bins(r, gpp::Ties(box));
  const gpp::ClosePairs pairs(bind::locations(points), box, bins.reach());
  Rcpp::NumericMatrix out(bins.size(), groups * (groups + 1) / 2);
  std::vector<int> sorted(group.size());
  for (int at = 0; at < pairs.size(); ++at) sorted[at] = group[pairs.index(at)];
  const auto tally = [&](int at, const auto* partners, int count) {
    runner.check();
    for (int k = 0; k < count; ++k) {
      const auto [a, b] = std::minmax(sorted[at], sorted[partners[k].at]);
      const int bin = bins.reaching(partners[k].d2);
      if (bin < bins.size()) out(bin, b * (b + 1) / 2 + a) += 1;
    }
    return true;
  };
  pairs.scan(0, pairs.size(), tally);
  for (int column = 0; column < out.ncol(); ++column) {
    for (int k = 1; k < bins.size(); ++k) out(k, column) += out(k - 1, column);
  }
  return out;
}
