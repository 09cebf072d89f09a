#pragma once

#include <cstdint>
#include <vector>

#include "sampler/company.h"
#include "sampler/state.h"

namespace gpp {

// The mix of Metropolis-Hastings proposals.
struct Moves {
  double shift;     // the probability of a shift
  double death;     // of a death, given that it is not a shift
  double local;     // that a shift is a short step, not a jump to anywhere
  double step;      // the longest short step, in x and in y
  bool keep_types;  // whether a jump must keep the point's type
  Company company;
};

// The laws from which new points come, in one box. Threads share it.
struct Sources {
  // Of the one slice given, or of all.
  Sources(const TrendTable& trend, const Box& within, int only_slice,
          bool each_type)
      : box(within), births(trend, within, only_slice) {
    for (int type = 0; each_type && type < trend.slices(); ++type) {
      by_type.emplace_back(trend, within, type);
    }
  }

  const Births& like(const Site& u) const {
    return by_type.empty() ? births : by_type[static_cast<int>(u.mark)];
  }

  Box box;
  Births births;
  std::vector<Births> by_type;  // empty unless types are kept
};

// A Markov chain whose stationary law is the model's.
class Chain {
 public:
  virtual ~Chain() = default;

  // Two runs in a row give the same state as one run of their joint length.
  virtual void run(std::int64_t steps) = 0;

  // The number of free points, then their sufficient statistic.
  virtual std::vector<double> summary() const = 0;
  virtual std::vector<Site> sites() const = 0;
};

// A chain that works on one State.
class StateChain : public Chain {
 public:
  StateChain(State& state, const Sources& sources, Random& random,
             Runner& runner)
      : state_(state),
        sources_(sources),
        random_(random),
        runner_(runner),
        old_(state.new_trial()),
        new_(state.new_trial()) {}

  std::vector<double> summary() const override {
    std::vector<double> out = state_.total();
    out.insert(out.begin(), state_.free());
    return out;
  }
  std::vector<Site> sites() const override { return state_.free_sites(); }

 protected:
  // Draws new_ from the trend; false if it can never be born.
  template <bool kCount = false>
  bool propose(const Births& births, int absent) {
    const Site u = births.draw(random_);
    return state_.model().window.contains(u.at) &&
           state_.weigh<kCount>(u, absent, new_);
  }

  // True with probability min(1, factor * exp(energy)).
  bool accept(double factor, double energy) {
    return random_.uniform() < factor * std::exp(energy);
  }

  State& state_;
  const Sources& sources_;
  Random& random_;
  Runner& runner_;
  Trial old_;
  Trial new_;
};

}  // namespace gpp
