#include "inference/pair_sums.h"

#include <optional>
#include <utility>

#include "algebra/products.h"

namespace gpp {
namespace {

// Adds up the pairs of one level of a scene. With D = T(x_i, x) - T(x_i, x
// without x_j), which is the same for j, a pair adds
//   f_i(without j) f_j(without i)' (exp(-psi . D) - 1)   to A2, and
//   (f_i - f_i(without j)) (f_j - f_j(without i))'       to A3.
class PairSums {
 public:
  PairSums(const Scene& scene, int level, const Estimating& function,
           double* sum)
      : view_(scene.view(level)),
        function_(function),
        sum_(sum),
        first_(function.design.width - length(function.psi)),
        description_(scene.interaction().features()),
        change_(function.design.width),
        work_(function.design.width),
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
      add_change(view_.interaction().describe(view_.query(u, scratch_), false,
                                              description_),
                 u.mark, 1);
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
      const Site& v = x.points()[n.id];
      add_change(x.describe(v, n.id, false, scratch_, description_), v.mark,
                 -1);
      const SparseRow whole = function_.design[row];
      for (int k = 0; k < whole.size; ++k) {
        if (whole.column[k] >= first_)
          change_.add(whole.column[k], whole.value[k]);
      }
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

  // Adds to D the statistic that a location of this mark has.
  void add_change(const std::optional<SparseRow>& features, double mark,
                  double sign) {
    if (!features) return;
    const std::size_t type =
        function_.is_typed ? static_cast<std::size_t>(mark) : 0;
    if (type >= columns_.size()) columns_.resize(type + 1);
    if (columns_[type].empty())
      columns_[type] = view_.interaction().columns(mark);
    for (int k = 0; k < features->size; ++k) {
      const int column = columns_[type][features->column[k]];
      if (column >= 0) change_.add(first_ + column, sign * features->value[k]);
    }
  }

  // Appends f without the partner, and then what the partner adds to it.
  void split(int row, double energy) {
    const double odds = function_.log_odds[row];
    const double alone = 1 / (1 + std::exp(odds - energy));
    const double share = 1 / (1 + std::exp(odds));
    for (const auto& [own, changed] :
         {std::pair{alone, -alone}, std::pair{share - alone, alone}}) {
      if (own != 0) work_.add(function_.design[row], own);
      work_.add(difference_[0], changed);
      work_.move_to(parts_);
      parts_.end_row();
    }
  }

  // Takes D from change_.
  void add_pair(int first, int second) {
    constexpr double kRounding = 1e-12;
    double energy = 0;
    difference_.clear();
    for (const int column : change_.touched()) {
      if (std::abs(change_[column]) < kRounding) continue;
      energy += function_.psi[column - first_] * change_[column];
      difference_.push(column, change_[column]);
    }
    difference_.end_row();
    change_.clear();
    if (difference_[0].size == 0) return;
    parts_.clear();
    split(first, energy);
    split(second, energy);
    if (-energy <= function_.most_energy) {
      add_product(parts_[0], parts_[2], std::expm1(-energy));
    }
    add_product(parts_[1], parts_[3], 1);
  }

  void add_product(const SparseRow& left, const SparseRow& right,
                   double factor) {
    for (int a = 0; a < left.size; ++a) {
      const double scaled = factor * left.value[a];
      double* column =
          sum_ + std::ptrdiff_t{function_.design.width} * left.column[a];
      for (int b = 0; b < right.size; ++b) {
        column[right.column[b]] += scaled * right.value[b];
      }
    }
  }

  const Configuration& view_;
  const Estimating& function_;
  double* sum_;
  int first_;  // the first column of T
  Description description_;
  SparseSum change_;
  SparseSum work_;
  std::vector<int> rows_;                  // by number in the configuration
  std::vector<std::vector<int>> columns_;  // of the features, by type
  std::optional<Configuration> copy_;
  Neighbours near_;
  Neighbours scratch_;
  SparseRows difference_;
  SparseRows parts_;
};

}  // namespace

void pair_sums(const Scene& scene, const Estimating& function, double* out,
               Runner& runner) {
  const auto add = [&](int begin, int end, double* sum) {
    for (int level = 0; level < scene.levels(); ++level) {
      PairSums(scene, level, function, sum).add(begin, end, runner);
    }
  };
  sum_in_parts(function.design.rows, function.design.width, add, out, runner);
}

}  // namespace gpp
