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
  // With `tally`, the statistic includes the starting points; without, it
  // counts from them, and they are quicker to load.
  State(const Model& model, const Space& space, std::vector<Site> fixed,
        const std::vector<Site>& free, bool tally, const Runner& runner)
      : model_(model),
        fixed_(length(fixed)),
        x_(model.interaction, space,
           joined(std::move(fixed), tally ? std::vector<Site>{} : free),
           runner),
        total_(model.interaction.size()),
        counts_only_(model.interaction.is_count() && !space.periodic),
        radius_(model.interaction.search_radius()) {
    if (!tally) return;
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
  int pick(Random& random) const { return fixed_ + random.below(free()); }
  Trial new_trial() const { return {{}, 0, std::vector<double>(total_), {}}; }

  // False if the intensity at u, without the point `absent`, is zero.
  bool weigh(const Site& u, int absent, Trial& trial) const {
    trial.u = u;
    if (counts_only_) {
      const bool own =
          absent >= 0 && norm2(points()[absent].at - u.at) <= radius_ * radius_;
      trial.statistic[0] = points().grid().count(u.at, radius_) - (own ? 1 : 0);
      trial.energy = model_.theta[0] * trial.statistic[0];
    } else if (x_.change(u, absent, trial.near, trial.statistic.data())) {
      trial.energy = model_.energy(trial.statistic.data());
    } else {
      trial.energy = -kInf;
    }
    if (!model_.type_energy.empty()) {
 trial.energy += model_.type_energy[static_cast<int>(u.mark)];
}
    return trial.energy > Model::kForbidden;
  }

  void weigh_point(int id, Trial& trial) const {
    weigh(points()[id], id, trial);
  }

  void add(const Trial& born) {
    if (x_.size() >= model_.most_points) throw GaveUp("points");
    x_.add(born.u, born.near);
    count(born, 1);
  }

  void remove(int id, const Trial& dead) {
    x_.remove(id, dead.near);
    count(dead, -1);
  }

  void move(int id, const Trial& from, const Trial& to) {
    x_.move(id, from.near, to.u, to.near);
    count(from, -1);
    count(to, 1);
  }

  void retune() { x_.retune(); }

 private:
  static std::vector<Site> joined(std::vector<Site> first,
                                  const std::vector<Site>& second) {
    first.insert(first.end(), second.begin(), second.end());
    return first;
  }

  void count(const Trial& trial, double sign) {
    for (int k = 0; k < length(total_); ++k) {
      total_[k] += sign * trial.statistic[k];
    }
  }

  const Model& model_;
  int fixed_;
  Configuration x_;
  std::vector<double> total_;
  bool counts_only_;  // then no list of neighbours is needed
  double radius_;
};

}  // namespace gpp
