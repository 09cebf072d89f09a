#pragma once

#include <utility>

#include "interaction/term.h"

namespace gpp {

// A piecewise linear function: piece k is level[k] + slope[k] * t, for t up to
// and including end[k]. The last piece has no end.
class Lookup {
 public:
  Lookup(std::vector<double> end, std::vector<double> level,
         std::vector<double> slope)
      : end_(std::move(end)),
        level_(std::move(level)),
        slope_(std::move(slope)) {}
  explicit Lookup(const TermSpec& spec)
      : Lookup(spec.vector("end"), spec.vector("level"), spec.vector("slope")) {
  }

  double operator()(double t) const {
    const std::size_t k = piece(t);
    return level_[k] + slope_[k] * t;
  }
  double slope(double t) const { return slope_[piece(t)]; }

  bool is_flat() const {
    return std::all_of(slope_.begin(), slope_.end(),
                       [](double slope) { return slope == 0; });
  }

 private:
  std::size_t piece(double t) const {
    return std::lower_bound(end_.begin(), end_.end(), t) - end_.begin();
  }

  std::vector<double> end_;
  std::vector<double> level_;
  std::vector<double> slope_;
};

}  // namespace gpp
