#include "summary/corrections.h"

#include "geometry/uncovered.h"

namespace gpp {
namespace {

// Without a limit, pairs that span the window would weigh infinitely much.
constexpr double kLeastSeen = 0.01;
// An exact overlap costs time for each edge, so rougher windows get a table.
constexpr int kMostExactEdges = 64;

// Each quadrant loses the arcs beyond its two sides, which may overlap.
double share_in_box(const Box& box, Vec p, double r) {
  const auto beyond = [r](double gap) {
    return gap < r ? std::acos(std::max(gap, 0.0) / r) : 0;
  };
  const double below = beyond(p.y - box.y0);
  const double above = beyond(box.y1 - p.y);
  double lost = 0;
  for (const double side : {beyond(p.x - box.x0), beyond(box.x1 - p.x)}) {
    lost += std::min(side + below, kPi / 2) + std::min(side + above, kPi / 2);
  }
  return 1 - lost / (2 * kPi);
}

}  // namespace

double clearance(const Region& window, Vec p) {
  if (!window.is_box()) return window.boundary_distance(p);
  const Box& b = window.bounds();
  return std::max(std::min({p.x - b.x0, b.x1 - p.x, p.y - b.y0, b.y1 - p.y}),
                  0.0);
}

PairWeights::PairWeights(const Region& window, double reach, Runner& runner)
    : window_(window) {
  if (reach > 0 && length(window.edges().segments()) > kMostExactEdges) {
    table_.emplace(window, reach, runner);
  }
}

double PairWeights::translation(Vec v) const {
  const double shared = table_ ? (*table_)(v) : self_overlap(window_, v);
  return window_.area() / std::max(shared, kLeastSeen * window_.area());
}

double PairWeights::isotropic(Vec centre, double r) const {
  const double seen = window_.is_box()
                          ? share_in_box(window_.bounds(), centre, r)
                          : circle_share(window_, centre, r);
  return 1 / std::max(seen, kLeastSeen);
}

// A Fibonacci lattice, whose points do not line up with any edge.
ErodedArea::ErodedArea(const Region& window, Runner& runner) : window_(window) {
  if (window.is_box()) return;
  constexpr std::size_t kCount = 46368;
  constexpr std::size_t kStride = 28657;
  clearances_.resize(kCount);
  runner.ranges(kCount, 2048, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      const Vec p = window.bounds().at(
          (static_cast<double>(i) + 0.5) / kCount,
          (static_cast<double>(i * kStride % kCount) + 0.5) / kCount);
      clearances_[i] = window.contains(p) ? window.boundary_distance(p) : -1;
    }
  });
  clearances_.erase(std::remove(clearances_.begin(), clearances_.end(), -1),
                    clearances_.end());
  std::sort(clearances_.begin(), clearances_.end());
}

double ErodedArea::operator()(double r) const {
  if (clearances_.empty()) {
    const Box inner = window_.bounds().grown(-r);
    const double share = window_.area() / window_.bounds().area();
    return share * std::max(inner.width(), 0.0) * std::max(inner.height(), 0.0);
  }
  const auto kept = clearances_.end() -
                    std::lower_bound(clearances_.begin(), clearances_.end(), r);
  return window_.area() * static_cast<double>(kept) / length(clearances_);
}

}  // namespace gpp
