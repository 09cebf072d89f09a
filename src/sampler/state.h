#pragma once

#include <utility>
#include <vector>

#include "interaction/configuration.h"
#include "sampler/model.h"

namespace gpp {

// A site weighed against a state.
struct Trial {
  Site u;
  double energy = 0;  // theta . T
  std::vector<double> statistic;
  Neighbours near;
};

// The state of a chain: points that are held fixed, then those that are free,
// and the sufficient statistic of the free ones. Every chain changes it through
// these members. Trials are spent by any change.
class State {
 public:
  // With `whole`, the statistic includes the starting points; without, it
  // counts from them, and they are quicker to load.
  State(const Model& model, const Space& space, std::vector<Site> fixed,
        const std::vector<Site>& free, bool whole, const Runner& runner)
      : model_(model),
        fixed_(length(fixed)),
        x_(model.interaction, space,
           joined(std::move(fixed), whole ? std::vector<Site>{} : free),
           runner),
        total_(model.interaction.size()),
        radius_(model.interaction.search_radius()) {
    if (!whole) return;
    Trial trial = new_trial();
    for (const Site& u : free) {
      runner.check();
      if (!weigh(u, -1, trial)) throw GaveUp("start");
      add(trial);
    }
  }

  const Model& model() const { return model_; }
  const PointSet& points() const { return x_.points(); }
  int fixed() const { return fixed_; }
  int free() const { return x_.size() - fixed_; }
  const std::vector<double>& total() const { return total_; }
  std::vector<Site> free_sites() const {
    return {points().sites().begin() + fixed_, points().sites().end()};
  }
  std::vector<Site> fixed_sites() const {
    return {points().sites().begin(), points().sites().begin() + fixed_};
  }
  int pick(Random& random) const { return fixed_ + random.below(free()); }
  Trial new_trial() const { return {{}, 0, std::vector<double>(total_), {}}; }

  // Whether the statistic is just a count of neighbours. The members below may
  // then take kCount, which spares them the list.
  bool counts_only() const {
    return model_.interaction.is_count() && !points().space().periodic &&
           model_.type_energy.empty();
  }

  // False if the intensity at u, without the point `absent`, is zero.
  template <bool kCount = false>
  bool weigh(const Site& u, int absent, Trial& trial) const {
    trial.u = u;
    if constexpr (kCount) {
      const bool own =
          absent >= 0 && norm2(points()[absent].at - u.at) <= radius_ * radius_;
      return weigh_count(own ? 1 : 0, trial);
    }
    if (!x_.change(u, absent, trial.near, trial.statistic.data())) {
      trial.energy = -kInf;
      return false;
    }
    trial.energy = model_.energy(trial.statistic.data());
    if (!model_.type_energy.empty()) {
      trial.energy += model_.type_energy[static_cast<int>(u.mark)];
    }
    return trial.energy > Model::kForbidden;
  }

  template <bool kCount = false>
  void weigh_point(int id, Trial& trial) const {
    if constexpr (kCount) {
      trial.u.at = points()[id].at;
      weigh_count(1, trial);
    } else {
      weigh(points()[id], id, trial);
    }
  }

  template <bool kCount = false>
  void add(const Trial& born) {
    if (x_.size() >= model_.most_points) throw GaveUp("points");
    if (free() >= model_.runaway.points) throw GaveUp("crowded");
    if (born.energy > model_.runaway.energy) throw GaveUp("clumped");
    x_.add(born.u, born.near);
    tally<kCount>(born, 1);
  }

  template <bool kCount = false>
  void remove(int id, const Trial& dead) {
    x_.remove(id, dead.near);
    tally<kCount>(dead, -1);
  }

  template <bool kCount = false>
  void move(int id, const Trial& from, const Trial& to) {
    x_.move(id, from.near, to.u, to.near);
    tally<kCount>(from, -1);
    tally<kCount>(to, 1);
  }

  void retune() { x_.retune(); }

 private:
  static std::vector<Site> joined(std::vector<Site> first,
                                  const std::vector<Site>& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  }

  bool weigh_count(int own, Trial& trial) const {
    const double count = points().grid().count(trial.u.at, radius_) - own;
    trial.statistic[0] = count;
    trial.energy = model_.theta[0] * count;
    return trial.energy > Model::kForbidden;
  }

  template <bool kCount>
  void tally(const Trial& trial, double sign) {
    const int size = kCount ? 1 : length(total_);
    for (int k = 0; k < size; ++k) total_[k] += sign * trial.statistic[k];
  }

  const Model& model_;
  int fixed_;
  Configuration x_;
  std::vector<double> total_;
  double radius_;
};

}  // namespace gpp
