#include "algebra/products.h"
#include "quadrature/reduce.h"
#include "quadrature/unpacked.h"

namespace gpp {
namespace {

// Lists the items that have each label. Labels count from 1.
class Members {
 public:
  Members(const int* label, int items, int labels)
      : start_(labels + 2), item_(items) {
    for (int i = 0; i < items; ++i) ++start_[label[i] + 1];
    for (int k = 1; k < length(start_); ++k) start_[k] += start_[k - 1];
    for (int i = 0; i < items; ++i) item_[start_[label[i]]++] = i;
  }

  // Of the label index + 1.
  template <class Visit>
  void each(int index, Visit&& visit) const {
    for (int k = start_[index]; k < start_[index + 1]; ++k) visit(item_[k]);
  }

 private:
  std::vector<int> start_;
  std::vector<int> item_;
};

// The sum of mass * z over some cells, for each type.
template <int kPack>
class Score {
 public:
  Score(const Block& block, const ByType<kPack>& trend, const Members& rows)
      : block_(block),
        trend_(trend),
        rows_(rows),
        lanes_(block.types),
        seen_(block),
        sums_(lanes_, block.width()),
        work_(lanes_, 3),
        used_(block.width()) {}

  // Returns the cell's mass.
  double add_cell(int cell) {
    double* trend = work_[0];
    double* mass = work_[1];
    double* product = work_[2];
    lanes_.fill(trend, 0);
    lanes_.fill(mass, 0);
    each_node(cell,
              [&](std::size_t node) { lanes_.add(trend, 1, trend_[node]); });
    rows_.each(cell, [&](int row) {
      seen_.load(block_.description[row]);
      lanes_.add(mass, block_.weight[row], seen_.factor());
      lanes_.fill(product, block_.weight[row]);
      lanes_.multiply(product, product, seen_.factor());
      lanes_.multiply(product, product, trend);
      for (int a = 0; a < seen_.size(); ++a) {
        lanes_.add(sum_of(block_.trend_width + seen_.feature(a)), product,
                   seen_.values(a));
      }
    });
    const std::size_t nodes =
        static_cast<std::size_t>(block_.cells) * block_.nodes;
    each_node(cell, [&](std::size_t node) {
      lanes_.multiply(product, mass, trend_[node]);
      for (int l = 0; l < block_.trend_width; ++l) {
        lanes_.add(sum_of(l), block_.basis[l * nodes + node], product);
      }
    });
    double total = 0;
    for (int k = 0; k < block_.types; ++k) total += trend[k] * mass[k];
    return total;
  }

  // Adds the sum to `out` through `map`, and starts again.
  void move_to(const SparseView& map, SparseSum& out) {
    for (const int regressor : used_.touched()) {
      for (int type = 0; type < length(block_.place); ++type) {
        const int place = block_.place[type];
        if (place < 0 || sums_[regressor][place] == 0) continue;
        out.add(map[type * block_.width() + regressor],
                sums_[regressor][place]);
      }
      lanes_.fill(sums_[regressor], 0);
    }
    used_.clear();
  }

 private:
  template <class Visit>
  void each_node(std::size_t cell, Visit&& visit) const {
    for (std::size_t k = 0; k < static_cast<std::size_t>(block_.nodes); ++k) {
      visit(k * block_.cells + cell);
    }
  }

  double* sum_of(int regressor) {
    used_.add(regressor, 0);
    return sums_[regressor];
  }

  const Block& block_;
  const ByType<kPack>& trend_;
  const Members& rows_;
  Lanes<kPack> lanes_;
  Unpacked<kPack> seen_;
  ByType<kPack> sums_;
  ByType<kPack> work_;
  SparseSum used_;
};

template <int kPack>
std::vector<SparseRows> scores_of(const Block& block, const double* trend,
                                  const int* group, int groups,
                                  const SparseView& map, double* mass,
                                  Runner& runner) {
  constexpr int kParts = 16;
  const ByType<kPack> trends(
      Lanes<kPack>(block.types),
      static_cast<std::size_t>(block.cells) * block.nodes, block.types, trend);
  const Members rows(block.cell, block.rows, block.cells);
  const Members cells(group, block.cells, groups);
  const auto make = [&](int begin, int end, SparseRows& out) {
    Score<kPack> score(block, trends, rows);
    SparseSum mapped(map.width);
    for (int k = begin; k < end; ++k) {
      runner.check();
      cells.each(k, [&](int cell) { mass[k] += score.add_cell(cell); });
      score.move_to(map, mapped);
      mapped.move_to(out);
      out.end_row();
    }
  };
  return rows_in_parts(groups, groups / kParts + 1, make, runner);
}

}  // namespace

std::vector<SparseRows> group_scores(const Block& block, const double* trend,
                                     const int* group, int groups,
                                     const SparseView& map, double* mass,
                                     Runner& runner) {
  const auto find = block.types == 1 ? scores_of<1> : scores_of<2>;
  return find(block, trend, group, groups, map, mass, runner);
}

}  // namespace gpp
