#pragma once

#include <array>
#include <functional>
#include <utility>
#include <vector>

#include "geometry/region.h"

namespace gpp {

// How far apart two values are. A missing one, NaN, is infinitely far from any
// number.
inline double gap(double a, double b) {
  if (std::isnan(a) || std::isnan(b)) {
    return std::isnan(a) == std::isnan(b) ? 0 : kInf;
  }
  return std::abs(a - b);
}

struct Sample {
  Vec at;
  double value = 0;
};

// The values that some samples have.
class Range {
 public:
  void include(double value) {
    has_missing_ = has_missing_ || std::isnan(value);
    if (std::isnan(value)) return;
    low_ = std::min(low_, value);
    high_ = std::max(high_, value);
  }
  double width() const { return std::max(high_ - low_, 0.0); }
  bool is_mixed() const { return has_missing_ && low_ <= high_; }
  double distance(double value) const {
    if (std::isnan(value)) return has_missing_ ? 0 : kInf;
    return std::max({low_ - value, value - high_, 0.0});
  }

 private:
  double low_ = kInf;
  double high_ = -kInf;
  bool has_missing_ = false;
};

// Two samples that may lie on either side of a jump.
struct Straddle {
  Sample from;
  Sample to;
  bool is_jump = true;

  double rise() const { return gap(from.value, to.value); }
  Vec middle() const { return 0.5 * (from.at + to.at); }
};

// A function of location, known only by its values, which it gives for many
// places at once. It is asked only within its window: a place outside has the
// value of the nearest inside. It may call R, so it stays on the main thread.
class Signal {
 public:
  using Function = std::function<std::vector<double>(const std::vector<Vec>&)>;

  Signal(Function function, const Region& window)
      : function_(std::move(function)), window_(window) {}

  const Region& window() const { return window_; }
  // How many values it has been asked for.
  double cost() const { return cost_; }

  std::vector<Sample> at(const std::vector<Vec>& places);

  // The samples with the least and the greatest value so far.
  const std::array<Sample, 2>& extremes() const { return extremes_; }

  // Takes the usual spread of the values from these.
  void calibrate(const std::vector<Sample>& samples);
  // The size of a change that matters: that spread, or a part of the farthest
  // value seen, since a rare feature adds nothing to the spread.
  double scale() const;

  // Shortens each bracket about its steepest step, to `share` of its length.
  // Where the step shrinks with it, or to `least`, it is no jump.
  void narrow(std::vector<Straddle>& brackets, double share, double least);

 private:
  Function function_;
  const Region& window_;
  double cost_ = 0;
  double spread_ = 0;
  double size_ = 0;
  std::array<Sample, 2> extremes_{{{{}, kInf}, {{}, -kInf}}};
};

}  // namespace gpp
