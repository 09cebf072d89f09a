#pragma once

#include "cox/cluster_law.h"

namespace gpp {

// A place that moves with the kernel's scale.
struct Tethered {
  Vec at(double scale) const { return anchor + scale * offset; }

  Vec anchor;
  Vec offset;
};

// Integrating out the barren centres leaves a factor exp(-F) in the likelihood,
// where F is the expected number of centres with offspring, in all the clones.
// F has no closed form. But it is T E r(c), for a known total T, a random place
// c and a share r in [0, 1], in two ways:
//
//   by area:  T counts the centres in range, c is uniform, and r is the chance
//             that a centre there has offspring;
//   by trend: T counts the offspring, c is the parent of one, and r is that
//             chance over the number that the centre expects.
//
// Ghosts are a Poisson process of intensity B - T r times the law of c, for a
// ceiling B above T. Summed over all such patterns, the product of that
// intensity is exp(B - F). So while the ghosts and B are held, the product
// stands for exp(-F), with no error. Unlike the barren centres, the ghosts are
// few, and their number hardly ties the parameters.
class Ghosts {
 public:
  Ghosts(Footprint& footprint, double most)
      : footprint_(footprint), most_(most) {}

  // Draws the way, the ceiling and the ghosts, and returns their exposures.
  // The number of `clusters` says how closely T is known. Throws GaveUp if
  // T is above `most`.
  Vector draw(const ClusterLaw& law, int clusters, Random& random,
              const Runner& runner);

  Vector exposures(const ClusterLaw& law) const;

  // Of all that was drawn, with exp(-F), up to a constant.
  double log_density(const ClusterLaw& law, const Vector& exposures) const;

 private:
  struct Ghost {
    Tethered place;
    int cell;  // of its anchor, by trend
  };

  double total(const ClusterLaw& law, bool by_area) const;
  double chance_by_area(const ClusterLaw& law) const;
  double share(const Ghost& ghost, double exposure,
               const ClusterLaw& law) const;
  Ghost candidate(double quantile, const ClusterLaw& law, Random& random) const;

  Footprint& footprint_;
  double most_;
  bool by_area_ = false;
  double ceiling_ = 0;
  Interval totals_{};  // those from which the ceiling could have been drawn
  std::vector<Ghost> ghosts_;
};

}  // namespace gpp
