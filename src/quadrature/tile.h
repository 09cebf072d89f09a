#pragma once

#include <vector>

#include "plane/basic.h"

namespace gpp {

// A rectangle of the domain, the unit of work and of refinement. The trend is
// evaluated in each of its cells, which lie between the breaks.
class Tile {
 public:
  // Has about `cells` cells a side, cut also at any of the pixel edges.
  Tile(const Box& box, int cells, const std::vector<double>& pixel_x,
       const std::vector<double>& pixel_y)
      : box_(box),
        x_(breaks(box.x0, box.x1, cells, pixel_x)),
        y_(breaks(box.y0, box.y1, cells, pixel_y)) {}

  const Box& box() const { return box_; }
  const std::vector<double>& x() const { return x_; }
  const std::vector<double>& y() const { return y_; }
  int columns() const { return length(x_) - 1; }
  int rows() const { return length(y_) - 1; }
  Box cell(int index) const {
    const int i = index % columns();
    const int j = index / columns();
    return {x_[i], x_[i + 1], y_[j], y_[j + 1]};
  }

 private:
  static std::vector<double> breaks(double low, double high, int cells,
                                    const std::vector<double>& pixels) {
    const double hair = 1e-9 * (high - low);
    std::vector<double> ends(
        std::upper_bound(pixels.begin(), pixels.end(), low + hair),
        std::lower_bound(pixels.begin(), pixels.end(), high - hair));
    ends.push_back(high);
    std::vector<double> out{low};
    for (const double end : ends) {
      const double start = out.back();
      const double share = (end - start) / (high - low);
      const int parts = static_cast<int>(std::ceil(share * cells - 1e-6));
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
