#pragma once

#include <vector>

#include "plane/basic.h"

namespace gpp {

// Places distances among the sorted values r, under the rule for ties.
class Thresholds {
 public:
  Thresholds(const std::vector<double>& r, Ties ties)
      : r_(r), ties_(ties), first_(kCells + 1) {
    for (const double value : r) {
      limits_.push_back(ties.up_to(value) * ties.up_to(value));
    }
    top_ = limits_.back();
    per_cell_ = kCells / top_;
    limits_.push_back(kInf);
    int k = 0;
    for (int cell = 0; cell <= kCells; ++cell) {
      while (limits_[k] * per_cell_ < cell) ++k;
      first_[cell] = k;
    }
  }

  int size() const { return length(r_); }
  double reach() const { return ties_.up_to(r_.back()); }

  // The first k with d <= r[k], or size() if there is none.
  int reaching(double d2) const {
    int k = first_[static_cast<int>(std::min(d2, top_) * per_cell_)];
    while (d2 > limits_[k]) ++k;
    return k;
  }

  // The first k with r[k] > b, or size() if there is none.
  int exceeding(double b) const {
    if (ties_.up_to(b) >= r_.back()) return size();
    return static_cast<int>(
        std::upper_bound(r_.begin(), r_.end(), ties_.up_to(b)) - r_.begin());
  }

 private:
  static constexpr int kCells = 4096;  // of equal width in squared distance

  std::vector<double> r_;
  Ties ties_;
  std::vector<int> first_;
  std::vector<double> limits_;
  double top_;
  double per_cell_;
};

}  // namespace gpp
