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

}  // namespace gpp
