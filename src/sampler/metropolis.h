#pragma once

#include "sampler/chain.h"

namespace gpp {

// Births, deaths and shifts (Geyer and Moller 1994). New points come from the
// trend, which then cancels from the Hastings ratio.
class Metropolis : public StateChain {
 public:
  Metropolis(State& state, const Sources& sources, const Moves& moves,
             Random& random, Runner& runner)
      : StateChain(state, sources, random, runner), moves_(moves) {
    set_activity(1);
  }

  void run(std::int64_t steps) override;

  // Adds `count` points from `births`, each wherever it is allowed, shuffling
  // the others to make room. False if it gives up.
  bool scatter(const Births& births, int count);

  // One pass of births, each kept with probability exp(theta . T): a cheap
  // start that is close to equilibrium for a repulsive model.
  void sow();

 protected:
  // Multiplies the trend by `factor`.
  void set_activity(double factor) {
    odds_ = factor * sources_.births.mass() * moves_.death / (1 - moves_.death);
  }

 private:
  void birth();
  void death();
  void jump();
  void step();

  Moves moves_;
  double odds_ = 0;  // the Hastings ratio of a birth is odds exp(energy) / n
};

}  // namespace gpp
