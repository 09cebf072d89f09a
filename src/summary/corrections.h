#pragma once

#include <optional>
#include <vector>

#include "geometry/covariogram.h"
#include "geometry/region.h"
#include "runtime/runner.h"

namespace gpp {

// The distance from a point of the window to its boundary.
double clearance(const Region& window, Vec p);

// The edge-correction weights of a pair of points. Thread-safe.
class PairWeights {
 public:
  // Translation weights are available up to `reach`, if that is positive.
  PairWeights(const Region& window, double reach, Runner& runner);

  const Region& window() const { return window_; }

  // |W| / |W and (W + v)|.
  double translation(Vec v) const;

  // The reciprocal of the share of the circle that lies in the window.
  double isotropic(Vec centre, double r) const;

 private:
  const Region& window_;
  std::optional<Covariogram> table_;
};

// The area of the part of a window that is at least r from its boundary: exact
// in a rectangle, and otherwise counted on a lattice. Thread-safe.
class ErodedArea {
 public:
  ErodedArea(const Region& window, Runner& runner);
  double operator()(double r) const;

 private:
  const Region& window_;
  std::vector<double> clearances_;  // of the lattice, sorted
};

}  // namespace gpp
