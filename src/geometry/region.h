#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "geometry/convex.h"
#include "index/segment_tree.h"
#include "plane/basic.h"

namespace gpp {

// An indexed window. Its boundary is a set of directed edges, in any order,
// with the interior on their left: so rectangles, polygons with holes and
// masks are all one type. Queries are thread-safe.
class Region {
 public:
  explicit Region(std::vector<Segment> edges)
      : Region(std::move(edges), true) {}

  // Quick to make, for a shape of few sides that will get few queries.
  static Region of_shape(const Convex& shape);

  const Box& bounds() const { return bounds_; }
  double area() const { return area_; }
  bool is_box() const { return is_box_; }
  const SegmentTree& edges() const { return edges_; }

  // A point on the boundary may fall on either side.
  bool contains(Vec p) const {
    return bounds_.contains(p) && (is_box_ || polygon_contains(p));
  }

  // The boundary, within rounding error, counts as inside.
  bool covers(Vec p) const;

  double boundary_distance(Vec p) const {
    return std::sqrt(edges_.nearest(p).distance2);
  }

  // p if it is inside, or else a point just within the nearest edge.
  Vec nearest_inside(Vec p) const;

  // False only if the boundary stays clear of `box`.
  bool boundary_near(const Box& box) const;

  // False only if `box` lies outside.
  bool meets(const Box& box) const {
    return contains(box.centre()) || boundary_near(box);
  }

  // The parts of [x0, x1] that are inside, on the line just below height y.
  void slice(double y, double x0, double x1, std::vector<Interval>& out) const;

  // The area shared with `shape`, whose vertices are relative to `origin`.
  double area_within(const Convex& shape, Vec origin) const;

 private:
  enum class Side : std::uint8_t { kOutside, kInside, kMixed };

  Region(std::vector<Segment> edges, bool with_grid);
  bool polygon_contains(Vec p) const;
  bool ray_says_inside(Vec p) const;
  void classify_cells();

  SegmentTree edges_;
  Box bounds_;
  double area_ = 0;
  bool is_box_ = false;
  int cells_ = 0;  // along each side of the grid, if there is one
  std::vector<Side> sides_;
};

}  // namespace gpp
