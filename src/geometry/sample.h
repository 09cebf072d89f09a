#pragma once

#include "geometry/region.h"
#include "runtime/random.h"

namespace gpp {

// Finds a point of `box` in the region; false if there is none. It is uniform,
// except in a sliver too thin to hit, where it lies just inside an edge.
bool sample_within(const Region& region, const Box& box, Random& random,
                   Vec& found);

// A uniform point of a shape that has at least three vertices.
Vec sample_within(const Convex& shape, Random& random);

}  // namespace gpp
