#pragma once

#include <cmath>

namespace gpp {

// The log of a product of many factors, with few calls of log.
class LogProduct {
 public:
  void times(double factor) {
    const double next = product_ * factor;
    if (next > 1 / kRange && next < kRange) {
      product_ = next;
    } else {
      sum_ += std::log(product_) + std::log(factor);
      product_ = 1;
    }
  }
  double log() const { return sum_ + std::log(product_); }

 private:
  // Well within the range of a double.
  static constexpr double kRange = 1e200;

  double sum_ = 0;
  double product_ = 1;
};

}  // namespace gpp
