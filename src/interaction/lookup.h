#pragma once

#include "interaction/term.h"

namespace gpp {

// A piecewise linear function: piece k is level[k] + slope[k] * t, for t up to
// and including end[k]. The last piece has no end.
class Lookup {
 public:
  explicit Lookup(const TermSpec& spec)
      : end_(spec.vector("end")),
        level_(spec.vector("level")),
        slope_(spec.vector("slope")) {}

  double operator()(double t) const {
    const auto k = std::lower_bound(end_.begin(), end_.end(), t) - end_.begin();
    return level_[k] + slope_[k] * t;
  }

  bool is_flat() const {
    return std::all_of(slope_.begin(), slope_.end(),
                       [](double slope) { return slope == 0; });
  }

 private:
  std::vector<double> end_;
  std::vector<double> level_;
  std::vector<double> slope_;
};

}  // namespace gpp
