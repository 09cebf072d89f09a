#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

#include "algebra/sparse.h"
#include "interaction/configuration.h"
#include "quadrature/key_map.h"
#include "runtime/random.h"

namespace gpp {

// Locations of one mark, or of all the types that are alike with it, against
// the points that they see.
struct Subject {
  const Configuration& x;
  double mark;
  bool for_all;
};

// What a tile gives for one subject: each row is an area in one cell over which
// the locations have one description.
struct Rows {
  std::vector<int> cell;
  std::vector<int> description;
  std::vector<double> weight;
  SparseRows descriptions;
  std::vector<Vec> node;  // where it was evaluated, if asked for

  int size() const { return length(cell); }

  void add(int in_cell, double area, const SparseRow& own) {
    cell.push_back(in_cell);
    description.push_back(descriptions.size());
    weight.push_back(area);
    descriptions.add(own);
  }
};

// Stands for a sparse row. Two that differ share one with a chance of 2^-64.
inline std::uint64_t fingerprint(const SparseRow& row) {
  std::uint64_t key = Random::scramble(row.size + 1);
  for (int k = 0; k < row.size; ++k) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, row.value + k, sizeof bits);
    key += Random::scramble(bits ^ Random::scramble(row.column[k] + 1));
  }
  return key;
}

// Adds to `rows` so that each description is kept once, and has one row in a
// cell.
class RowPool {
 public:
  Rows& rows() { return rows_; }

  int description_of(const SparseRow& description) {
    int& number = descriptions_[fingerprint(description)];
    if (number == KeyMap::kUnknown) {
      number = rows_.descriptions.size();
      rows_.descriptions.add(description);
    }
    return number;
  }

  // A new row starts with no weight.
  int row_of(int cell, int description) {
    const std::uint64_t pair = static_cast<std::uint64_t>(cell) << 32U |
                               static_cast<std::uint32_t>(description);
    int& row = places_[Random::scramble(pair)];
    if (row == KeyMap::kUnknown) {
      row = rows_.size();
      rows_.cell.push_back(cell);
      rows_.description.push_back(description);
      rows_.weight.push_back(0);
    }
    return row;
  }

 private:
  Rows rows_;
  KeyMap descriptions_;
  KeyMap places_;
};

}  // namespace gpp
