#pragma once

#include "posterior/posterior.h"

namespace gpp {

// The trend of a Cox model, constant on each cell of a grid; x varies fastest.
struct CoxGrid {
  Box frame;
  int columns;
  int rows;
  int width;        // of the design
  Vector design;    // cell by cell
  Vector exposure;  // the integral of exp(offset) over the cell, in the window
  Vector count;     // of the data
  Vector total;     // of the design over the data
  Vector constant;  // the coefficients that add 1 everywhere
  // The likelihood is raised to this power, with a hidden field for each copy.
  // The posterior then closes in on the maximum likelihood estimate.
  int clones;

  int cells() const { return columns * rows; }
  const double* row(int cell) const {
    return design.data() + static_cast<std::size_t>(cell) * width;
  }
  double log_trend(int cell, const Vector& theta) const {
    return dot(row(cell), theta.data(), width);
  }
};

}  // namespace gpp
