#pragma once

#include <cstdint>
#include <vector>

#include "interaction/scene.h"

namespace gpp {

struct DiscRule {
  double radius;
  int rings;       // nodes about each centre, in each draw and of each type
  int group_size;  // centres that share their random shifts
  int types;
  std::vector<double> mark_range;  // empty unless marks are continuous
  std::uint64_t seed;
};

// Sorted by group. Groups 2g and 2g + 1 are two draws for the same centres,
// each with half the weight.
struct DiscNodes {
  std::vector<Site> sites;
  std::vector<double> weight;
  std::vector<int> owner;
  std::vector<int> group;
};

// An unbiased rule for the part of `domain` in a disc about each centre: a
// randomly shifted golden spiral, even in the radius so that small distances
// get their share. The radii of a group interleave.
DiscNodes disc_nodes(const std::vector<Vec>& centres, const Space& space,
                     const Region& domain, const DiscRule& rule);

// Points to set against a pattern without them.
struct Perturbation {
  std::vector<Site> centres;
  std::vector<int> self;  // the data point that each centre is; or empty
  double radius;          // within which a centre has an effect
  std::vector<Site> nodes;
  std::vector<int> owner;     // each node's centre, sorted
  std::vector<double> trend;  // at each node, times its weight
  std::vector<double> psi;
  const int* summed;  // for each data point, whether the score sums over it
};

// What the presence of each centre adds, row by row.
struct Effects {
  std::vector<double> others;  // by centre: the sum of T over the other points
  std::vector<double> nodes;   // by node: lambda, then T lambda, times weight
};

Effects point_effects(const Scene& scene, const Perturbation& change,
                      Runner& runner);

}  // namespace gpp
