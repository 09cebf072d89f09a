#include "inference/pair_sums.h"

#include <array>
#include <optional>

namespace gpp {
namespace {

// Adds up the pairs of one level of a scene. With D = T(x_i, x) - T(x_i, x
// without x_j), which is the same for j, a pair adds
//   f_i(without j) f_j(without i)' (exp(-psi . D) - 1)   to A2, and
//   (f_i - f_i(without j)) (f_j - f_j(without i))'       to A3.
class PairSums {
 public:
  PairSums(const Scene& scene, int level, const Estimating& function,
           std::vector<double>& sum)
      : view_(scene.view(level)),
        function_(function),
        sum_(sum),
        change_(function.psi.size()),
        rows_(view_.size(), -1) {
    for (int i = 0; i < length(scene.data()); ++i) {
      if (scene.rank(scene.data()[i].mark) == level) {
        rows_[scene.own_id(i)] = function.row[i];
      }
    }
    if (!view_.interaction().is_pairwise()) copy_.emplace(view_);
  }

  // The pairs whose first point has a row in [begin, end).
  void add(int begin, int end, const Runner& runner) {
    // Deleting and restoring a point swaps it with the last, so go downwards.
    for (int id = view_.size() - 1; id >= 0; --id) {
      if (rows_[id] < begin || rows_[id] >= end) continue;
      runner.check();
      copy_ ? add_by_deletion(id) : add_directly(id);
    }
  }

 private:
  void add_directly(int id) {
    const Site& u = view_.points()[id];
    view_.search(u, id, near_);
    for (const Neighbour& n : near_) {
      if (rows_[n.id] <= rows_[id]) continue;
      scratch_.assign(1, n);
      view_.interaction().change(view_.query(u, scratch_), change_.data());
      add_pair(rows_[id], rows_[n.id]);
    }
  }

  void add_by_deletion(int id) {
    Configuration& x = *copy_;
    const Site u = x.points()[id];
    x.search(u, id, scratch_);
    x.remove(id, scratch_);
    std::swap(rows_[id], rows_.back());
    find_partners(x.points(), u.at);
    for (const Neighbour& n : near_) {
      const int row = rows_[n.id];
      if (row <= rows_.back()) continue;
      x.change(x.points()[n.id], n.id, scratch_, change_.data());
      const double* whole = design(row) + function_.width - length(change_);
      for (int k = 0; k < length(change_); ++k)
        change_[k] = whole[k] - change_[k];
      add_pair(rows_.back(), row);
    }
    x.search(u, -1, scratch_);
    x.add(u, scratch_);
  }

  // With no finite reach, as for Dirichlet tiles, the nearest 40 or more.
  void find_partners(const PointSet& points, Vec at) {
    const double reach = view_.interaction().reach();
    double radius = reach < kInf ? reach : 3 * points.grid().side();
    points.gather(at, radius, -1, near_);
    while (reach == kInf && length(near_) < std::min(40, points.size())) {
      radius *= 1.3;
      points.gather(at, radius, -1, near_);
    }
  }

  const double* design(int row) const {
    return function_.design + static_cast<std::size_t>(row) * function_.width;
  }

  // Writes f without the partner, and what the partner adds to it.
  void split(int row, double energy, std::vector<double>& without,
             std::vector<double>& added) const {
    const double odds = function_.log_odds[row];
    const double share = 1 / (1 + std::exp(odds));
    const double alone = 1 / (1 + std::exp(odds - energy));
    const int first = function_.width - length(change_);
    without.resize(function_.width);
    added.resize(function_.width);
    for (int k = 0; k < function_.width; ++k) {
      const double z = design(row)[k];
      without[k] = alone * (k < first ? z : z - change_[k - first]);
      added[k] = share * z - without[k];
    }
  }

  void add_pair(int first, int second) {
    double energy = 0;
    bool interacts = false;
    for (int k = 0; k < length(change_); ++k) {
      if (std::abs(change_[k]) < 1e-12) continue;
      energy += function_.psi[k] * change_[k];
      interacts = true;
    }
    if (!interacts) return;
    split(first, energy, without_[0], added_[0]);
    split(second, energy, without_[1], added_[1]);
    if (-energy <= function_.most_energy)
      add_product(without_, std::expm1(-energy));
    add_product(added_, 1);
  }

  void add_product(const std::array<std::vector<double>, 2>& f, double factor) {
    const int width = function_.width;
    for (int a = 0; a < width; ++a) {
      const double left = factor * f[0][a];
      for (int b = 0; b < width && left != 0; ++b)
        sum_[a * width + b] += left * f[1][b];
    }
  }

  const Configuration& view_;
  const Estimating& function_;
  std::vector<double>& sum_;
  std::vector<double> change_;
  std::vector<int> rows_;  // by number in the configuration
  std::optional<Configuration> copy_;
  Neighbours near_;
  Neighbours scratch_;
  std::array<std::vector<double>, 2> without_;
  std::array<std::vector<double>, 2> added_;
};

}  // namespace

std::vector<double> pair_sums(const Scene& scene, const Estimating& function,
                              Runner& runner) {
  // A fixed number of parts, so that the sum does not depend on the threads.
  constexpr int kParts = 8;
  const std::size_t size =
      static_cast<std::size_t>(function.width) * function.width;
  const int rows = length(function.row) / kParts + 1;
  std::vector<std::vector<double>> sums(
      static_cast<std::size_t>(kParts) * scene.levels(),
      std::vector<double>(size));
  runner.each(sums.size(), [&](std::size_t task) {
    const int part = static_cast<int>(task % kParts);
    PairSums(scene, static_cast<int>(task / kParts), function, sums[task])
        .add(part * rows, (part + 1) * rows, runner);
  });
  std::vector<double> total(size);
  for (const std::vector<double>& sum : sums) {
    for (std::size_t k = 0; k < size; ++k) total[k] += sum[k];
  }
  return total;
}

}  // namespace gpp
