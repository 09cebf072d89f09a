#pragma once

#include <cmath>
#include <cstddef>
#include <vector>

#include "algebra/lanes.h"
#include "quadrature/reduce.h"

namespace gpp {

// Far below zero the exponential is zero, and slow to say so.
inline double safe_exp(double x) {
  constexpr double kLeast = -700;
  return x < kLeast ? 0 : std::exp(x);
}

// A number for each of a block's types, for each of some items.
template <int kPack>
class ByType {
 public:
  ByType(const Lanes<kPack>& lanes, std::size_t items)
      : lanes_(lanes), values_(items * lanes.size()) {}

  // From an array with no padding.
  ByType(const Lanes<kPack>& lanes, std::size_t items, int types,
         const double* values)
      : ByType(lanes, items) {
    for (std::size_t i = 0; i < items; ++i) {
      for (int k = 0; k < types; ++k) (*this)[i][k] = values[i * types + k];
    }
  }

  double* operator[](std::size_t i) {
    return values_.data() + i * lanes_.size();
  }
  const double* operator[](std::size_t i) const {
    return values_.data() + i * lanes_.size();
  }

  void add(const ByType& other) {
    for (std::size_t i = 0; i < values_.size(); ++i) {
      values_[i] += other.values_[i];
    }
  }

 private:
  Lanes<kPack> lanes_;
  std::vector<double> values_;
};

// One description of a block at a time, written out for each of its types.
template <int kPack>
class Unpacked {
 public:
  explicit Unpacked(const Block& block)
      : block_(block),
        lanes_(block.types),
        psi_(lanes_, block.features, block.types, block.psi),
        values_(lanes_, block.features),
        factor_(lanes_, 1) {}

  void load(int description) {
    if (description == loaded_) return;
    loaded_ = description;
    unpack(description);
    double* energy = find_energy();
    for (int k = 0; k < block_.types; ++k) energy[k] = safe_exp(energy[k]);
  }

  // The same without the factor.
  void unpack(int description) {
    row_ = block_.descriptions[description - 1];
    const int entries = row_.size;
    int k = 0;
    for (; k < entries && row_.column[k] < block_.features; ++k) {
      lanes_.fill(values_[row_.column[k]], row_.value[k]);
    }
    row_.size = k;
    for (; k < entries; ++k) {
      const int place = block_.place[row_.column[k] / block_.features - 1];
      if (place < 0) continue;
      values_[row_.column[k] % block_.features][place] += row_.value[k];
    }
  }

  // The features that are not zero, in rising order.
  int size() const { return row_.size; }
  int feature(int k) const { return row_.column[k]; }
  const double* values(int k) const { return values_[feature(k)]; }

  // exp(psi . features).
  const double* factor() const { return factor_[0]; }

  // psi . features, in the factor's place.
  double* find_energy() {
    double* energy = factor_[0];
    lanes_.fill(energy, 0);
    for (int k = 0; k < size(); ++k) {
      lanes_.add(energy, psi_[feature(k)], values(k));
    }
    return energy;
  }

 private:
  const Block& block_;
  Lanes<kPack> lanes_;
  ByType<kPack> psi_;
  ByType<kPack> values_;
  ByType<kPack> factor_;
  int loaded_ = 0;
  SparseRow row_{};
};

}  // namespace gpp
