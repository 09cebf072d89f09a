#include "bind_model.h"
#include "inference/pair_sums.h"

// [[Rcpp::export(rng = false)]]
SEXP cpp_scene(const Rcpp::List& compiled, const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  return Rcpp::XPtr<gpp::Scene>(new gpp::Scene(bind::scene(compiled, runner)));
}

// [[Rcpp::export(rng = false)]]
void cpp_release_scene(SEXP handle) {
  Rcpp::XPtr<gpp::Scene>(handle).release();
}

// Whether exact areas apply, and the mean number of other points within twice
// the search radius of a point, which sets their cost.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_scene_facts(SEXP handle) {
  const gpp::Scene& scene = bind::held_scene(handle);
  const gpp::Configuration& all = scene.view(scene.levels() - 1);
  const double radius = scene.interaction().search_radius();
  double total = 0;
  double tried = 0;
  for (int id = 0; id < all.size(); id += 1 + all.size() / 200) {
    total += all.points().grid().count(all.points()[id].at, 2 * radius) - 1;
    ++tried;
  }
  return Rcpp::List::create(
      Rcpp::Named("is_step") = all.is_step(), Rcpp::Named("radius") = radius,
      Rcpp::Named("crowd") = total / std::max(tried, 1.0));
}

// T(u, x), a row for each location; `points = NULL` means each data point,
// against the others. `absent` is empty, or gives for each location a data
// point of the same rank to treat as deleted, counting from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_change(SEXP handle, SEXP points, const std::vector<int>& absent,
                      const Rcpp::List& job) {
  const gpp::Scene& scene = bind::held_scene(handle);
  const bool at_data = Rf_isNull(points) != 0;
  const std::vector<gpp::Site> sites =
      at_data ? scene.data() : bind::sites(points);
  const int size = scene.interaction().size();
  Rcpp::NumericMatrix statistic(gpp::length(sites), size);
  Rcpp::LogicalVector allowed(gpp::length(sites));
  double* out = statistic.begin();
  int* flags = allowed.begin();
  gpp::Runner runner = bind::runner(job);
  runner.ranges(sites.size(), 2048, [&](std::size_t begin, std::size_t end) {
    gpp::Neighbours near;
    std::vector<double> row(size);
    for (std::size_t i = begin; i < end; ++i) {
      runner.check();
      const int self = at_data          ? scene.own_id(static_cast<int>(i))
                       : absent.empty() ? -1
                                        : scene.own_id(absent[i] - 1);
      const gpp::Site& u = sites[i];
      if (!scene.seen_by(u.mark).change(u, self, near, row.data())) continue;
      flags[i] = 1;
      for (int k = 0; k < size; ++k) out[k * sites.size() + i] = row[k];
    }
  });
  return Rcpp::List::create(Rcpp::Named("statistic") = statistic,
                            Rcpp::Named("allowed") = allowed);
}

// `design` has a column for each summed point, and `row` counts them from 0.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_pair_sums(SEXP handle, const std::vector<int>& row,
                                  const Rcpp::NumericMatrix& design,
                                  const Rcpp::NumericVector& log_odds,
                                  const std::vector<double>& psi,
                                  double most_energy, const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  return gpp::pair_sums(
      bind::held_scene(handle),
      {row, design.begin(), design.nrow(), log_odds.begin(), psi, most_energy},
      runner);
}

// The distances between points that lie in [lower, upper]; it stops soon after
// finding `most`.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_pair_distances(SEXP handle, double lower, double upper,
                                       int most) {
  const gpp::Scene& scene = bind::held_scene(handle);
  const gpp::PointSet& points = scene.view(scene.levels() - 1).points();
  std::vector<double> found;
  gpp::Neighbours near;
  for (int id = 0; id < points.size() && gpp::length(found) < most; ++id) {
    if (id % 1024 == 0) Rcpp::checkUserInterrupt();
    points.gather(points[id].at, upper, id, near);
    for (const gpp::Neighbour& n : near) {
      if (n.id > id && n.d2 >= lower * lower) found.push_back(std::sqrt(n.d2));
    }
  }
  return found;
}
