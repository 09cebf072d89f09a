#include "sampler/metropolis.h"

namespace gpp {

void Metropolis::run(std::int64_t steps) {
  const double below_step = moves_.shift * moves_.local;
  const double below_death = moves_.shift + (1 - moves_.shift) * moves_.death;
  for (std::int64_t i = 0; i < steps; ++i) {
    runner_.check();
    const double choice = random_.uniform();
    if (choice >= below_death) {
      birth();
    } else if (state_.free() == 0) {
      continue;
    } else if (choice < below_step) {
      step();
    } else if (choice < moves_.shift) {
      jump();
    } else {
      death();
    }
  }
}

void Metropolis::birth() {
  if (propose(sources_.births, -1) &&
      accept(odds_ / (state_.free() + 1), new_.energy)) {
    state_.add(new_);
  }
}

void Metropolis::death() {
  const int id = state_.pick(random_);
  state_.weigh_point(id, old_);
  if (accept(state_.free() / odds_, -old_.energy)) state_.remove(id, old_);
}

void Metropolis::jump() {
  const int id = state_.pick(random_);
  if (!propose(sources_.like(state_.points()[id]), id)) return;
  state_.weigh_point(id, old_);
  if (accept(1, new_.energy - old_.energy)) state_.move(id, old_, new_);
}

// The length is itself random, so that dense and sparse parts both move.
void Metropolis::step() {
  const Model& model = state_.model();
  const int id = state_.pick(random_);
  const Site from = state_.points()[id];
  const double span = moves_.step * random_.uniform();
  const double dx = random_.between(-span, span);
  Site to{from.at + Vec{dx, random_.between(-span, span)}, from.mark};
  if (model.space.periodic) {
    const Vec centre = model.space.frame.centre();
    to.at = centre + model.space.wrap(to.at - centre);
  }
  if (!sources_.box.contains(to.at) || !model.window.contains(to.at) ||
      !state_.weigh(to, id, new_)) {
    return;
  }
  state_.weigh_point(id, old_);
  const double trend =
      model.trend.is_flat() ? 1 : model.trend(to) / model.trend(from);
  if (accept(trend, new_.energy - old_.energy)) state_.move(id, old_, new_);
}

bool Metropolis::scatter(const Births& births, int count) {
  constexpr int kPatience = 200000;
  for (int misses = 0; count > 0;) {
    runner_.check();
    if (propose(births, -1)) {
      state_.add(new_);
      misses = 0;
      --count;
    } else if (++misses > kPatience) {
      return false;
    } else if (misses > 20 && state_.free() > 0) {
      step();
    }
  }
  return true;
}

void Metropolis::sow() {
  constexpr int kPatience = 50;
  double left = sources_.births.mass() - random_.exponential();
  for (int misses = 0; left > 0 && misses < kPatience;) {
    runner_.check();
    left -= random_.exponential();
    const Site u = sources_.births.draw(random_);
    const bool inside = state_.model().window.contains(u.at);
    if (inside && state_.weigh(u, -1, new_) && accept(1, new_.energy)) {
      state_.add(new_);
      misses = 0;
    } else {
      ++misses;
    }
  }
}

}  // namespace gpp
