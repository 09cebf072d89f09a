#pragma once

// Operations on polygonal regions, each given by its rings. In a result the
// interior is on the left of every ring. Not for worker threads.

#include <optional>
#include <vector>

#include "geometry/geos.h"

namespace gpp {

struct Tidied {
  Rings rings;
  std::optional<Vec> flaw;  // a place where a ring met itself
  bool overlapping = false;
};

// Reads rings that run in either direction: one inside an odd number of others
// is a hole. Overlapping rings are merged if they run the same way; otherwise
// the smaller is cut from the larger.
Tidied tidy(const Rings& rings);

// The union of polygons that each list a shell and then its holes, in either
// direction. A hole cuts only its own shell. `flaw` is set if a polygon is not
// valid; the polygons may overlap each other freely.
Tidied unite_polygons(const std::vector<Rings>& polygons);

Rings unite(const Rings& a, const Rings& b);
Rings subtract(const Rings& a, const Rings& b);

// The part of each of `pieces` that lies in `region`.
std::vector<Rings> intersect(const std::vector<Rings>& pieces,
                             const Rings& region);

// Dilation by r, or erosion by -r if r is negative.
Rings buffer(const Rings& rings, double r);

}  // namespace gpp
