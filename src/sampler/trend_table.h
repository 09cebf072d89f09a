#pragma once

#include <vector>

#include "index/point_set.h"
#include "runtime/random.h"

namespace gpp {

// The trend as R tabulated it: constant on each leaf of a grid of quadtrees,
// for each slice of the marks. A slice is a type, or an equal part of a range
// of continuous marks. Immutable, and so thread-safe.
struct TrendTable {
  std::vector<double> x;  // the breaks of the grid
  std::vector<double> y;
  // For the grid's cells, then their descendants: the leaf, counting from 0, or
  // minus the first of four children.
  std::vector<int> link;
  std::vector<Box> leaves;
  std::vector<double> values;  // leaf by leaf within slice
  int slices = 1;
  Interval mark_range{0, 0};  // empty for types

  bool is_flat() const { return leaves.size() == 1; }
  double value(int leaf, int slice) const {
    return values[slice * leaves.size() + leaf];
  }
  int slice_of(double mark) const;
  int leaf_of(Vec p) const;
  double operator()(const Site& u) const {
    return value(leaf_of(u.at), slice_of(u.mark));
  }
  // Appends the leaves of the grid cells that meet `box`.
  void leaves_near(const Box& box, std::vector<int>& out) const;
};

// Draws sites in a box with density proportional to the trend, in constant
// time, by Walker's alias method. They may fall just outside the window.
class Births {
 public:
  // Of the one slice given, or of all.
  Births(const TrendTable& trend, const Box& box, int only_slice = -1);

  // The integral of the trend.
  double mass() const { return mass_; }

  Site draw(Random& random) const {
    const Entry* entry = entries_.data();
    if (entries_.size() > 1) {
      entry += random.below(length(entries_));
      if (random.uniform() >= entry->keep) entry = &entries_[entry->alias];
    }
    const double s = random.uniform();
    const Vec at = entry->box.at(s, random.uniform());
    return {at, entry->mark + (width_ > 0 ? width_ * random.uniform() : 0)};
  }

 private:
  struct Entry {
    Box box;
    double mark;
    double keep;
    int alias;
  };

  void pair_entries();

  std::vector<Entry> entries_;
  double width_;  // of a slice of continuous marks
  double mass_ = 0;
};

}  // namespace gpp
