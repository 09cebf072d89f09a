#include "algebra/lanes.h"
#include "algebra/products.h"
#include "inference/pair_sums.h"

namespace gpp {
namespace {

// out += sum own'. Once `sum` is this full, whole columns are quicker.
void add_outer(const SparseSum& sum, const SparseRow& own, int side,
               double* out) {
  constexpr int kFullShare = 3;
  const bool is_full = kFullShare * length(sum.touched()) > side;
  const int even = side / 2 * 2;
  const Lanes<2> lanes(even);
  for (int k = 0; k < own.size; ++k) {
    double* column = out + std::ptrdiff_t{side} * own.column[k];
    if (is_full) {
      lanes.add(column, own.value[k], sum.data());
      if (even < side) column[even] += own.value[k] * sum[even];
    } else {
      for (const int at : sum.touched()) column[at] += own.value[k] * sum[at];
    }
  }
}

}  // namespace

void neighbour_sums(const Scene& scene, const std::vector<int>& row,
                    const SparseView& scores, double reach, double* out,
                    Runner& runner) {
  const PointSet& points = scene.view(0).points();
  const double radius = Ties(points.space().frame).up_to(reach);
  const auto add = [&](int begin, int end, double* sum) {
    Neighbours near;
    SparseSum later(scores.width);
    for (int id = begin; id < end; ++id) {
      if (row[id] < 0) continue;
      runner.check();
      points.gather(points[id].at, radius, id, near);
      // On a small torus a neighbour may be met twice.
      std::sort(
          near.begin(), near.end(),
          [](const Neighbour& a, const Neighbour& b) { return a.id < b.id; });
      int last = id;
      for (const Neighbour& n : near) {
        if (n.id <= last || row[n.id] < 0) continue;
        later.add(scores[row[n.id]]);
        last = n.id;
      }
      add_outer(later, scores[row[id]], scores.width, sum);
      later.clear();
    }
  };
  sum_in_parts(points.size(), scores.width, add, out, runner);
}

}  // namespace gpp
