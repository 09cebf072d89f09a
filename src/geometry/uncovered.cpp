#include "geometry/uncovered.h"

namespace gpp {
namespace {

using Event = ArcSweep::Event;

void cut_at_boundary(const Region& region, Vec centre, double r,
                     ArcSweep& sweep) {
  sweep.add_quarter_cuts();
  region.edges().near(Box::around(centre, r), [&](const Segment& edge) {
    sweep.add_cuts({edge.a - centre, edge.b - centre});
  });
}

// Green's theorem: an area is half the integral of x dy - y dx round it. The
// uncovered part is bounded by arcs of the disc itself, arcs of the others
// (run backwards) and pieces of the region's edges.
class Uncovered {
 public:
  Uncovered(double r, const std::vector<Disc>& others, const Region* region,
            Vec origin)
      : own_{{}, r}, others_(others), region_(region), origin_(origin) {}

  double area() const {
    double twice = free_arcs(own_, -1);
    for (int j = 0; j < length(others_); ++j) twice -= free_arcs(others_[j], j);
    if (region_ != nullptr) {
      region_->edges().near(
          Box::around(origin_, own_.r), [&](const Segment& edge) {
            twice += free_edge({edge.a - origin_, edge.b - origin_});
          });
    }
    return std::max(twice / 2, 0.0);
  }

 private:
  double free_arcs(const Disc& circle, int index) const {
    thread_local ArcSweep space;
    ArcSweep& sweep = space;
    const Vec c = circle.centre;
    sweep.start(circle.r);
    int depth = 0;
    if (index >= 0 && !sweep.add_disc({Vec{} - c, own_.r}, 0, false, -1)) {
      ++depth;
    }
    for (int k = 0; k < length(others_); ++k) {
      const Disc other{others_[k].centre - c, others_[k].r};
      if (k != index && sweep.add_disc(other, 0, k < index)) ++depth;
    }
    if (region_ != nullptr) {
      cut_at_boundary(*region_, origin_ + c, circle.r, sweep);
    }
    double twice = 0;
    sweep.sweep(
        [&](const Event& from, const Event& to) {
          if (depth > 0) return;
          if (region_ != nullptr &&
              !region_->contains(origin_ + c + sweep.inner_point(from, to))) {
            return;
          }
          twice += circle.r * circle.r * ArcSweep::angle(from, to) +
                   cross(c, to.point - from.point);
        },
        [&](const Event& event) { depth += event.step; });
    return twice;
  }

  double free_edge(const Segment& edge) const {
    Interval inside{};
    if (!chord(edge, own_, inside)) return 0;
    thread_local std::vector<Interval> covers;
    covers.clear();
    for (const Disc& other : others_) {
      Interval t{};
      if (chord(edge, other, t)) covers.push_back(t);
    }
    std::sort(covers.begin(), covers.end(),
              [](Interval a, Interval b) { return a.low < b.low; });
    const double end = std::min(inside.high, 1.0);
    covers.push_back({end, end});
    double at = std::max(inside.low, 0.0);
    double free = 0;
    for (const Interval& cover : covers) {
      free += std::max(std::min(cover.low, end) - at, 0.0);
      at = std::max(at, cover.high);
    }
    return free * cross(edge.a, edge.b - edge.a);
  }

  Disc own_;
  const std::vector<Disc>& others_;
  const Region* region_;
  Vec origin_;
};

Convex placed(const Convex& grain, const Disc& place) {
  Convex shape;
  shape.reserve(grain.size());
  for (const Vec& p : grain) shape.push_back(place.centre + place.r * p);
  return shape;
}

// Appends to `out` convex pieces that make up `piece` less `cover`.
void subtract(Convex piece, const Convex& cover, std::vector<Convex>& out) {
  Convex beyond;
  Vec p = cover.back();
  for (const Vec& q : cover) {
    const Vec outward{q.y - p.y, p.x - q.x};
    clip(piece, -1 * outward, -dot(outward, p), beyond);
    if (area(beyond) > 0) out.push_back(beyond);
    cut(piece, outward, dot(outward, p), beyond);
    if (piece.size() < 3) return;
    p = q;
  }
}

// An equal disc within r covers all of the origin's to 60 degrees either side
// of it. So one in each sixth of the turn covers the whole.
bool is_surrounded(double r, const std::vector<Disc>& others) {
  constexpr unsigned kSixSectors = 0x7e;
  const double slope = std::sqrt(3.0);
  unsigned seen = 0;
  for (const Disc& disc : others) {
    const Vec c = disc.centre;
    // Three lines at 60 degrees; the sides of them cannot all be the same.
    const unsigned sector = (c.y > 0 ? 1U : 0U) |
                            (slope * c.x > c.y ? 2U : 0U) |
                            (-slope * c.x > c.y ? 4U : 0U);
    seen |= norm2(c) <= r * r ? 1U << sector : 0U;
  }
  return (seen & kSixSectors) == kSixSectors;
}

}  // namespace

double uncovered_disc(double r, const std::vector<Disc>& others,
                      const Region* region, Vec origin) {
  for (const Disc& other : others) {
    const double spare = other.r - r;
    if (spare >= 0 && norm2(other.centre) <= spare * spare) return 0;
  }
  if (region != nullptr && !region->boundary_near(Box::around(origin, r))) {
    if (!region->contains(origin)) return 0;
    region = nullptr;
  }
  if (region == nullptr && others.size() <= 1) {
    const double whole = kPi * r * r;
    if (others.empty()) return whole;
    return whole - lens_area(r, others[0].r, norm(others[0].centre));
  }
  return Uncovered(r, others, region, origin).area();
}

// Each disc, from the nearest on, is kept if it cuts what is left of the tile.
// If they cover the origin's disc, a copy of that stands for them all.
void drop_hidden_discs(double r, std::vector<Disc>& others) {
  constexpr int kFewDiscs = 5;  // quicker to sweep than to sort
  const auto is_equal = [r](const Disc& disc) { return disc.r == r; };
  if (length(others) <= kFewDiscs ||
      !std::all_of(others.begin(), others.end(), is_equal)) {
    return;
  }
  if (is_surrounded(r, others)) {
    others.assign(1, {{}, r});
    return;
  }
  std::sort(others.begin(), others.end(), [](const Disc& a, const Disc& b) {
    return norm2(a.centre) < norm2(b.centre);
  });
  Convex tile = corners(Box::around({}, r));
  Convex spare;
  int kept = 0;
  for (const Disc disc : others) {
    const double bound = norm2(disc.centre) / 2;
    const auto is_beyond = [&](Vec p) { return dot(disc.centre, p) >= bound; };
    if (std::none_of(tile.begin(), tile.end(), is_beyond)) continue;
    cut(tile, disc.centre, bound, spare);
    others[kept++] = disc;
  }
  others.resize(kept);
}

double uncovered_grain(const Convex& grain, double r,
                       const std::vector<Disc>& others, const Region* region,
                       Vec origin) {
  std::vector<Convex> pieces{placed(grain, {{}, r})};
  std::vector<Convex> rest;
  for (const Disc& other : others) {
    const Convex cover = placed(grain, other);
    const Box box = bounds(cover);
    rest.clear();
    for (Convex& piece : pieces) {
      if (box.meets(bounds(piece))) {
        subtract(std::move(piece), cover, rest);
      } else {
        rest.push_back(std::move(piece));
      }
    }
    pieces.swap(rest);
  }
  double total = 0;
  for (const Convex& piece : pieces) {
    total +=
        region != nullptr ? region->area_within(piece, origin) : area(piece);
  }
  return total;
}

double circle_share(const Region& region, Vec centre, double r) {
  if (r == 0 || !region.boundary_near(Box::around(centre, r))) return 1;
  thread_local ArcSweep sweep;
  sweep.start(r);
  cut_at_boundary(region, centre, r, sweep);
  double angle = 0;
  sweep.sweep(
      [&](const Event& from, const Event& to) {
        if (region.contains(centre + sweep.inner_point(from, to))) {
          angle += ArcSweep::angle(from, to);
        }
      },
      [](const Event&) {});
  return angle / (2 * kPi);
}

}  // namespace gpp
