#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "interaction/scene.h"
#include "summary/corrections.h"
#include "summary/thresholds.h"

namespace gpp {

// In the order of `probe_columns` in R.
enum class ProbeColumn : std::uint8_t {
  kBorderK,
  kTranslationK,
  kIsotropicK,
  kBorderG,
  kHanischG,
  kGeyer,     // T for Geyer's model with saturation 1
  kTriplets,  // T for the triplets model
  kArea       // the share of the disc about u that no other disc covers
};

struct ProbeSpec {
  std::vector<ProbeColumn> columns;
  std::vector<double> r;  // sorted, not empty
  Region window;
  Region domain;  // the window itself, for translation weights in a polygon
  double rbord;
};

// Quadrature nodes or data points, sorted by group.
struct ProbeNodes {
  std::vector<Site> sites;
  std::vector<double> mass;
  std::vector<int> group;  // from 0
  std::vector<int> self;   // the data point that each is, or -1; or empty
  std::vector<int> owner;  // the data point whose disc holds each; or empty
};

// The sums of mass f and of mass f^2, group by group.
struct ProbeSums {
  std::vector<double> first;
  std::vector<double> second;
};

// Local statistics f_r(u, x), at all the distances r at once. A location sees
// the points that it sees in `scene`, which must outlive the probe. Immutable,
// and so thread-safe.
class Probe {
 public:
  Probe(const Scene& scene, ProbeSpec spec, Runner& runner);

  // Values are listed by column, and then by distance.
  int width() const { return length(spec_.columns) * length(spec_.r); }

  // Discs about the data overlap, so a node with an owner counts at r only if
  // its owner is within r, and then in equal shares with the others within r.
  ProbeSums sums(const ProbeNodes& nodes, int groups, Runner& runner) const;

 private:
  struct View;
  struct TwoNearest {
    int first;
    int second;
  };

  bool has(ProbeColumn column) const;
  void find_nearest(Runner& runner);
  void look(const Site& u, int self, View& view) const;
  void fill(ProbeColumn column, const View& view, double* out) const;
  void add_geyer(const View& view, double* steps) const;
  void add_triplets(const View& view, double* steps) const;
  void add_nearest(const View& view, bool hanisch, double* steps) const;
  void fill_area(const View& view, double* out) const;
  double pair_weight(ProbeColumn column, const View& view, Vec v) const;
  // Returns the first r at which the node counts, and fills `out` from there.
  int shares(const View& view, int owner, std::vector<double>& out) const;

  const Scene& scene_;
  ProbeSpec spec_;
  Space space_;
  Thresholds thresholds_;
  double reach_;
  PairWeights weights_;
  std::optional<ErodedArea> eroded_;
  std::vector<std::vector<TwoNearest>> nearest_;  // by level, as thresholds
};

}  // namespace gpp
