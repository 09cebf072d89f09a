#include "cox/clusters.h"

#include <utility>

namespace gpp {
namespace {

// A starting centre takes the points within this many standard deviations,
// where 95% of its offspring would lie.
constexpr double kCoverReach = 2.45;

}  // namespace

Clusters::Clusters(const PointSet& data, const ClusterLaw& law,
                   Footprint& footprint)
    : data_(data), footprint_(footprint) {
  assign({}, std::vector<int>(data.size(), kNoParent), law);
}

void Clusters::assign(std::vector<Cluster> clusters, std::vector<int> parents,
                      const ClusterLaw& law) {
  clusters_ = std::move(clusters);
  parents_ = std::move(parents);
  for (Cluster& cluster : clusters_) cluster.size = 0;
  for (int point = 0; point < data_.size(); ++point) {
    if (parents_[point] == kNoParent) cover(point, law);
    ++clusters_[parents_[point]].size;
  }
  drop_barren();
}

void Clusters::cover(int point, const ClusterLaw& law) {
  const Vec at = data_[point].at;
  data_.gather(at, kCoverReach * law.scale, -1, near_);
  for (const Neighbour& n : near_) {
    if (parents_[n.id] == kNoParent) parents_[n.id] = length(clusters_);
  }
  clusters_.push_back({at, footprint_.exposure(at, law), 0});
}

void Clusters::drop_barren() {
  std::vector<int> renumbered(clusters_.size());
  int kept = 0;
  for (int k = 0; k < length(clusters_); ++k) {
    renumbered[k] = kept;
    if (clusters_[k].size > 0) clusters_[kept++] = clusters_[k];
  }
  clusters_.resize(kept);
  for (int& parent : parents_) parent = renumbered[parent];
}

std::vector<Vec> Clusters::means() const {
  std::vector<Vec> out(clusters_.size());
  for (int point = 0; point < data_.size(); ++point) {
    const int k = parents_[point];
    out[k] = out[k] + 1.0 / clusters_[k].size * data_[point].at;
  }
  return out;
}

void Clusters::reallocate(const ClusterLaw& law, Random& random,
                          const Runner& runner) {
  std::vector<Site> sites;
  sites.reserve(clusters_.size());
  for (const Cluster& cluster : clusters_) sites.push_back({cluster.at});
  PointSet centres({footprint_.range(law)}, law.reach(), 0, std::move(sites));
  for (int point = 0; point < data_.size(); ++point) {
    runner.check();
    reallocate_point(point, centres, law, random);
  }
  drop_barren();
}

// Neal's (2000) algorithm 8. The new centre is drawn from the kernel about the
// point, which so cancels from its odds. A lone point's own centre serves.
void Clusters::reallocate_point(int point, PointSet& centres,
                                const ClusterLaw& law, Random& random) {
  const Vec at = data_[point].at;
  int& parent = parents_[point];
  const bool alone = --clusters_[parent].size == 0;
  Cluster fresh = clusters_[parent];
  if (!alone) {
    const Vec centre = at + law.scale * normal_pair(random);
    fresh = {centre, footprint_.exposure(centre, law), 0};
  }
  double fresh_odds = 0;
  if (norm2(fresh.at - at) <= law.reach() * law.reach()) {
    fresh_odds = law.kappa * law.mean_weight() *
                 std::exp(law.log_discount(1, fresh.exposure));
  }

  centres.gather(at, law.reach(), -1, near_);
  odds_.clear();
  double total = fresh_odds;
  for (const Neighbour& n : near_) {
    const Cluster& other = clusters_[n.id];
    if (other.size > 0)
      total += law.kernel(n.d2) * law.weight_given(other.size, other.exposure);
    odds_.push_back(total);
  }

  const double drawn = total * random.uniform();
  if (drawn > fresh_odds) {
    const auto found = std::lower_bound(odds_.begin(), odds_.end(), drawn);
    parent = near_.begin()[found - odds_.begin()].id;
  } else if (!alone && fresh_odds > 0) {
    parent = length(clusters_);
    clusters_.push_back(fresh);
    centres.add({fresh.at});
  }
  ++clusters_[parent].size;
}

// The proposal is the product of the kernels, but for their finite reach.
void Clusters::recentre(const ClusterLaw& law, Random& random) {
  std::vector<Vec> proposed = means();
  for (int k = 0; k < length(clusters_); ++k) {
    const double spread = law.scale / std::sqrt(clusters_[k].size);
    proposed[k] = proposed[k] + spread * normal_pair(random);
  }
  std::vector<bool> too_far(clusters_.size());
  for (int point = 0; point < data_.size(); ++point) {
    const int k = parents_[point];
    if (norm2(data_[point].at - proposed[k]) > law.reach() * law.reach())
      too_far[k] = true;
  }
  for (int k = 0; k < length(clusters_); ++k) {
    if (too_far[k]) continue;
    const Cluster& now = clusters_[k];
    const double exposure = footprint_.exposure(proposed[k], law);
    const double log_ratio = law.log_discount(now.size, exposure) -
                             law.log_discount(now.size, now.exposure);
    if (log_ratio >= 0 || -random.exponential() < log_ratio)
      place(k, proposed[k], exposure);
  }
}

}  // namespace gpp
