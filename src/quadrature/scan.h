#pragma once

#include "partition/partition.h"
#include "quadrature/rows.h"
#include "runtime/random.h"

namespace gpp {

struct Lattice {
  Vec spacing;
  // Each node is a row of its own, and records its place.
  bool located;
  // The lines come in mirrored pairs. A small piece has so few that correcting
  // the ends, as an even lattice does, would bias the integral of a curve.
  bool mirrored;
};

// For any interaction: a randomly shifted lattice of nodes. Each line is first
// cut at the cells, the domain's edges and the statistic's jumps, so that
// slivers get their exact length. Two draws of the rule show its error.
Rows scanned_rows(const Subject& subject, const Region& domain,
                  const Piece& piece, const Lattice& lattice, Random& random,
                  const Runner& runner);

}  // namespace gpp
