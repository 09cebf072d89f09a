#pragma once

#include "cox/clusters.h"

namespace gpp {

// An unbiased estimate of the random intensity over its mean, in each cell,
// given the clusters. The weights are replaced by their means. The barren
// centres' part is an integral over the plane, and its nodes continue one
// evenly spread sequence from draw to draw.
class ClusterField {
 public:
  ClusterField(Footprint& footprint, Random& random)
      : footprint_(footprint), node_{random.uniform(), random.uniform()} {}

  Vector operator()(const Clusters& clusters, const ClusterLaw& law);

 private:
  Footprint& footprint_;
  Vec node_;  // in the unit square
};

}  // namespace gpp
