// Nearest neighbours in patterns of complete spatial randomness.

#include <cmath>

#include "bind_common.h"
#include "index/cell_grid.h"

// Each point's distance to the nearest other. For uniform points, cell lists
// take a fraction of the time of a tree; for clustered ones they do not.
// `reach` is a distance within which most points have a neighbour.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_uniform_nearest(const Rcpp::List& points,
                                        const Rcpp::NumericVector& frame,
                                        double reach) {
  const auto at = bind::locations(points);
  std::vector<double> distances(at.size(), gpp::kInf);
  if (at.size() < 2) return distances;
  // A search is quickest if its radius is just under half a cell.
  gpp::CellGrid grid(bind::box(frame), 2.001 * reach);
  std::vector<int> slots(at.size());
  for (int i = 0; i < gpp::length(at); ++i) slots[i] = grid.insert(at[i], i);

  gpp::Neighbours near;
  for (int i = 0; i < gpp::length(at); ++i) {
    near.clear();
    double radius = reach;
    while (near.empty()) {
      grid.gather(at[i], radius, slots[i], near);
      radius *= 2;
    }
    double least = gpp::kInf;
    for (const auto& other : near) least = std::min(least, other.d2);
    distances[i] = std::sqrt(least);
  }
  return distances;
}
