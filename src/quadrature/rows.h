#pragma once

#include <vector>

#include "plane/basic.h"

namespace gpp {

// What a tile gives for one mark: each row is an area in one cell over which
// the interaction has one statistic.
struct Rows {
  std::vector<int> cell;
  std::vector<double> weight;
  std::vector<double> statistic;  // row by row
  std::vector<Vec> node;          // where it was evaluated, if asked for

  void add(int in_cell, double area, const double* values, int size) {
    cell.push_back(in_cell);
    weight.push_back(area);
    statistic.insert(statistic.end(), values, values + size);
  }
};

}  // namespace gpp
