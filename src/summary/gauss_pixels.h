#pragma once

#include <vector>

#include "geometry/region.h"
#include "runtime/runner.h"

namespace gpp {

// A grid of pixels with a corner at the origin, in coordinates in which the
// kernel is the standard normal. Columns are upright; rows have slope `shear`.
struct ShearedPixels {
  int rows;
  int columns;
  double width;
  double height;
  double shear;

  Vec corner(int row, int column) const {
    return {column * width, row * height + shear * column * width};
  }
  Convex pixel(int row, int column) const {
    return {corner(row, column), corner(row, column + 1),
            corner(row + 1, column + 1), corner(row + 1, column)};
  }
};

// The integral of the weighted sum of kernels over the part of each pixel that
// is in the window, in column-major order, with an error near 1e-5 of the
// weights nearby. With `correct`, the sum at u is divided by gauss_mass() at u.
std::vector<double> gauss_pixel_masses(const std::vector<Vec>& points,
                                       const std::vector<double>& weights,
                                       const Region& window,
                                       const ShearedPixels& grid, bool correct,
                                       Runner& runner);

}  // namespace gpp
