#pragma once

#include "plane/basic.h"

namespace gpp {

// Finds the pixel that holds a location, in a grid that fills `frame`.
class Pixels {
 public:
  Pixels(const Box& frame, int rows, int columns)
      : frame_(frame),
        slack_(Ties(frame).slack()),
        rows_(rows),
        columns_(columns) {}

  // The position in column-major order, or -1 outside the closed frame.
  int index(Vec p) const {
    if (!frame_.grown(slack_).contains(p)) return -1;
    return along(p.x - frame_.x0, frame_.width(), columns_) * rows_ +
           along(p.y - frame_.y0, frame_.height(), rows_);
  }

 private:
  // A location on the line between two pixels, within rounding error, goes to
  // the even one, counting from 1, so that gridded data is not pushed one way.
  int along(double offset, double side, int count) const {
    const double scale = count / side;
    const double position = (offset + slack_) * scale;
    int cell = static_cast<int>(position);
    if (position - cell <= 2 * slack_ * scale) cell -= 1 - cell % 2;
    return std::clamp(cell, 0, count - 1);
  }

  Box frame_;
  double slack_;
  int rows_;
  int columns_;
};

}  // namespace gpp
