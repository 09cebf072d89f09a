#pragma once

#include <string>
#include <vector>

#include "sampler/chain.h"

namespace gpp {

// How to run one chain; see rmhcontrol() in R.
struct Control {
  std::string method;
  Moves moves;
  int only_slice;           // of the marks that are free; -1 for all
  std::int64_t steps;       // negative to run until the trace has settled
  std::int64_t save_every;  // 0 for no snapshots
  std::int64_t save_from;
  double most_sweeps;  // the limit when running until settled
  // The points to scatter at the start: one total, a count for each type, or
  // nothing. With `sow`, there are as many as one pass of births leaves.
  std::vector<int> counts;
  bool sow;
  bool track;  // whether to record every step
};

struct Outcome {
  std::vector<Site> sites;
  std::vector<double> trace;  // for each record: the step, then the summary
  std::vector<std::vector<Site>> saved;
  std::vector<double> saved_summaries;
  bool settled = true;
  bool placed = true;  // whether the start got all its points
};

Outcome run_chain(const Model& model, const Sources& sources,
                  const Control& control, std::vector<Site> fixed,
                  const std::vector<Site>& start, std::uint64_t seed,
                  Runner& runner);

}  // namespace gpp
