#pragma once

#include <vector>

#include "geometry/geos.h"

namespace gpp {

struct Outline {
  Rings rings;       // with the interior on their left
  int isolated = 0;  // points that lie in no triangle
};

// The region that `points` fill, with holes and parts. Every point is strictly
// inside it. Not for worker threads.
//
// It starts as the alpha shape: the Delaunay triangles whose circumcircles are
// at most `gap` across. That shape passes through the outermost points, and so
// is too small. The area that it lacks is given back by filling shallow dents,
// which also saves most of the vertices, and then by a margin. `spacing` is the
// side of the square that one point has to itself on average; an isolated point
// gets such a square.
Outline outline(const std::vector<Vec>& points, double gap, double spacing);

}  // namespace gpp
