#pragma once

#include <cstdint>
#include <vector>

#include "geometry/arcs.h"
#include "interaction/configuration.h"

namespace gpp {

// The circles across which a statistic jumps within a box, relative to the
// box's centre, and a record of which of them a moving location is inside.
// From that record alone it lists the location's neighbours, each at a
// distance on the right side of every jump.
class Circles {
 public:
  struct Circle {
    Disc disc;
    int point;
    // Random bits, the same for circles whose effects on T are the same.
    std::uint64_t key;
  };

  Circles(const Configuration& x, double mark, const Box& box);

  // Sorted by the x of their centres.
  const std::vector<Circle>& all() const { return circles_; }
  double largest() const { return largest_; }
  const Neighbours& near() const { return near_; }

  // The location enters (+1) or leaves (-1) a circle.
  void cross(int circle, int step) { deepen(circles_[circle].point, step); }

 private:
  struct Point {
    Vec offset;
    int id;
    int first_ring;  // in rings_
    int depth = 0;   // how many of its circles hold the location
    int place = -1;  // in near_
  };

  void deepen(int index, int step) {
    Point& point = points_[index];
    point.depth += step;
    if (point.depth > 0 && point.place < 0) {
      point.place = length(near_);
      Neighbour& entry = near_.emplace_back();
      entry.offset = point.offset;
      entry.id = point.id;
      owners_.push_back(index);
    }
    if (point.depth > 0) {
      near_[point.place].d2 = rings_[point.first_ring + point.depth - 1];
      return;
    }
    near_[point.place] = near_.back();
    owners_[point.place] = owners_.back();
    points_[owners_.back()].place = point.place;
    near_.pop_back();
    owners_.pop_back();
    point.place = -1;
  }

  std::vector<Circle> circles_;
  std::vector<Point> points_;
  std::vector<double> rings_;  // a squared distance in each, outermost first
  Neighbours near_;
  std::vector<int> owners_;
  double largest_ = 0;
};

}  // namespace gpp
