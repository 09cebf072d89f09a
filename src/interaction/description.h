#pragma once

#include <vector>

#include "algebra/sparse.h"

namespace gpp {

// What a location sees of the points: the few features that are not zero
// there. A feature is an entry of T before the location's own type has chosen a
// coefficient for it, such as the count of neighbours of one type. So one
// description can serve many types.
//
// It is written as a sparse row. Of F features, column f has the value that all
// the types share, and column (k + 1) F + f what type k adds to that.
class Description {
 public:
  explicit Description(int features) : features_(features), shared_(features) {}

  // Terms count their features from 0; this is where the next one's start.
  void start_term(int first) { first_ = first; }

  void add(int feature, double value) { shared_.add(first_ + feature, value); }

  // For a feature whose shared value is not zero; once for each type.
  void amend(int type, int feature, double value) {
    amendments_.push((type + 1) * features_ + first_ + feature, value);
  }

  // Space for a term's working: `size` zeros, which it must leave as zeros.
  double* scratch(std::size_t size) {
    if (scratch_.size() < size) scratch_.resize(size);
    return scratch_.data();
  }

  // The row stays valid until the next one is finished.
  SparseRow finish() {
    row_.clear();
    shared_.move_to(row_);
    amendments_.end_row();
    row_.add(amendments_[0]);
    amendments_.clear();
    return row_[0];
  }

 private:
  int features_;
  int first_ = 0;
  SparseSum shared_;
  SparseRows amendments_;
  SparseRows row_;
  std::vector<double> scratch_;
};

}  // namespace gpp
