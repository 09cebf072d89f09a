#pragma once

#include <vector>

#include "geometry/convex.h"

namespace gpp {

// Cuts `box` into convex shapes that none of `segments` passes through: a
// binary space partition, of about n log n shapes for n segments. The segments
// may cross, overlap or end anywhere. Shapes as thin as the rounding error of
// the coordinates are left out.
std::vector<Convex> cut_box(const Box& box,
                            const std::vector<Segment>& segments);

}  // namespace gpp
