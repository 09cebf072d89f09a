#pragma once

#include <algorithm>
#include <vector>

#include "plane/basic.h"

namespace gpp {

// One row of a sparse matrix: `size` entries, by rising column.
struct SparseRow {
  const int* column;
  const double* value;
  int size;
};

// A sparse matrix that someone else holds. Row i has the entries from start[i]
// up to start[i + 1].
struct SparseView {
  const int* start;
  const int* column;
  const double* value;
  int rows;
  int width;

  SparseRow operator[](int i) const {
    return {column + start[i], value + start[i], start[i + 1] - start[i]};
  }
  int entries() const { return start[rows]; }
};

// A sparse matrix that grows by rows.
struct SparseRows {
  std::vector<int> start{0};
  std::vector<int> column;
  std::vector<double> value;

  int size() const { return length(start) - 1; }
  SparseRow operator[](int i) const {
    return {column.data() + start[i], value.data() + start[i],
            start[i + 1] - start[i]};
  }

  // Adds an entry to the row that end_row() will close.
  void push(int at, double entry) {
    column.push_back(at);
    value.push_back(entry);
  }
  void end_row() { start.push_back(length(column)); }

  void add(const SparseRow& row) {
    column.insert(column.end(), row.column, row.column + row.size);
    value.insert(value.end(), row.value, row.value + row.size);
    end_row();
  }

  void clear() {
    start.resize(1);
    column.clear();
    value.clear();
  }
};

// A vector to add to, whose cost follows the entries that are touched.
class SparseSum {
 public:
  explicit SparseSum(int width) : values_(width), is_touched_(width) {}

  double operator[](int at) const { return values_[at]; }
  const double* data() const { return values_.data(); }
  const std::vector<int>& touched() const { return touched_; }

  void add(int at, double value) {
    if (is_touched_[at] == 0) {
      is_touched_[at] = 1;
      touched_.push_back(at);
    }
    values_[at] += value;
  }

  void add(const SparseRow& row, double factor = 1) {
    for (int k = 0; k < row.size; ++k) {
      add(row.column[k], factor * row.value[k]);
    }
  }

  void sort() { std::sort(touched_.begin(), touched_.end()); }

  void clear() {
    for (const int at : touched_) {
      values_[at] = 0;
      is_touched_[at] = 0;
    }
    touched_.clear();
  }

  // Pushes the entries that are not zero onto the open row of `out`, and starts
  // again from nothing.
  void move_to(SparseRows& out) {
    // Looking at every place is quicker than sorting, once this share is used.
    constexpr int kCrowded = 8;
    if (kCrowded * length(touched_) < length(values_)) {
      sort();
      for (const int at : touched_) push(at, out);
    } else {
      for (int at = 0; at < length(values_); ++at) push(at, out);
    }
    clear();
  }

 private:
  void push(int at, SparseRows& out) const {
    if (values_[at] != 0) out.push(at, values_[at]);
  }

  std::vector<double> values_;
  std::vector<unsigned char> is_touched_;
  std::vector<int> touched_;
};

}  // namespace gpp
