#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "interaction/scene.h"
#include "partition/partition.h"
#include "quadrature/rows.h"

namespace gpp {

// How finely to integrate each tile; see quad-plan.R.
struct Plan {
  struct Entry {
    Box box;
    int cells;  // a side, for the trend
    int lines;  // a side, for the statistic; 0 asks for exact areas
    std::uint64_t seed;
  };

  std::vector<Entry> tiles;
  Partition partition;
  // The type that is integrated, and whether it stands for all that are alike.
  int type = 0;
  bool for_all = false;
  // The ends of the range of continuous marks and, between them, the marks at
  // which the trend jumps. Empty for types.
  std::vector<double> mark_breaks;
  bool located = false;
};

// A cell, for one mark and one draw of the rule. The trend is averaged over
// two uniform points, whose difference shows the error. In a rectangle they lie
// opposite each other.
struct Cell {
  std::array<Vec, 2> node;
  double mark;
  int draw;  // +1 or -1; 0 if the areas are exact
};

// One tile's share of a quadrature scheme: rows that refer to its cells.
struct Patch {
  std::vector<Cell> cells;
  Rows rows;
};

std::vector<Patch> integrate(const Scene& scene, const Region& domain,
                             const Plan& plan, Runner& runner);

}  // namespace gpp
