#pragma once

#include "sampler/metropolis.h"

namespace gpp {

// Simulated tempering in the activity. Level k multiplies the trend by a_k < 1,
// where the pattern is loose enough to rearrange; level 0 is the model. Only
// steps at level 0 count, and the chain watched there alone has the model's
// law. A pilot run spaces the levels and weighs them.
class Tempering final : public Metropolis {
 public:
  Tempering(State& state, const Sources& sources, const Moves& moves,
            Random& random, Runner& runner);
  void run(std::int64_t steps) override;

 private:
  struct Level {
    double log_activity;
    double log_weight;  // minus the log normalising constant, roughly
  };

  void change_level();

  std::vector<Level> levels_;
  int level_ = 0;
  std::int64_t stay_;  // steps between proposals to change level
  std::int64_t stay_left_;
};

}  // namespace gpp
