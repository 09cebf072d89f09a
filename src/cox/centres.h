#pragma once

#include <utility>

#include "cox/clusters.h"

namespace gpp {

// Every centre in range of the grid, with its weight, given the data. Which
// point belongs to which is summed out, so one birth or death can split or
// merge large clusters.
class Centres {
 public:
  // Draws what `clusters` leaves out: the weights and the barren centres.
  Centres(const Clusters& clusters, const PointSet& data, const ClusterLaw& law,
          Footprint& footprint, Random& random);

  // One birth, death or move.
  void update();

  // Draws each point's parent.
  void finish(Clusters& clusters);

 private:
  struct Centre {
    Vec at;
    double weight;
    double exposure;
  };

  int size() const { return length(centres_); }
  double expected(const Centre& centre) const {
    return centre.weight * law_.level * centre.exposure;
  }
  double draw_weight(int offspring, double exposure);
  Centre draw_at(Vec at);
  Vec uniform_place();
  template <class Visit>
  void over_data(const Centre& centre, Visit&& visit);

  double change(const Centre& centre, double sign);
  double birth_density() const;
  bool settle(double log_ratio);
  void try_birth();
  void try_death(Centre& chosen);
  void try_move(Centre& chosen);

  const PointSet& data_;
  const ClusterLaw& law_;
  Footprint& footprint_;
  Random& random_;
  Box range_;
  std::vector<Centre> centres_;
  Vector sums_;  // of the weighted kernels at each data point

  Neighbours near_;
  double kernels_ =
      0;  // the last changed centre's kernel, summed over the data
  std::vector<std::pair<int, double>> undo_;
};

}  // namespace gpp
