#include "sampler/metropolis.h"

namespace gpp {

// A step's length is itself random, so that dense and sparse parts both move.
void Metropolis::roll() {
  Random random = random_;
  const auto part = [](std::uint64_t bits, unsigned first, unsigned count) {
    const auto value =
        static_cast<std::int64_t>(bits >> first) & ((1LL << count) - 1);
    return (static_cast<double>(value) + 0.5) /
           static_cast<double>(1LL << count);
  };
  for (Dice& dice : dice_) {
    const std::uint64_t a = random.bits();
    const std::uint64_t b = random.bits();
    const std::uint64_t c = random.bits();
    dice.pick = part(a, 0, 48);
    dice.choice = part(b, 0, 24);
    dice.test = part(b, 24, 40);
    dice.step = (2 * moves_.step * part(a, 48, 16)) *
                Vec{part(c, 0, 32) - 0.5, part(c, 32, 32) - 0.5};
  }
  random_ = random;
  used_ = 0;
}

// Whether test < factor * exp(energy). Two cheap bounds on exp(x), one on each
// side, settle most cases.
bool Metropolis::passes(double test, double factor, double energy) {
  if (test < factor * (1 + energy)) return true;
  if (energy < 0 && test * (1 - energy * (1 - energy / 2)) > factor)
    return false;
  return test < factor * std::exp(energy);
}

void Metropolis::run(std::int64_t steps) {
  if (!use_wide) {
    loop<false>(steps);
  } else if (state_.counts_only()) {
    wide_loop<true>(steps);
  } else {
    wide_loop<false>(steps);
  }
}

template <bool kCount>
void Metropolis::wide_loop(std::int64_t steps) {
  loop<kCount>(steps);
}

template <bool kCount>
void Metropolis::loop(std::int64_t steps) {
  const double below_step = moves_.shift * moves_.local;
  const double below_death = moves_.shift + (1 - moves_.shift) * moves_.death;
  for (std::int64_t i = 0; i < steps; ++i) {
    runner_.check();
    const Dice& dice = next_dice();
    if (dice.choice >= below_death) {
      birth<kCount>(dice);
    } else if (state_.free() == 0) {
      continue;
    } else if (dice.choice < below_step) {
      step<kCount>(dice);
    } else if (dice.choice < moves_.shift) {
      jump<kCount>(dice);
    } else {
      death<kCount>(dice);
    }
  }
}

// Wraps a site onto a torus; false if it is not among the free places.
bool Metropolis::place(Site& u) const {
  const Model& model = state_.model();
  if (model.space.periodic) {
    const Vec centre = model.space.frame.centre();
    u.at = centre + model.space.wrap(u.at - centre);
  }
  return sources_.box.contains(u.at) && model.window.contains(u.at);
}

// Draws new_ about a free point; false if it can never be born.
bool Metropolis::propose_company(const Dice& dice) {
  if (state_.free() == 0) return false;
  const Site& parent = state_.points()[picked(dice)];
  Site u{parent.at + moves_.company.draw(random_), parent.mark};
  return place(u) && state_.weigh(u, -1, new_);
}

// The density with which a birth is proposed at a site, over that which the
// trend alone would give, when there are this many other free points.
double Metropolis::favour(const Trial& trial, int others) const {
  const Company& company = moves_.company;
  if (company.share == 0) return 1;
  int parents = 0;
  for (const Neighbour& n : trial.near) {
    const bool is_parent = company.holds(n.d2) && n.id >= state_.fixed() &&
                           state_.points()[n.id].mark == trial.u.mark;
    parents += is_parent ? 1 : 0;
  }
  if (parents == 0) return 1 - company.share;
  const double plain = state_.model().trend(trial.u) / sources_.births.mass();
  return 1 - company.share +
         company.share * parents / (others * company.area() * plain);
}

template <bool kCount>
void Metropolis::birth(const Dice& dice) {
  const double share = kCount ? 0 : moves_.company.share;
  const bool found = share > 0 && random_.uniform() < share
                         ? propose_company(dice)
                         : propose<kCount>(sources_.births, -1);
  if (!found) return;
  const double bias = kCount ? 1 : favour(new_, state_.free());
  if (passes(dice.test * (state_.free() + 1) * bias, odds_, new_.energy)) {
    state_.add<kCount>(new_);
  }
}

template <bool kCount>
void Metropolis::death(const Dice& dice) {
  const int id = picked(dice);
  state_.weigh_point<kCount>(id, old_);
  const double bias = kCount ? 1 : favour(old_, state_.free() - 1);
  if (passes(dice.test * odds_, state_.free() * bias, -old_.energy)) {
    state_.remove<kCount>(id, old_);
  }
}

template <bool kCount>
void Metropolis::jump(const Dice& dice) {
  const int id = picked(dice);
  if (!propose<kCount>(sources_.like(state_.points()[id]), id)) return;
  state_.weigh_point<kCount>(id, old_);
  if (passes(dice.test, 1, new_.energy - old_.energy))
    state_.move<kCount>(id, old_, new_);
}

template <bool kCount>
void Metropolis::step(const Dice& dice) {
  const Model& model = state_.model();
  const int id = picked(dice);
  const Site& from = state_.points()[id];
  Site to{from.at + dice.step, from.mark};
  if (!place(to) || !state_.weigh<kCount>(to, id, new_)) return;
  state_.weigh_point<kCount>(id, old_);
  const double trend =
      model.trend.is_flat() ? 1 : model.trend(to) / model.trend(from);
  if (passes(dice.test, trend, new_.energy - old_.energy)) {
    state_.move<kCount>(id, old_, new_);
  }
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
      step<false>(next_dice());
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
