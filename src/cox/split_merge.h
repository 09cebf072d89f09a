#pragma once

#include "cox/clusters.h"

namespace gpp {

// Splits a cluster in two, or merges two, by Dahl's (2003) sequential
// allocation. Two nearby points are chosen without regard to the clusters. If
// they share one, each founds a part, and the other members join in random
// order. If not, the reverse is proposed. New centres are drawn from the
// product of their offspring's kernels, which leaves its integral in the ratio.
class SplitMerge {
 public:
  SplitMerge(const Clusters& clusters, const PointSet& data,
             const ClusterLaw& law, Footprint& footprint, Random& random);

  // One split or merge.
  void update();

  void finish(Clusters& clusters);

 private:
  // Some points, with their mean and their squared distances from it.
  struct Brood {
    void add(Vec at);

    int size = 0;
    Vec mean;
    double scatter = 0;
  };

  void try_split(int a, int b);
  void try_merge(int a, int b);
  void list_others(int a, int b);
  double deal(int a, int b, bool at_random);
  double pull(const Brood& brood, Vec at) const;
  Brood brood_of(const std::vector<int>& points) const;
  Cluster draw_centre(const Brood& brood);
  bool reaches(const Cluster& cluster, const std::vector<int>& points) const;
  double log_factor(const Cluster& cluster,
                    const std::vector<int>& points) const;
  void store(int k, const Cluster& cluster, const std::vector<int>& points);

  const PointSet& data_;
  const ClusterLaw& law_;
  Footprint& footprint_;
  Random& random_;
  std::vector<Cluster> clusters_;
  std::vector<int> parents_;
  std::vector<std::vector<int>> members_;

  Neighbours near_;
  std::vector<int> others_;
  std::vector<int> first_;
  std::vector<int> second_;
};

}  // namespace gpp
