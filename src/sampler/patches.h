#pragma once

#include "plane/basic.h"

namespace gpp {

// A rectangle cut into equal patches, which are numbered row by row.
struct Patches {
  Box frame;
  int columns;
  int rows;

  int size() const { return columns * rows; }

  Box box(int patch) const {
    const int i = patch % columns;
    const int j = patch / columns;
    Box out;
    out.include(frame.at(1.0 * i / columns, 1.0 * j / rows));
    out.include(frame.at((i + 1.0) / columns, (j + 1.0) / rows));
    return out;
  }

  // The patch that holds p, or the nearest.
  int of(Vec p) const {
    const auto index = [](double share, int count) {
      return static_cast<int>(std::clamp(share * count, 0.0, count - 1.0));
    };
    return index((p.y - frame.y0) / frame.height(), rows) * columns +
           index((p.x - frame.x0) / frame.width(), columns);
  }
};

}  // namespace gpp
