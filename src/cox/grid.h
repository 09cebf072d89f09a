#pragma once

#include "posterior/posterior.h"

namespace gpp {

// The trend of a Cox model on a grid, in which x varies fastest. A cell has any
// number of parts, each with a constant design. R/cox-grid.R explains them.
struct CoxGrid {
  Box frame;
  int columns;
  int rows;
  int width;              // of the design
  std::vector<int> cell;  // of each part
  Vector design;          // part by part
  Vector mass;            // the integral of the trend over each, at the pilot
  Vector within;          // the information within the parts, row by row
  Vector pilot;           // coefficients
  Vector count;           // of the data in each cell
  Vector total;           // of the design over the data
  Vector constant;        // the coefficients that add 1 everywhere
  // The likelihood is raised to this power, with a hidden field for each copy.
  // The posterior then closes in on the maximum likelihood estimate.
  int clones;

  int cells() const { return columns * rows; }
  double cell_area() const { return frame.area() / cells(); }
  int parts() const { return length(mass); }
  const double* row(int part) const {
    return design.data() + static_cast<std::size_t>(part) * width;
  }

  // The integral of the trend over a part.
  double mass_at(int part, const Vector& theta) const {
    const double* z = row(part);
    double change = 0;
    for (int k = 0; k < width; ++k) change += z[k] * (theta[k] - pilot[k]);
    return mass[part] * std::exp(change);
  }

  // The terms of one copy's log likelihood that are free of the hidden field:
  // the log trend at the data, less what the parts leave out of its integral.
  // Adds their derivatives to any `gradient`.
  double plain_terms(const Vector& theta, Vector* gradient = nullptr) const {
    double sum = 0;
    for (int k = 0; k < width; ++k) {
      double pull = 0;
      for (int j = 0; j < width; ++j)
        pull += within[k * width + j] * (theta[j] - pilot[j]);
      sum += (total[k] - pull / 2) * (theta[k] - pilot[k]);
      if (gradient != nullptr) (*gradient)[k] += total[k] - pull;
    }
    return sum;
  }
};

}  // namespace gpp
