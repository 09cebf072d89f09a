#pragma once

#include <vector>

#include "plane/basic.h"

namespace gpp {

// A rectangle, cut into a grid of cells. Cells are numbered along x first.
class Tile {
 public:
  // No cell exceeds `largest` in width or height, or spans a pixel's edge.
  Tile(const Box& box, Vec largest, const std::vector<double>& pixel_x,
       const std::vector<double>& pixel_y)
      : box_(box),
        x_(breaks(box.x0, box.x1, largest.x, pixel_x)),
        y_(breaks(box.y0, box.y1, largest.y, pixel_y)) {}

  const Box& box() const { return box_; }
  const std::vector<double>& x() const { return x_; }
  const std::vector<double>& y() const { return y_; }
  int columns() const { return length(x_) - 1; }
  int rows() const { return length(y_) - 1; }
  int size() const { return rows() * columns(); }
  Box cell(int index) const {
    const int i = index % columns();
    const int j = index / columns();
    return {x_[i], x_[i + 1], y_[j], y_[j + 1]};
  }

  // Beyond the tile, these give the nearest column or row.
  int column_of(double at) const { return interval_of(x_, at); }
  int row_of(double at) const { return interval_of(y_, at); }
  int cell_of(Vec p) const { return row_of(p.y) * columns() + column_of(p.x); }

 private:
  static int interval_of(const std::vector<double>& breaks, double at) {
    const auto first = breaks.begin() + 1;
    return static_cast<int>(std::upper_bound(first, breaks.end() - 1, at) -
                            first);
  }

  static std::vector<double> breaks(double low, double high, double largest,
                                    const std::vector<double>& pixels) {
    const double hair = 1e-9 * (high - low);
    const auto first =
        std::upper_bound(pixels.begin(), pixels.end(), low + hair);
    std::vector<double> ends(
        first, std::lower_bound(first, pixels.end(), high - hair));
    ends.push_back(high);
    std::vector<double> out{low};
    for (const double end : ends) {
      const double start = out.back();
      const int parts =
          static_cast<int>(std::ceil((end - start) / largest - 1e-6));
      for (int k = 1; k < parts; ++k) {
        out.push_back(start + (end - start) * k / parts);
      }
      out.push_back(end);
    }
    return out;
  }

  Box box_;
  std::vector<double> x_;
  std::vector<double> y_;
};

}  // namespace gpp
