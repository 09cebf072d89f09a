#pragma once

#include "geometry/convex.h"
#include "index/kd_tree.h"

namespace gpp {

// The part of `frame` that is no nearer to another point of `sites` than to p,
// with vertices relative to p. A site cuts the cell only if it is nearer than
// p to one of the vertices, which is what prunes the search.
inline Convex dirichlet_cell(const KdTree& sites, Vec p, const Box& frame) {
  Convex cell = corners(frame.moved(-1 * p));
  thread_local Convex spare;
  sites.search(
      p,
      [&](const Box& box) {
        const Box local = box.moved(-1 * p);
        return std::any_of(cell.begin(), cell.end(),
                           [&](Vec v) { return local.nearest2(v) < norm2(v); });
      },
      [&](const KdTree::Item& site) {
        const Vec towards = site.at - p;
        cut(cell, towards, norm2(towards) / 2, spare);
      });
  return cell;
}

}  // namespace gpp
