#include "geometry/region.h"

#include <utility>

namespace gpp {
namespace {

bool crosses_below(const Segment& edge, double y) {
  return (edge.a.y < y) != (edge.b.y < y);
}

}  // namespace

Region::Region(std::vector<Segment> edges, bool with_grid)
    : edges_(std::move(edges)) {
  const std::vector<Segment>& all = edges_.segments();
  for (const Segment& edge : all) bounds_.include(edge.a);
  const Vec corner{bounds_.x0, bounds_.y0};
  is_box_ = all.size() == 4;
  for (const Segment& edge : all) {
    area_ += cross(edge.a - corner, edge.b - corner) / 2;
    is_box_ = is_box_ && (edge.a.x == edge.b.x || edge.a.y == edge.b.y);
  }
  if (with_grid && !is_box_ && !all.empty()) classify_cells();
}

Region Region::of_shape(const Convex& shape) {
  std::vector<Segment> edges;
  edges.reserve(shape.size());
  Vec from = shape.back();
  for (const Vec& to : shape) {
    edges.push_back({from, to});
    from = to;
  }
  return {std::move(edges), false};
}

// Most queries are answered by a grid; only cells on the boundary cast a ray.
void Region::classify_cells() {
  cells_ = 8 + 3 * static_cast<int>(std::sqrt(length(edges_.segments())));
  const double step = 1.0 / cells_;
  const double slack = Ties(bounds_).slack();
  for (int row = 0; row < cells_; ++row) {
    Side side = Side::kMixed;
    for (int column = 0; column < cells_; ++column) {
      Box cell;
      cell.include(bounds_.at(column * step, row * step));
      cell.include(bounds_.at((column + 1) * step, (row + 1) * step));
      if (boundary_near(cell.grown(slack))) {
        side = Side::kMixed;
      } else if (side == Side::kMixed) {
        side = ray_says_inside(cell.centre()) ? Side::kInside : Side::kOutside;
      }
      sides_.push_back(side);
    }
  }
}

bool Region::polygon_contains(Vec p) const {
  if (cells_ == 0) return ray_says_inside(p);
  const auto index = [&](double share) {
    return share < 1 ? static_cast<int>(share * cells_) : cells_ - 1;
  };
  const Side side =
      sides_[index((p.y - bounds_.y0) / bounds_.height()) * cells_ +
             index((p.x - bounds_.x0) / bounds_.width())];
  return side == Side::kMixed ? ray_says_inside(p) : side == Side::kInside;
}

bool Region::ray_says_inside(Vec p) const {
  bool inside = false;
  edges_.near({-kInf, p.x, p.y, p.y}, [&](const Segment& edge) {
    if (crosses_below(edge, p.y) && edge.x_at(p.y) < p.x) inside = !inside;
  });
  return inside;
}

bool Region::covers(Vec p) const {
  if (contains(p)) return true;
  const double slack = Ties(bounds_).slack();
  bool touches = false;
  edges_.near(Box::around(p, slack), [&](const Segment& edge) {
    touches = touches || edge.distance2(p) <= slack * slack;
  });
  return touches;
}

Vec Region::nearest_inside(Vec p) const {
  if (contains(p)) return p;
  const double nudge = 1e-9 * bounds_.width() + 4 * Ties(bounds_).slack();
  const Segment& edge = edges_.segments()[edges_.nearest(p).index];
  const Vec along = edge.b - edge.a;
  const Vec inward = (nudge / norm(along)) * Vec{-along.y, along.x};
  const double t = dot(p - edge.a, along) / norm2(along);
  // Close to a sharp corner, the nudge may leave by the other side.
  for (const double margin : {1e-6, 1e-3, 0.5}) {
    const Vec found = edge.at(std::clamp(t, margin, 1 - margin)) + inward;
    if (contains(found)) return found;
  }
  return edge.a;
}

bool Region::boundary_near(const Box& box) const {
  bool found = false;
  edges_.near(
      box, [&](const Segment& edge) { found = found || edge.line_meets(box); });
  return found;
}

void Region::slice(double y, double x0, double x1,
                   std::vector<Interval>& out) const {
  thread_local std::vector<double> cuts;
  cuts.clear();
  bool inside = false;
  edges_.near({-kInf, x1, y, y}, [&](const Segment& edge) {
    if (!crosses_below(edge, y)) return;
    const double x = edge.x_at(y);
    if (x <= x0) {
      inside = !inside;
    } else if (x < x1) {
      cuts.push_back(x);
    }
  });
  std::sort(cuts.begin(), cuts.end());
  cuts.push_back(x1);
  out.clear();
  for (const double x : cuts) {
    if (inside && x > x0) out.push_back({x0, x});
    inside = !inside;
    x0 = x;
  }
}

// The indicator of the region is a signed sum over its edges of the strips
// that run leftwards from each.
double Region::area_within(const Convex& shape, Vec origin) const {
  if (shape.size() < 3) return 0;
  const Box box = gpp::bounds(shape).moved(origin);
  if (!boundary_near(box)) return contains(box.centre()) ? gpp::area(shape) : 0;
  thread_local Convex part;
  thread_local Convex spare;
  double total = 0;
  edges_.near({box.x0, kInf, box.y0, box.y1}, [&](const Segment& edge) {
    if (edge.a.y == edge.b.y) return;
    const bool upward = edge.a.y < edge.b.y;
    const Vec low = (upward ? edge.a : edge.b) - origin;
    const Vec high = (upward ? edge.b : edge.a) - origin;
    const Vec right{high.y - low.y, low.x - high.x};
    clip(shape, {0, 1}, high.y, part);
    cut(part, {0, -1}, -low.y, spare);
    cut(part, right, dot(right, low), spare);
    total += upward ? gpp::area(part) : -gpp::area(part);
  });
  return std::max(total, 0.0);
}

}  // namespace gpp
