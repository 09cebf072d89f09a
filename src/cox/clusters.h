#pragma once

#include "cox/cluster_law.h"
#include "index/point_set.h"

namespace gpp {

// A centre, and how many of the data are its offspring.
struct Cluster {
  Vec at;
  double exposure;
  int size;
};

// The data, divided among their centres. The weights and the barren centres,
// which have no offspring in the window, are integrated out. At given
// parameters the density is then a product over the clusters, of
//   kappa * E w^size exp(-w m) * (the kernel at each offspring).
class Clusters {
 public:
  static constexpr int kNoParent = -1;

  // Starts from enough centres to cover the data.
  Clusters(const PointSet& data, const ClusterLaw& law, Footprint& footprint);

  const std::vector<Cluster>& all() const { return clusters_; }
  int parent(int point) const { return parents_[point]; }
  // The mean of each cluster's offspring.
  std::vector<Vec> means() const;

  // Takes these centres and parents. Any point without one gets a new centre.
  void assign(std::vector<Cluster> clusters, std::vector<int> parents,
              const ClusterLaw& law);
  void place(int cluster, Vec at, double exposure) {
    clusters_[cluster] = {at, exposure, clusters_[cluster].size};
  }

  // Draws each point's parent in turn, from the others' centres and a new one.
  void reallocate(const ClusterLaw& law, Random& random, const Runner& runner);
  // Proposes each centre afresh, about the mean of its offspring.
  void recentre(const ClusterLaw& law, Random& random);

 private:
  void reallocate_point(int point, PointSet& centres, const ClusterLaw& law,
                        Random& random);
  void cover(int point, const ClusterLaw& law);
  void drop_barren();

  const PointSet& data_;
  Footprint& footprint_;
  std::vector<Cluster> clusters_;
  std::vector<int> parents_;
  Neighbours near_;
  Vector odds_;
};

}  // namespace gpp
