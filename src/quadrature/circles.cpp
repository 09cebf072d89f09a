#include "quadrature/circles.h"

#include <cstring>

#include "runtime/random.h"

namespace gpp {

Circles::Circles(const Configuration& x, double mark, const Box& box) {
  const Box local = box.moved(Vec{} - box.centre());
  Neighbours found;
  x.points().gather(
      box.centre(),
      std::sqrt(local.farthest2({})) + x.interaction().search_radius(), -1,
      found);
  std::sort(found.begin(), found.end(),
            [](const Neighbour& a, const Neighbour& b) {
              return a.offset.x < b.offset.x;
            });
  std::vector<double> radii;
  double radii_mark = kInf;
  for (const Neighbour& n : found) {
    const double other = x.points()[n.id].mark;
    if (other != radii_mark) x.interaction().jumps(mark, other, radii);
    radii_mark = other;
    const int index = length(points_);
    points_.push_back({n.offset, n.id, length(rings_)});
    // A pairwise statistic does not tell the points of one mark apart.
    std::uint64_t kind = index;
    if (x.interaction().is_pairwise()) std::memcpy(&kind, &other, sizeof kind);
    kind = Random::scramble(kind + 1);
    for (int k = length(radii) - 1; k >= 0; --k) {
      const double r = radii[k];
      const double middle = (r + (k > 0 ? radii[k - 1] : 0)) / 2;
      rings_.push_back(middle * middle);
      if (local.farthest2(n.offset) < r * r) {
        deepen(index, 1);
      } else if (local.nearest2(n.offset) < r * r) {
        circles_.push_back({{n.offset, r}, index, Random::scramble(kind + k)});
        largest_ = std::max(largest_, r);
      }
    }
  }
}

}  // namespace gpp
