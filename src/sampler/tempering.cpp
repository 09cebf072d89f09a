#include "sampler/tempering.h"

namespace gpp {

// d log Z / d log a is the mean count, and levels overlap when log a steps by
// the inverse of the count's standard deviation. The ladder ends once the
// pattern has lost 40% of its points.
Tempering::Tempering(State& state, const Sources& sources, const Moves& moves,
                     Random& random, Runner& runner)
    : Metropolis(state, sources, moves, random, runner),
      stay_(std::max(state.free(), 20)),
      stay_left_(stay_) {
  constexpr int kSamples = 400;
  constexpr int kMostLevels = 200;
  Metropolis::run(stay_ * kSamples);
  double full = 0;
  double last_mean = 0;
  for (double log_activity = 0; length(levels_) < kMostLevels;) {
    set_activity(std::exp(log_activity));
    double mean = 0;
    double square = 0;
    for (int i = 0; i < kSamples; ++i) {
      Metropolis::run(stay_);
      const double n = state.free();
      mean += n / kSamples;
      square += n * n / kSamples;
    }
    Level level{log_activity, 0};
    if (levels_.empty()) {
      full = mean;
    } else {
      const Level& above = levels_.back();
      level.log_weight =
          above.log_weight +
          (above.log_activity - log_activity) * (mean + last_mean) / 2;
    }
    levels_.push_back(level);
    if (mean <= 0.6 * full) break;
    last_mean = mean;
    log_activity -= 1 / std::sqrt(std::max(square - mean * mean, 1.0));
  }
  for (level_ = length(levels_) - 1; level_ > 0;) {
    set_activity(std::exp(levels_[--level_].log_activity));
    Metropolis::run(stay_ * kSamples / 4);
  }
}

void Tempering::change_level() {
  const int next = level_ + (random_.uniform() < 0.5 ? -1 : 1);
  if (next < 0 || next >= length(levels_)) return;
  const Level& from = levels_[level_];
  const Level& to = levels_[next];
  if (accept(1, state_.free() * (to.log_activity - from.log_activity) +
                    to.log_weight - from.log_weight)) {
    level_ = next;
    set_activity(std::exp(to.log_activity));
  }
}

void Tempering::run(std::int64_t steps) {
  while (steps > 0) {
    if (stay_left_ == 0) {
      change_level();
      stay_left_ = stay_;
    }
    const std::int64_t now =
        level_ == 0 ? std::min(steps, stay_left_) : stay_left_;
    Metropolis::run(now);
    stay_left_ -= now;
    if (level_ == 0) steps -= now;
  }
}

}  // namespace gpp
