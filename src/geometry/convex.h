#pragma once

#include <vector>

#include "plane/basic.h"

namespace gpp {

// A convex polygon: its vertices, anticlockwise.
using Convex = std::vector<Vec>;

inline Convex corners(const Box& b) {
  return {{b.x0, b.y0}, {b.x1, b.y0}, {b.x1, b.y1}, {b.x0, b.y1}};
}

inline Box bounds(const Convex& shape) {
  Box box;
  for (const Vec& p : shape) box.include(p);
  return box;
}

inline double area(const Convex& shape) {
  double twice = 0;
  for (std::size_t i = 2; i < shape.size(); ++i) {
    twice += cross(shape[i - 1] - shape[0], shape[i] - shape[0]);
  }
  return twice / 2;
}

// Writes to `out` the part of `shape` where dot(normal, p) <= bound.
inline void clip(const Convex& shape, Vec normal, double bound, Convex& out) {
  out.clear();
  if (shape.empty()) return;
  Vec p = shape.back();
  double p_over = dot(normal, p) - bound;
  for (const Vec& q : shape) {
    const double q_over = dot(normal, q) - bound;
    if ((p_over < 0 && q_over > 0) || (p_over > 0 && q_over < 0)) {
      out.push_back(p + (p_over / (p_over - q_over)) * (q - p));
    }
    if (q_over <= 0) out.push_back(q);
    p = q;
    p_over = q_over;
  }
}

// The same in place; `spare` is working space.
inline void cut(Convex& shape, Vec normal, double bound, Convex& spare) {
  clip(shape, normal, bound, spare);
  shape.swap(spare);
}

// The part of `shape` in `box`.
inline Convex clipped(Convex shape, const Box& box) {
  Convex spare;
  cut(shape, {1, 0}, box.x1, spare);
  cut(shape, {-1, 0}, -box.x0, spare);
  cut(shape, {0, 1}, box.y1, spare);
  cut(shape, {0, -1}, -box.y0, spare);
  return shape;
}

// A point on the boundary may fall on either side.
inline bool contains(const Convex& shape, Vec p) {
  Vec from = shape.back();
  for (const Vec& to : shape) {
    if (cross(to - from, p - from) < 0) return false;
    from = to;
  }
  return true;
}

// The area of a shape, and the mean and covariance of a uniform point in it.
struct Moments {
  double area = 0;
  Vec centre;
  double xx = 0;
  double xy = 0;
  double yy = 0;
};

inline Moments moments(const Box& box) {
  return {box.area(), box.centre(), box.width() * box.width() / 12, 0,
          box.height() * box.height() / 12};
}

// Adds up a fan of triangles (0, a, b). In each, the mean of u u' is
// (a a' + b b' + s s') / 12 with s = a + b.
inline Moments moments(const Convex& shape) {
  Moments sum;
  for (std::size_t i = 2; i < shape.size(); ++i) {
    const Vec a = shape[i - 1] - shape[0];
    const Vec b = shape[i] - shape[0];
    const Vec s = a + b;
    const double size = cross(a, b) / 2;
    sum.area += size;
    sum.centre = sum.centre + (size / 3) * s;
    sum.xx += size * (a.x * a.x + b.x * b.x + s.x * s.x) / 12;
    sum.xy += size * (a.x * a.y + b.x * b.y + s.x * s.y) / 12;
    sum.yy += size * (a.y * a.y + b.y * b.y + s.y * s.y) / 12;
  }
  if (!(sum.area > 0)) return {};
  const Vec mean = (1 / sum.area) * sum.centre;
  return {sum.area, shape[0] + mean, sum.xx / sum.area - mean.x * mean.x,
          sum.xy / sum.area - mean.x * mean.y,
          sum.yy / sum.area - mean.y * mean.y};
}

}  // namespace gpp
