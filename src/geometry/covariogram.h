#pragma once

#include <vector>

#include "geometry/region.h"
#include "runtime/runner.h"

namespace gpp {

// The area that a region shares with its own copy moved by v. Exact.
double self_overlap(const Region& region, Vec v);

// The same for |v| <= reach: exact in a rectangle, and otherwise interpolated
// in polar coordinates, in which the cone at v = 0 is smooth. Thread-safe.
class Covariogram {
 public:
  Covariogram(const Region& region, double reach, Runner& runner);
  double operator()(Vec v) const;

 private:
  const Region& region_;
  double step_ = 0;
  int angles_ = 0;
  int radii_ = 0;
  std::vector<double> table_;
};

}  // namespace gpp
