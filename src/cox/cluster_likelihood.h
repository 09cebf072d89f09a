#pragma once

#include "cox/clusters.h"
#include "cox/ghosts.h"

namespace gpp {

// The likelihood of the parameters given how the data divide into clusters, in
// every clone. Each centre is tethered to the mean of its offspring, so that
// only their scatter about that mean tells on the scale.
class ClusterLikelihood {
 public:
  // They depend only on the scale and on the law's `trend`.
  struct Exposures {
    Vector clusters;
    Vector ghosts;
  };

  ClusterLikelihood(const PointSet& data, Footprint& footprint,
                    double most_ghosts)
      : data_(data), footprint_(footprint), ghosts_(footprint, most_ghosts) {}

  // Holds these clusters, and draws ghosts for them.
  Exposures hold(const std::vector<Clusters>& copies, const ClusterLaw& law,
                 Random& random, const Runner& runner);
  // Moves their centres to where `law` has them.
  void release(std::vector<Clusters>& copies, const ClusterLaw& law,
               const Exposures& exposures) const;

  Exposures exposures(const ClusterLaw& law) const;

  // Its log, but for the terms in log base at the data.
  double operator()(const ClusterLaw& law, const Exposures& exposures) const;

 private:
  void hold_copy(const Clusters& copy, double scale, Vector& exposures);

  const PointSet& data_;
  Footprint& footprint_;
  Ghosts ghosts_;
  std::vector<Tethered> centres_;
  std::vector<int> sizes_;
  std::vector<int> larger_;  // how many clusters have over 0, 1, ... offspring
  double scatter_ = 0;       // the sum of squared distances from the means
  double least_scale_ = 0;   // that keeps every point in reach of its centre
};

}  // namespace gpp
