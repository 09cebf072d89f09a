#pragma once

#include <array>

#include "sampler/chain.h"

namespace gpp {

// Births, deaths and shifts (Geyer and Moller 1994). New points come from the
// trend, which then cancels from the Hastings ratio; or from the Company of
// another point.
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
  // The random numbers of one proposal. Drawing them ahead, in batches, takes
  // them off the path that the processor waits on.
  struct Dice {
    double choice;
    double pick;
    double test;
    Vec step;
  };

  const Dice& next_dice() {
    if (used_ == dice_.size()) roll();
    return dice_[used_++];
  }
  void roll();
  static bool passes(double test, double factor, double energy);
  bool place(Site& u) const;
  bool propose_company(const Dice& dice);
  double favour(const Trial& trial, int others) const;
  int picked(const Dice& dice) const {
    return state_.fixed() + static_cast<int>(dice.pick * state_.free());
  }

  // kCount is State's; the wide loop is the same code, compiled for AVX2.
  template <bool kCount>
  void loop(std::int64_t steps);
  template <bool kCount>
  GPP_WIDE __attribute__((flatten)) void wide_loop(std::int64_t steps);
  template <bool kCount>
  void birth(const Dice& dice);
  template <bool kCount>
  void death(const Dice& dice);
  template <bool kCount>
  void jump(const Dice& dice);
  template <bool kCount>
  void step(const Dice& dice);

  std::array<Dice, 64> dice_{};
  std::size_t used_ = dice_.size();
  Moves moves_;
  double odds_ = 0;  // the Hastings ratio of a birth is odds exp(energy) / n
};

}  // namespace gpp
