#pragma once

#include "interaction/configuration.h"
#include "partition/tile.h"
#include "quadrature/rows.h"
#include "runtime/random.h"

namespace gpp {

// For any interaction: a randomly shifted lattice of nodes at most `spacing`
// apart. Each line is first cut at the cells, the domain's edges and the
// statistic's jumps, so that slivers get their exact length. The rule is
// unbiased, and two draws of it show its error. With `located`, each node is a
// row of its own and records its place.
Rows scanned_rows(const Configuration& x, double mark, const Region& domain,
                  const Tile& tile, Vec spacing, bool located, Random& random,
                  const Runner& runner);

}  // namespace gpp
