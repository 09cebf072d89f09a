#pragma once

#include <vector>

#include "sampler/trend_table.h"

namespace gpp {

// Draws sites in a box with density proportional to the trend, in constant
// time, by Walker's alias method. They may fall outside the window.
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
    const Vec at = place(*entry, random);
    const Interval marks = marks_[entry->slice];
    return {at, marks.high > marks.low ? random.between(marks.low, marks.high)
                                       : marks.low};
  }

 private:
  struct Entry {
    Box box;
    double keep;
    int alias;
    int slice;
    int facet;  // -1 if the trend is constant over the box
  };

  Vec place(const Entry& entry, Random& random) const {
    if (entry.facet >= 0) return facets_[entry.facet].draw(random);
    const double s = random.uniform();
    return entry.box.at(s, random.uniform());
  }
  void add_piece(const TrendTable& trend, int piece, int slice, const Box& box);
  void add(const Box& box, double mass, int slice, int facet);
  void pair_entries();

  std::vector<Entry> entries_;
  std::vector<Facet> facets_;
  std::vector<Interval> marks_;  // of each slice
  double mass_ = 0;
};

}  // namespace gpp
