#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

#include "plane/basic.h"

namespace gpp {

// Numbers the distinct pairs of a label and a vector, as they first appear.
class RowTable {
 public:
  explicit RowTable(int width) : width_(width), slots_(256, -1) {}

  int size() const { return length(labels_); }
  int label(int row) const { return labels_[row]; }
  const double* values(int row) const {
    return values_.data() + static_cast<std::size_t>(row) * width_;
  }

  int find_or_add(int label, const double* values) {
    int& slot = probe(label, values);
    if (slot >= 0) return slot;
    slot = size();
    labels_.push_back(label);
    values_.insert(values_.end(), values, values + width_);
    if (4 * labels_.size() > slots_.size()) grow();
    return size() - 1;
  }

 private:
  int& probe(int label, const double* values) {
    constexpr std::uint64_t kOdd = 0x9e3779b97f4a7c15ULL;
    std::uint64_t hash = static_cast<std::uint64_t>(label) * kOdd;
    for (int k = 0; k < width_; ++k) {
      std::uint64_t bits = 0;
      std::memcpy(&bits, values + k, sizeof bits);
      hash = (hash ^ (bits >> 32U) ^ bits) * kOdd;
    }
    const std::size_t mask = slots_.size() - 1;
    for (std::size_t i = (hash >> 32U) & mask;; i = (i + 1) & mask) {
      const int row = slots_[i];
      if (row < 0 || (labels_[row] == label &&
                      std::equal(values, values + width_, this->values(row)))) {
        return slots_[i];
      }
    }
  }

  void grow() {
    slots_.assign(4 * slots_.size(), -1);
    for (int row = 0; row < size(); ++row) probe(label(row), values(row)) = row;
  }

  int width_;
  std::vector<int> slots_;
  std::vector<int> labels_;
  std::vector<double> values_;
};

}  // namespace gpp
