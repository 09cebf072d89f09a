#pragma once

#include "interaction/configuration.h"
#include "partition/tile.h"
#include "quadrature/rows.h"

namespace gpp {

// For a step-function interaction: the exact area of the domain, in each cell
// of the tile, on which the statistic takes each of its values.
Rows exact_rows(const Configuration& x, double mark, const Region& domain,
                const Tile& tile, const Runner& runner);

}  // namespace gpp
