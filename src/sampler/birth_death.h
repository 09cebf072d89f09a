#pragma once

#include "sampler/chain.h"

// The schemes of Baddeley and van Lieshout (1995), section 4. The two in
// continuous time stop at a time, not after a number of events, which would
// favour the states that are left quickly. A step is a fixed stretch of time.

namespace gpp {

// Each point dies at rate 1. Births come at the rate of the conditional
// intensity, by thinning those at its ceiling.
class ConstantDeath final : public StateChain {
 public:
  using StateChain::StateChain;
  void run(std::int64_t steps) override;

 private:
  double wait_ = -1;  // until the next event, in steps; negative if not drawn
};

// Births come at the rate of the trend. A point dies at rate exp(-theta . T),
// which is kept in a tree of partial sums.
class ConstantBirth final : public StateChain {
 public:
  ConstantBirth(State& state, const Sources& sources, Random& random,
                Runner& runner);
  void run(std::int64_t steps) override;

 private:
  void event();
  void set_rate(int id, double rate);
  void update_rate(int id);
  void update_around(Vec at);
  int pick_by_rate();

  std::vector<double> sums_;  // a binary heap, with the rates as its leaves
  Neighbours affected_;
  double wait_ = -1;
};

// Ripley's scheme for a fixed number: a point dies, and another is born from
// the conditional intensity, by rejection.
class Alternating final : public StateChain {
 public:
  using StateChain::StateChain;
  void run(std::int64_t steps) override;
};

}  // namespace gpp
