#pragma once

#include <utility>
#include <vector>

#include "interaction/interaction.h"
#include "runtime/runner.h"

namespace gpp {

// A point pattern under an interaction, with the terms' notes kept up to date.
// Const members are thread-safe, given a `near` for each thread.
class Configuration {
 public:
  Configuration(const Interaction& interaction, const Space& space,
                std::vector<Site> sites, const Runner& runner,
                const EdgeWeight* weight = nullptr)
      : interaction_(&interaction),
        points_(space, interaction.search_radius(), interaction.notes(),
                std::move(sites)),
        weight_(weight) {
    if (interaction.notes() == 0) return;
    Neighbours near;
    for (int id = 0; id < size(); ++id) {
      runner.check();
      search(points_[id], id, near);
      interaction.set_notes(query(points_[id], near, id), id, points_);
    }
  }

  const Interaction& interaction() const { return *interaction_; }
  const PointSet& points() const { return points_; }
  int size() const { return points_.size(); }
  bool is_step() const { return interaction_->is_step() && weight_ == nullptr; }

  void search(const Site& u, int absent, Neighbours& near) const {
    points_.gather(u.at, interaction_->search_radius(), absent, near);
  }

  Query query(const Site& u, const Neighbours& near, int absent = -1) const {
    return {u, near, points_, absent, weight_};
  }

  // T(u, x without `absent`); false if u is forbidden. Leaves the neighbours
  // in `near`, as the members below expect them.
  bool change(const Site& u, int absent, Neighbours& near, double* out) const {
    search(u, absent, near);
    return interaction_->change(query(u, near, absent), out);
  }

  // The same as features; see Interaction::describe().
  std::optional<SparseRow> describe(const Site& u, int absent, bool for_all,
                                    Neighbours& near, Description& out) const {
    search(u, absent, near);
    return interaction_->describe(query(u, near, absent), for_all, out);
  }

  void add(const Site& u, const Neighbours& near) {
    points_.add(u);
    arrive(size() - 1, near);
  }

  // The last point takes the number of the one removed.
  void remove(int id, const Neighbours& near) {
    leave(id, near);
    points_.remove(id);
  }

  void move(int id, const Neighbours& old_near, const Site& u,
            const Neighbours& new_near) {
    leave(id, old_near);
    points_.move(id, u);
    arrive(id, new_near);
  }

  void retune() { points_.retune(); }

 private:
  void arrive(int id, const Neighbours& near) {
    if (interaction_->notes() == 0) return;
    const Query own = query(points_[id], near, id);
    interaction_->adjust_notes(own, 1, points_);
    interaction_->set_notes(own, id, points_);
  }

  void leave(int id, const Neighbours& near) {
    if (interaction_->notes() == 0) return;
    interaction_->adjust_notes(query(points_[id], near, id), -1, points_);
  }

  const Interaction* interaction_;
  PointSet points_;
  const EdgeWeight* weight_;
};

}  // namespace gpp
