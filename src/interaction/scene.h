#pragma once

#include <memory>
#include <vector>

#include "interaction/configuration.h"
#include "interaction/edge_weight.h"

namespace gpp {

// The data as a location of each mark sees them. In a hierarchical model a
// type sees only the types of its own rank or lower; otherwise `ranks` is
// empty and all see all. Immutable, and so thread-safe.
class Scene {
 public:
  Scene(std::unique_ptr<Interaction> interaction, const Space& space,
        std::vector<Site> data, std::vector<int> ranks,
        std::unique_ptr<EdgeWeight> weight, Runner& runner)
      : interaction_(std::move(interaction)),
        weight_(std::move(weight)),
        data_(std::move(data)),
        ranks_(std::move(ranks)),
        ids_(data_.size()),
        views_(std::max<std::size_t>(ranks_.size(), 1)) {
    runner.each(views_.size(), [&](std::size_t level) {
      std::vector<Site> seen;
      for (int i = 0; i < length(data_); ++i) {
        const std::size_t own = rank(data_[i].mark);
        if (own == level) ids_[i] = length(seen);
        if (own <= level) seen.push_back(data_[i]);
      }
      views_[level] = std::make_unique<Configuration>(
          *interaction_, space, std::move(seen), runner, weight_.get());
    });
  }

  const Interaction& interaction() const { return *interaction_; }
  const std::vector<Site>& data() const { return data_; }
  int levels() const { return length(views_); }
  int rank(double mark) const {
    return ranks_.empty() ? 0 : ranks_[static_cast<int>(mark)];
  }
  const Configuration& view(int level) const { return *views_[level]; }
  const Configuration& seen_by(double mark) const { return view(rank(mark)); }

  // The number of data point i in the view of its own mark.
  int own_id(int i) const { return ids_[i]; }

 private:
  std::unique_ptr<Interaction> interaction_;
  std::unique_ptr<EdgeWeight> weight_;
  std::vector<Site> data_;
  std::vector<int> ranks_;
  std::vector<int> ids_;
  std::vector<std::unique_ptr<Configuration>> views_;
};

}  // namespace gpp
