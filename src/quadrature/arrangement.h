#pragma once

#include "partition/tile.h"
#include "quadrature/rows.h"

namespace gpp {

// For a step-function interaction: the exact area of the domain, in each cell
// of the tile, on which the locations have each description.
Rows exact_rows(const Subject& subject, const Region& domain, const Tile& tile,
                const Runner& runner);

}  // namespace gpp
