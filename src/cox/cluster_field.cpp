#include "cox/cluster_field.h"

namespace gpp {
namespace {

// A draw has a node for each cluster, which bounds their cost, and these more.
constexpr int kLeastNodes = 32;

// Steps of the inverse plastic number and its square fill a square evenly.
constexpr Vec kNodeStep{0.7548776662466927, 0.5698402909980532};

}  // namespace

Vector ClusterField::operator()(const Clusters& clusters,
                                const ClusterLaw& law) {
  const CoxGrid& grid = footprint_.grid();
  Vector field(grid.cells());
  const double unit = 1 / (law.kappa * law.mean_weight() * grid.cell_area());
  for (const Cluster& own : clusters.all()) {
    const double weight = law.weight_given(own.size, own.exposure);
    footprint_.add(own.at, unit * weight, law, field);
  }
  // The barren centres have weight kappa E w exp(-w m) in each unit of area.
  const Box range = footprint_.range(law);
  const int nodes = kLeastNodes + length(clusters.all());
  const double each = range.area() / nodes / grid.cell_area();
  for (int i = 0; i < nodes; ++i) {
    node_ = node_ + kNodeStep;
    node_ = node_ - Vec{std::floor(node_.x), std::floor(node_.y)};
    const Vec at = range.at(node_.x, node_.y);
    const double log_share = law.log_discount(1, footprint_.exposure(at, law));
    footprint_.add(at, each * std::exp(log_share), law, field);
  }
  return field;
}

}  // namespace gpp
