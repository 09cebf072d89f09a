#include "cox/split_merge.h"

#include <utility>

#include "cox/log_product.h"

namespace gpp {

void SplitMerge::Brood::add(Vec at) {
  const Vec apart = at - mean;
  ++size;
  mean = mean + 1.0 / size * apart;
  scatter += dot(apart, at - mean);
}

SplitMerge::SplitMerge(const Clusters& clusters, const PointSet& data,
                       const ClusterLaw& law, Footprint& footprint,
                       Random& random)
    : data_(data),
      law_(law),
      footprint_(footprint),
      random_(random),
      clusters_(clusters.all()),
      parents_(data.size()),
      members_(clusters_.size()) {
  for (int k = 0; k < length(clusters_); ++k)
    members_[k].reserve(clusters_[k].size);
  for (int point = 0; point < data.size(); ++point) {
    parents_[point] = clusters.parent(point);
    members_[parents_[point]].push_back(point);
  }
}

void SplitMerge::finish(Clusters& clusters) {
  clusters.assign(std::move(clusters_), std::move(parents_), law_);
}

void SplitMerge::update() {
  const int a = random_.below(data_.size());
  data_.gather(data_[a].at, law_.reach(), a, near_);
  if (near_.size() == 0) return;
  const int b = near_.begin()[random_.below(near_.size())].id;
  if (parents_[a] == parents_[b]) return try_split(a, b);
  try_merge(a, b);
}

void SplitMerge::try_split(int a, int b) {
  const int k = parents_[a];
  const double log_chance = deal(a, b, true);
  const Cluster one = draw_centre(brood_of(first_));
  const Cluster two = draw_centre(brood_of(second_));
  const double log_ratio = log_factor(one, first_) + log_factor(two, second_) -
                           log_factor(clusters_[k], members_[k]) - log_chance;
  if (!(-random_.exponential() < log_ratio)) return;
  if (!reaches(one, first_) || !reaches(two, second_)) return;
  store(k, one, first_);
  clusters_.emplace_back();
  members_.emplace_back();
  store(length(clusters_) - 1, two, second_);
}

void SplitMerge::try_merge(int a, int b) {
  const int k = parents_[a];
  const int j = parents_[b];
  first_ = members_[k];
  first_.insert(first_.end(), members_[j].begin(), members_[j].end());
  const Cluster merged = draw_centre(brood_of(first_));
  const double margin = random_.exponential() + log_factor(merged, first_) -
                        log_factor(clusters_[k], members_[k]) -
                        log_factor(clusters_[j], members_[j]);
  // The chance of the reverse split can only lower the ratio.
  if (!(margin > 0) || !reaches(merged, first_)) return;
  if (!(margin + deal(a, b, false) > 0)) return;
  first_.insert(first_.end(), second_.begin(), second_.end());
  store(k, merged, first_);
  store(j, {}, {});
}

// The other members of the clusters of a and b, in random order.
void SplitMerge::list_others(int a, int b) {
  others_.clear();
  const auto list = [&](int k) {
    for (const int point : members_[k]) {
      if (point == a || point == b) continue;
      others_.push_back(point);
      std::swap(others_.back(), others_[random_.below(length(others_))]);
    }
  };
  list(parents_[a]);
  if (parents_[b] != parents_[a]) list(parents_[b]);
}

// Deals those members between a part with a and one with b: at random, or as
// they now are. Returns the log of the chance of that deal.
double SplitMerge::deal(int a, int b, bool at_random) {
  list_others(a, b);
  first_.assign(1, a);
  second_.assign(1, b);
  Brood one = brood_of(first_);
  Brood two = brood_of(second_);
  LogProduct chance;
  for (const int point : others_) {
    const Vec at = data_[point].at;
    const double to_one = pull(one, at);
    const double to_two = pull(two, at);
    const bool joins_one = at_random
                               ? random_.uniform() * (to_one + to_two) < to_one
                               : parents_[point] == parents_[a];
    chance.times((joins_one ? to_one : to_two) / (to_one + to_two));
    (joins_one ? one : two).add(at);
    (joins_one ? first_ : second_).push_back(point);
  }
  return chance.log();
}

// In proportion to the density of the brood's next point.
double SplitMerge::pull(const Brood& brood, Vec at) const {
  const double precision =
      brood.size / (2 * law_.scale * law_.scale * (brood.size + 1));
  return law_.weight_given(brood.size, 0) * precision *
         std::exp(-precision * norm2(at - brood.mean));
}

SplitMerge::Brood SplitMerge::brood_of(const std::vector<int>& points) const {
  Brood brood;
  for (const int point : points) brood.add(data_[point].at);
  return brood;
}

Cluster SplitMerge::draw_centre(const Brood& brood) {
  const Vec at =
      brood.mean + law_.scale / std::sqrt(brood.size) * normal_pair(random_);
  return {at, footprint_.exposure(at, law_), brood.size};
}

bool SplitMerge::reaches(const Cluster& cluster,
                         const std::vector<int>& points) const {
  return std::all_of(points.begin(), points.end(), [&](int point) {
    return norm2(data_[point].at - cluster.at) <= law_.reach() * law_.reach();
  });
}

// The log of a cluster's factor in the density, over the density of drawing its
// centre. The product of n kernels has the integral
// (2 pi s^2)^(1 - n) exp(-scatter / 2 s^2) / n, and the n-th power cancels.
double SplitMerge::log_factor(const Cluster& cluster,
                              const std::vector<int>& points) const {
  const double twice_variance = 2 * law_.scale * law_.scale;
  LogProduct product;
  product.times(law_.kappa * kPi * twice_variance / cluster.size);
  for (int i = 0; law_.is_weighted() && i < cluster.size; ++i)
    product.times(law_.shape + i);
  return product.log() - brood_of(points).scatter / twice_variance +
         law_.log_discount(cluster.size, cluster.exposure);
}

void SplitMerge::store(int k, const Cluster& cluster,
                       const std::vector<int>& points) {
  clusters_[k] = cluster;
  members_[k] = points;
  for (const int point : points) parents_[point] = k;
}

}  // namespace gpp
