#pragma once

#include <vector>

#include "geometry/arcs.h"
#include "geometry/region.h"

namespace gpp {

// Exact areas left uncovered. All shapes are placed relative to `origin`. Only
// area inside `region` counts, unless that is null. Thread-safe.

// Of the disc of radius r about the origin.
double uncovered_disc(double r, const std::vector<Disc>& others,
                      const Region* region, Vec origin);

// Of `grain` magnified by r. Each of `others` places and magnifies a copy.
double uncovered_grain(const Convex& grain, double r,
                       const std::vector<Disc>& others, const Region* region,
                       Vec origin);

// The share of the circle's length that lies inside the region.
double circle_share(const Region& region, Vec centre, double r);

}  // namespace gpp
