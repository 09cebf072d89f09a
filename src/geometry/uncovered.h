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

// Drops some of `others` that make no difference to uncovered_disc(). Among
// discs of one radius, only the Dirichlet neighbours of the origin do.
void drop_hidden_discs(double r, std::vector<Disc>& others);

// Of `grain` magnified by r. Each of `others` places and magnifies a copy.
double uncovered_grain(const Convex& grain, double r,
                       const std::vector<Disc>& others, const Region* region,
                       Vec origin);

// The share of the circle's length that lies inside the region.
double circle_share(const Region& region, Vec centre, double r);

}  // namespace gpp
