#include "sampler/birth_death.h"

namespace gpp {
namespace {

// Runs a jump process for `steps` units of time, in which rate() is measured.
template <class Rate, class Event>
void run_clock(std::int64_t steps, double& wait, Random& random,
               const Runner& runner, Rate&& rate, Event&& event) {
  for (std::int64_t i = 0; i < steps; ++i) {
    for (double left = 1;;) {
      runner.check();
      if (wait < 0) wait = random.exponential() / rate();
      if (wait > left) {
        wait -= left;
        break;
      }
      left -= wait;
      wait = -1;
      event();
    }
  }
}

}  // namespace

// A step lasts as long as half a proposed birth takes on average.
void ConstantDeath::run(std::int64_t steps) {
  const double ceiling = state_.model().ceiling;
  const double births = sources_.births.mass() * std::exp(ceiling);
  const auto rate = [&] { return (births + state_.free()) / (2 * births + 1); };
  run_clock(steps, wait_, random_, runner_, rate, [&] {
    if (random_.uniform() * (births + state_.free()) >= births) {
      const int id = state_.pick(random_);
      state_.weigh_point(id, old_);
      state_.remove(id, old_);
    } else if (propose(sources_.births, -1) &&
               accept(1, new_.energy - ceiling)) {
      state_.add(new_);
    }
  });
}

ConstantBirth::ConstantBirth(State& state, const Sources& sources,
                             Random& random, Runner& runner)
    : StateChain(state, sources, random, runner), sums_(2) {
  for (int id = state.fixed(); id < state.points().size(); ++id) {
    runner.check();
    update_rate(id);
  }
}

void ConstantBirth::set_rate(int id, double rate) {
  while (id >= length(sums_) / 2) {
    const int half = length(sums_) / 2;
    std::vector<double> wider(2 * sums_.size());
    std::copy(sums_.begin() + half, sums_.end(), wider.begin() + length(sums_));
    for (std::size_t i = sums_.size() - 1; i > 0; --i) {
      wider[i] = wider[2 * i] + wider[2 * i + 1];
    }
    sums_.swap(wider);
  }
  std::size_t node = sums_.size() / 2 + id;
  sums_[node] = rate;
  for (node /= 2; node > 0; node /= 2) {
    sums_[node] = sums_[2 * node] + sums_[2 * node + 1];
  }
}

void ConstantBirth::update_rate(int id) {
  state_.weigh_point(id, old_);
  set_rate(id, std::exp(std::min(-old_.energy, 600.0)));
}

void ConstantBirth::update_around(Vec at) {
  state_.points().gather(at, state_.model().interaction.reach(), -1, affected_);
  for (const Neighbour& n : affected_) {
    if (n.id >= state_.fixed()) update_rate(n.id);
  }
}

int ConstantBirth::pick_by_rate() {
  std::size_t node = 1;
  while (node < sums_.size() / 2) {
    const bool right = random_.uniform() * sums_[node] >= sums_[2 * node];
    node = 2 * node + (right ? 1 : 0);
  }
  return static_cast<int>(node - sums_.size() / 2);
}

void ConstantBirth::event() {
  const double births = sources_.births.mass();
  if (random_.uniform() * (births + sums_[1]) < births) {
    if (!propose(sources_.births, -1)) return;
    state_.add(new_);
    update_around(new_.u.at);
    return;
  }
  const int id = pick_by_rate();
  const int last = state_.points().size() - 1;
  state_.weigh_point(id, old_);
  const Vec at = old_.u.at;
  state_.remove(id, old_);
  set_rate(id, sums_[sums_.size() / 2 + last]);
  set_rate(last, 0);
  update_around(at);
}

void ConstantBirth::run(std::int64_t steps) {
  const double births = sources_.births.mass();
  run_clock(
      steps, wait_, random_, runner_,
      [&] { return (births + sums_[1]) / (2 * births + 1); }, [&] { event(); });
}

void Alternating::run(std::int64_t steps) {
  constexpr int kPatience = 10000000;
  const double ceiling = state_.model().ceiling;
  for (std::int64_t i = 0; i < steps && state_.free() > 0; ++i) {
    const int id = state_.pick(random_);
    const Births& births = sources_.like(state_.points()[id]);
    for (int tries = 0;
         !propose(births, id) || !accept(1, new_.energy - ceiling); ++tries) {
      runner_.check();
      if (tries == kPatience) throw GaveUp("rejection");
    }
    runner_.check();
    state_.weigh_point(id, old_);
    state_.move(id, old_, new_);
  }
}

}  // namespace gpp
