#pragma once

#include <vector>

#include "plane/basic.h"

namespace gpp {

struct Disc {
  Vec centre;
  double r;
};

// The parameters t at which the line through `segment` enters and leaves the
// disc; false if it misses.
inline bool chord(const Segment& segment, const Disc& disc, Interval& t) {
  const Vec along = segment.b - segment.a;
  const Vec to_centre = disc.centre - segment.a;
  const double span = norm2(along);
  const double aside = cross(along, to_centre);
  const double square = disc.r * disc.r * span - aside * aside;
  if (square <= 0) return false;
  const double middle = dot(along, to_centre);
  const double half = std::sqrt(square);
  t = {(middle - half) / span, (middle + half) / span};
  return true;
}

// The area shared by two discs whose centres are d apart.
double lens_area(double r, double s, double d);

// Cuts a circle about the origin into arcs, where other shapes cross it.
class ArcSweep {
 public:
  // Going anticlockwise, the circle enters (+1) or leaves (-1) the shape `tag`
  // at `point`, or is merely cut there (0).
  struct Event {
    double turn;
    Vec point;
    int step;
    int tag;
  };

  void start(double r) {
    r_ = r;
    events_.clear();
  }

  // Adds the crossings with `disc`, and says whether the point (r, 0) starts
  // inside it. `if_same` is the answer for a disc with this very circle.
  bool add_disc(const Disc& disc, int tag, bool if_same, int sign = 1) {
    const Vec c = disc.centre;
    const double d2 = norm2(c);
    if (d2 == 0) return disc.r == r_ ? if_same : disc.r > r_;
    const double inverse = 1 / d2;
    const double a = 0.5 + 0.5 * (r_ - disc.r) * (r_ + disc.r) * inverse;
    const double h2 = r_ * r_ * inverse - a * a;
    if (!(h2 > 0)) return a < 0;
    const Vec aside = std::sqrt(h2) * Vec{-c.y, c.x};
    const Event enter{turn(a * c - aside), a * c - aside, sign, tag};
    const Event leave{turn(a * c + aside), a * c + aside, -sign, tag};
    // Rounding may swap the ends of a grazing crossing.
    if (std::abs(enter.turn - leave.turn) < 1e-12) return a < 0;
    events_.push_back(enter);
    events_.push_back(leave);
    return enter.turn > leave.turn;
  }

  void add_cut(Vec point) { events_.push_back({turn(point), point, 0, 0}); }
  void add_cuts(const Segment& segment);
  // Makes every arc at most a quarter turn, and monotone in x and y.
  void add_quarter_cuts();

  // Calls arc(from, to) and cross(event) in turn, once round from (r, 0).
  template <class Arc, class Cross>
  void sweep(Arc&& arc, Cross&& cross) {
    sort_events();
    Event from{0, {r_, 0}, 0, 0};
    for (const Event& to : events_) {
      if (to.turn > from.turn) arc(from, to);
      if (to.step != 0) cross(to);
      from = to;
    }
    if (from.turn < 4) arc(from, Event{4, {r_, 0}, 0, 0});
  }

  static double angle(const Event& from, const Event& to);

  // A point of an arc of at most a quarter turn. It lies off the middle, where
  // data on a grid tend to put their points of tangency.
  Vec inner_point(const Event& from, const Event& to) const {
    const Vec blend = 0.618034 * from.point + 0.381966 * to.point;
    return (r_ / norm(blend)) * blend;
  }

 private:
  // Rises with the angle of p, from 0 to 4, without trigonometry.
  static double turn(Vec p) {
    const double cosine = p.x / (std::abs(p.x) + std::abs(p.y));
    return 2 - std::copysign(1 + cosine, p.y + 0.0);
  }
  void sort_events();

  double r_ = 0;
  std::vector<Event> events_;
  std::vector<Event> sorted_;
};

}  // namespace gpp
