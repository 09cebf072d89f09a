#include "algebra/products.h"
#include "bind_model.h"
#include "bind_sparse.h"
#include "inference/pair_sums.h"

namespace {

// `points`, or with NULL each data point against the others. `absent` is empty,
// or gives for each location a data point of the same rank to treat as deleted,
// counting from 1, or 0 for none.
class Locations {
 public:
  Locations(const gpp::Scene& scene, SEXP points,
            const std::vector<int>& absent)
      : scene_(scene),
        at_data_(Rf_isNull(points) != 0),
        sites_(at_data_ ? scene.data() : bind::sites(points)),
        absent_(absent) {}

  int size() const { return gpp::length(sites_); }
  const gpp::Site& site(int i) const { return sites_[i]; }
  int absent(int i) const {
    if (at_data_) return scene_.own_id(i);
    return absent_.empty() || absent_[i] == 0 ? -1
                                              : scene_.own_id(absent_[i] - 1);
  }

 private:
  const gpp::Scene& scene_;
  bool at_data_;
  std::vector<gpp::Site> sites_;
  const std::vector<int>& absent_;
};

}  // namespace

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

// T(u, x), with a row for each of some Locations.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_change(SEXP handle, SEXP points, const std::vector<int>& absent,
                      const Rcpp::List& job) {
  const gpp::Scene& scene = bind::held_scene(handle);
  const Locations locations(scene, points, absent);
  const std::size_t count = locations.size();
  const int size = scene.interaction().size();
  Rcpp::NumericMatrix statistic(locations.size(), size);
  Rcpp::LogicalVector allowed(locations.size());
  double* out = statistic.begin();
  int* flags = allowed.begin();
  gpp::Runner runner = bind::runner(job);
  runner.ranges(count, 2048, [&](std::size_t begin, std::size_t end) {
    gpp::Neighbours near;
    std::vector<double> row(size);
    for (std::size_t i = begin; i < end; ++i) {
      runner.check();
      const int self = locations.absent(static_cast<int>(i));
      const gpp::Site& u = locations.site(static_cast<int>(i));
      if (!scene.seen_by(u.mark).change(u, self, near, row.data())) continue;
      flags[i] = 1;
      for (int k = 0; k < size; ++k) out[k * count + i] = row[k];
    }
  });
  return Rcpp::List::create(Rcpp::Named("statistic") = statistic,
                            Rcpp::Named("allowed") = allowed);
}

// The same as a sparse matrix of `descriptions`, in which a location that is
// not `allowed` has an empty row. With `for_all`, see gpp::Term::describe().
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_describe(SEXP handle, SEXP points,
                        const std::vector<int>& absent, bool for_all,
                        const Rcpp::List& job) {
  constexpr int kGrain = 1024;
  const gpp::Scene& scene = bind::held_scene(handle);
  const Locations locations(scene, points, absent);
  const int features = scene.interaction().features();
  Rcpp::LogicalVector allowed(locations.size());
  int* flags = allowed.begin();
  gpp::Runner runner = bind::runner(job);
  const auto make = [&](int begin, int end, gpp::SparseRows& out) {
    gpp::Neighbours near;
    gpp::Description description(features);
    for (int i = begin; i < end; ++i) {
      runner.check();
      const gpp::Site& u = locations.site(i);
      const auto found = scene.seen_by(u.mark).describe(
          u, locations.absent(i), for_all, near, description);
      flags[i] = static_cast<int>(found.has_value());
      found ? out.add(*found) : out.end_row();
    }
  };
  const Rcpp::List descriptions = bind::sparse_list(
      gpp::rows_in_parts(locations.size(), kGrain, make, runner), features);
  return Rcpp::List::create(Rcpp::Named("descriptions") = descriptions,
                            Rcpp::Named("allowed") = allowed);
}

// For each type: the `leader`, which is the first that is alike with it, and
// the entry of T that each feature is, or 0. Both count from 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_type_features(SEXP handle, int types) {
  const gpp::Scene& scene = bind::held_scene(handle);
  const gpp::Interaction& interaction = scene.interaction();
  const std::vector<int> leaders = interaction.leaders(types);
  Rcpp::IntegerVector leader(types);
  Rcpp::IntegerMatrix columns(interaction.features(), types);
  int* next = columns.begin();
  for (int type = 0; type < types; ++type) {
    // In a hierarchy each type sees points of its own.
    leader[type] = 1 + (scene.levels() > 1 ? type : leaders[type]);
    for (const int column : interaction.columns(type)) *next++ = column + 1;
  }
  return Rcpp::List::create(Rcpp::Named("leader") = leader,
                            Rcpp::Named("columns") = columns,
                            Rcpp::Named("size") = interaction.size());
}

// From a list like gpp::Estimating.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_pair_sums(SEXP handle, const Rcpp::List& estimating,
                                  const Rcpp::List& job) {
  const gpp::Estimating function{
      bind::get<std::vector<int>>(estimating, "row"),
      bind::sparse(estimating["design"]),
      bind::numbers(estimating["log_odds"]),
      bind::get<std::vector<double>>(estimating, "psi"),
      bind::get<double>(estimating, "most_energy"),
      bind::get<bool>(estimating, "is_typed")};
  Rcpp::NumericMatrix out(function.design.width, function.design.width);
  gpp::Runner runner = bind::runner(job);
  gpp::pair_sums(bind::held_scene(handle), function, out.begin(), runner);
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_neighbour_sums(SEXP handle, const std::vector<int>& row,
                                       const Rcpp::List& scores, double reach,
                                       const Rcpp::List& job) {
  const gpp::SparseView rows = bind::sparse(scores);
  Rcpp::NumericMatrix out(rows.width, rows.width);
  gpp::Runner runner = bind::runner(job);
  gpp::neighbour_sums(bind::held_scene(handle), row, rows, reach, out.begin(),
                      runner);
  return out;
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
