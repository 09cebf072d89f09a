#include "sampler/perfect.h"

#include <deque>

namespace gpp {
namespace {

// A point of the dominating process. Its times count back from the present.
struct Life {
  Site u;
  double death;      // 0 if it is still alive
  double threshold;  // it joins a pattern if its energy is at least this
  int id;            // in the upper process, or -1
};

struct Birth {
  double time;
  int life;
};

// The dominating process is Poisson, at the ceiling of the conditional
// intensity, with lifetimes of mean 1. It is reversible, so it can be drawn
// backwards and extended without changing what is already drawn.
class Past {
 public:
  Past(const Model& model, const Births& births, double most, Random& random)
      : model_(model),
        source_(births),
        rate_(births.mass() * std::exp(model.ceiling)),
        most_(most),
        random_(random) {
    if (!(rate_ <= most)) throw GaveUp("coupling");
    double count = random.exponential();
    while (count < rate_) {
      add(0);
      count += random.exponential();
    }
    next_death_ = random.exponential() / rate_;
  }

  double rate() const { return rate_; }

  void extend(double time, const Runner& runner) {
    if (rate_ * (time + 1) > most_) throw GaveUp("coupling");
    while (next_death_ < time) {
      runner.check();
      add(next_death_);
      next_death_ += random_.exponential() / rate_;
    }
    // Births before the last start were sorted then, and no new one is later.
    const auto earlier = std::partition_point(
        births.begin(), births.end(),
        [&](const Birth& birth) { return birth.time < sorted_to_; });
    std::sort(earlier, births.end(), [&](const Birth& a, const Birth& b) {
      runner.check();
      return a.time < b.time;
    });
    sorted_to_ = time;
  }

  std::deque<Life> lives;     // latest death first
  std::vector<Birth> births;  // latest first

 private:
  void add(double death) {
    const Site u = source_.draw(random_);
    if (!model_.window.contains(u.at)) return;
    births.push_back(
        {death + random_.exponential(), static_cast<int>(lives.size())});
    lives.push_back({u, death, model_.ceiling - random_.exponential(), -1});
  }

  const Model& model_;
  const Births& source_;
  double rate_;
  double most_;
  Random& random_;
  double next_death_ = 0;
  double sorted_to_ = 0;
};

// An upper and a lower process, which hold between them every chain started at
// one time in the past. The lower is the marked part of the upper.
class Sandwich {
 public:
  Sandwich(const Model& model, const std::vector<Site>& fixed, Past& past)
      : model_(model),
        past_(past),
        upper_(model.space, model.interaction.reach(), 0, fixed),
        members_(fixed.size(), {-1, true}) {}

  // Whether the two agree at the present.
  bool coalesces(double start, const Runner& runner) {
    int dying = static_cast<int>(past_.lives.size()) - 1;
    const auto die_until = [&](double time) {
      for (; dying >= 0 && past_.lives[dying].death > time; --dying) {
        remove(past_.lives[dying]);
      }
    };
    for (auto it = past_.births.rbegin(); it != past_.births.rend(); ++it) {
      runner.check();
      if (it->time >= start) {
        add(it->life, false);
      } else {
        die_until(it->time);
        offer(it->life);
      }
    }
    die_until(0);
    return std::all_of(members_.begin(), members_.end(),
                       [](const Member& member) { return member.sure; });
  }

  std::vector<Site> sites(int fixed) const {
    return {upper_.sites().begin() + fixed, upper_.sites().end()};
  }

 private:
  struct Member {
    int life;
    bool sure;  // in the lower process too
  };

  void offer(int index) {
    Life& life = past_.lives[index];
    upper_.gather(life.u.at, model_.interaction.reach(), -1, many_);
    const auto end =
        std::partition(many_.begin(), many_.end(),
                       [&](const Neighbour& n) { return members_[n.id].sure; });
    few_.assign(many_.begin(), end);
    const Interval energy = model_.interaction.bounds(
        {{life.u, few_, upper_}, {life.u, many_, upper_}}, model_.theta.data());
    life.id = -1;
    if (energy.high >= life.threshold) add(index, energy.low >= life.threshold);
  }

  void add(int index, bool sure) {
    past_.lives[index].id = upper_.size();
    upper_.add(past_.lives[index].u);
    members_.push_back({index, sure});
  }

  void remove(const Life& life) {
    const int id = life.id;
    if (id < 0) return;
    upper_.remove(id);
    members_[id] = members_.back();
    past_.lives[members_[id].life].id = id;
    members_.pop_back();
  }

  const Model& model_;
  Past& past_;
  PointSet upper_;
  std::vector<Member> members_;
  Neighbours few_;
  Neighbours many_;
};

}  // namespace

std::vector<Site> draw_perfect(const Model& model, const Births& births,
                               const std::vector<Site>& fixed,
                               const PerfectLimits& limits, Random& random,
                               const Runner& runner) {
  Past past(model, births, limits.points, random);
  // Nothing coalesces until the first points have died, after about log(rate).
  double start = 1.5 * std::log(past.rate() + 2);
  while (start <= limits.time) {
    past.extend(start, runner);
    Sandwich sandwich(model, fixed, past);
    if (sandwich.coalesces(start, runner)) return sandwich.sites(length(fixed));
    start *= 2;
  }
  throw GaveUp("coupling");
}

}  // namespace gpp
