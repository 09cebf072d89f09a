#pragma once

#include <memory>

#include "posterior/posterior.h"
#include "sampler/chain.h"
#include "sampler/perfect.h"

namespace gpp {

// The parameters are the trend's coefficients, then the interaction's.
struct ExchangeProblem {
  struct Stage {
    int slice;  // the free type, or -1 for all
    std::vector<Site> fixed;
    std::vector<Site> data;  // the observed free points
  };

  const Model& model;  // its trend's values and coefficients are replaced
  Vector design;       // of each entry of the trend table, entry by entry
  Vector offset;
  std::vector<Stage> stages;
  Vector observed;  // the data's sufficient statistic
  // What a unit of each interaction coefficient, up or down, adds to the
  // ceiling.
  Vector rise;
  Vector fall;
  PerfectLimits limits;
  // If above 0, a chain of this many steps from the data replaces the exact
  // draw.
  std::int64_t steps;
  Moves moves;
  int updates;  // of the parameters, for each draw that is kept
  // A wide normal guess at the posterior: its centre and rows that whiten it.
  Vector centre;
  std::vector<Vector> whiten;
  std::vector<Vector> directions;
};

// The sufficient statistic of one draw from the model at `theta`.
Vector exchange_draw(const ExchangeProblem& problem, const Vector& theta,
                     Random& random, Runner& runner);

// The exchange algorithm (Murray, Ghahramani and MacKay 2006): an exact draw at
// the proposed parameters cancels the normalising constants.
std::unique_ptr<PosteriorChain> exchange_chain(const ExchangeProblem& problem,
                                               const Prior& prior, Vector start,
                                               Random& random, Runner& runner);

}  // namespace gpp
