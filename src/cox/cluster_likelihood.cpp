#include "cox/cluster_likelihood.h"

namespace gpp {
namespace {

// The least s with |apart - s offset| <= s kKernelReach: a quadratic's root.
double least_scale(Vec apart, Vec offset) {
  const double along = dot(apart, offset);
  const double room = kKernelReach * kKernelReach - norm2(offset);
  return (std::sqrt(along * along + room * norm2(apart)) - along) / room;
}

}  // namespace

ClusterLikelihood::Exposures ClusterLikelihood::hold(
    const std::vector<Clusters>& copies, const ClusterLaw& law, Random& random,
    const Runner& runner) {
  centres_.clear();
  sizes_.clear();
  larger_.clear();
  scatter_ = least_scale_ = 0;
  Exposures out;
  for (const Clusters& copy : copies) hold_copy(copy, law.scale, out.clusters);
  // Rounding must not rule out the present scale.
  least_scale_ = std::min(least_scale_, law.scale);
  out.ghosts = ghosts_.draw(law, length(centres_), random, runner);
  return out;
}

void ClusterLikelihood::hold_copy(const Clusters& copy, double scale,
                                  Vector& exposures) {
  const int first = length(centres_);
  const std::vector<Vec> means = copy.means();
  for (int k = 0; k < length(means); ++k) {
    const Cluster& cluster = copy.all()[k];
    centres_.push_back({means[k], 1 / scale * (cluster.at - means[k])});
    sizes_.push_back(cluster.size);
    exposures.push_back(cluster.exposure);
    if (length(larger_) < cluster.size) larger_.resize(cluster.size);
    for (int i = 0; i < cluster.size; ++i) ++larger_[i];
  }
  for (int point = 0; point < data_.size(); ++point) {
    const Tethered& centre = centres_[first + copy.parent(point)];
    const Vec apart = data_[point].at - centre.anchor;
    scatter_ += norm2(apart);
    least_scale_ = std::max(least_scale_, least_scale(apart, centre.offset));
  }
}

void ClusterLikelihood::release(std::vector<Clusters>& copies,
                                const ClusterLaw& law,
                                const Exposures& exposures) const {
  int held = 0;
  for (Clusters& copy : copies) {
    for (int k = 0; k < length(copy.all()); ++k, ++held)
      copy.place(k, centres_[held].at(law.scale), exposures.clusters[held]);
  }
}

ClusterLikelihood::Exposures ClusterLikelihood::exposures(
    const ClusterLaw& law) const {
  Exposures out{{}, ghosts_.exposures(law)};
  out.clusters.reserve(centres_.size());
  for (const Tethered& centre : centres_)
    out.clusters.push_back(footprint_.exposure(centre.at(law.scale), law));
  return out;
}

// Each kernel brings a factor of scale^-2, and each tether's Jacobian takes one
// back. For gamma weights, E w^n = shape (shape + 1) ... (shape + n - 1).
double ClusterLikelihood::operator()(const ClusterLaw& law,
                                     const Exposures& exposures) const {
  if (law.scale < least_scale_) return -kInf;
  const int clusters = length(centres_);
  const double points = 1.0 * footprint_.grid().clones * data_.size();
  double sum = clusters * std::log(law.kappa) -
               2 * (points - clusters) * std::log(law.scale) -
               scatter_ / (2 * law.scale * law.scale);
  for (int k = 0; k < clusters; ++k)
    sum += law.log_discount(sizes_[k], exposures.clusters[k]);
  for (int i = 0; law.is_weighted() && i < length(larger_); ++i)
    sum += larger_[i] * std::log(law.shape + i);
  return sum + ghosts_.log_density(law, exposures.ghosts);
}

}  // namespace gpp
