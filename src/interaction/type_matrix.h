#pragma once

#include "interaction/term.h"

namespace gpp {

// A value for each pair of types. A single value serves every mark.
class TypeMatrix {
 public:
  explicit TypeMatrix(std::vector<double> values)
      : values_(std::move(values)),
        types_(static_cast<int>(std::lround(std::sqrt(length(values_))))) {}

  double operator()(double a, double b) const {
    return values_[types_ == 1
                       ? 0
                       : static_cast<int>(a) * types_ + static_cast<int>(b)];
  }
  bool is_single() const { return types_ == 1; }
  int types() const { return types_; }
  bool same_rows(int a, int b) const {
    const auto row = [&](int k) { return values_.begin() + k * types_; };
    return is_single() || std::equal(row(a), row(a + 1), row(b));
  }
  double largest() const {
    return *std::max_element(values_.begin(), values_.end());
  }

  template <class Change>
  TypeMatrix map(Change&& change) const {
    std::vector<double> changed = values_;
    for (double& value : changed) value = change(value);
    return TypeMatrix(std::move(changed));
  }

 private:
  std::vector<double> values_;
  int types_;
};

}  // namespace gpp
