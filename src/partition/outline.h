#pragma once

#include <vector>

#include "geometry/geos.h"
#include "partition/mesh.h"

namespace gpp {

// The boundary of the union of the chosen cells, each grown by `hair` so that
// no crack is left between them. Not for worker threads.
Rings outline_cells(const Mesh& mesh, const std::vector<bool>& chosen,
                    double hair);

}  // namespace gpp
