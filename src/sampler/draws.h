#pragma once

#include <cstdint>
#include <vector>

#include "sampler/chain.h"
#include "sampler/survey.h"

namespace gpp {

// How to draw the sufficient statistic from a Metropolis-Hastings chain.
struct DrawPlan {
  Moves moves;
  int only_slice;    // of the marks that are free; -1 for all
  std::int64_t gap;  // the steps before each draw
  int count;
  bool keep_points;  // whether R needs the points of each draw
  std::vector<Site> fixed;
  // A typical state. It lays out a chain in blocks, since blocks that followed
  // the start would bias a chain that is run in many short stretches.
  std::vector<Site> typical;
};

struct Draws {
  Survey::Findings findings;
  std::vector<Site> points;  // patch by patch, draw by draw
  std::vector<Site> last;
};

Draws draw_statistics(const Survey& survey, const Sources& sources,
                      const DrawPlan& plan, const std::vector<Site>& start,
                      std::uint64_t seed, Runner& runner);

}  // namespace gpp
