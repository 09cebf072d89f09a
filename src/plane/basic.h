#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace gpp {

constexpr double kPi = 3.14159265358979323846;
constexpr double kInf = std::numeric_limits<double>::infinity();

template <class T>
int length(const std::vector<T>& items) {
  return static_cast<int>(items.size());
}

struct Vec {
  double x = 0;
  double y = 0;
};

inline Vec operator+(Vec a, Vec b) { return {a.x + b.x, a.y + b.y}; }
inline Vec operator-(Vec a, Vec b) { return {a.x - b.x, a.y - b.y}; }
inline Vec operator*(double k, Vec a) { return {k * a.x, k * a.y}; }
inline double dot(Vec a, Vec b) { return a.x * b.x + a.y * b.y; }
inline double cross(Vec a, Vec b) { return a.x * b.y - a.y * b.x; }
inline double norm2(Vec a) { return dot(a, a); }
inline double norm(Vec a) { return std::sqrt(dot(a, a)); }

struct Interval {
  double low;
  double high;
};

// A closed rectangle; by default, empty.
struct Box {
  double x0 = kInf;
  double x1 = -kInf;
  double y0 = kInf;
  double y1 = -kInf;

  static Box around(Vec p, double r) {
    return {p.x - r, p.x + r, p.y - r, p.y + r};
  }
  double width() const { return x1 - x0; }
  double height() const { return y1 - y0; }
  double area() const { return width() * height(); }
  Vec centre() const { return at(0.5, 0.5); }
  Vec at(double s, double t) const {
    return {x0 + s * width(), y0 + t * height()};
  }
  Box grown(double r) const { return {x0 - r, x1 + r, y0 - r, y1 + r}; }
  Box moved(Vec v) const { return {x0 + v.x, x1 + v.x, y0 + v.y, y1 + v.y}; }
  Box clipped(const Box& b) const {
    return {std::max(x0, b.x0), std::min(x1, b.x1), std::max(y0, b.y0),
            std::min(y1, b.y1)};
  }
  void include(Vec p) {
    x0 = std::min(x0, p.x);
    x1 = std::max(x1, p.x);
    y0 = std::min(y0, p.y);
    y1 = std::max(y1, p.y);
  }
  bool contains(Vec p) const {
    return p.x >= x0 && p.x <= x1 && p.y >= y0 && p.y <= y1;
  }
  bool meets(const Box& b) const {
    return b.x0 <= x1 && b.x1 >= x0 && b.y0 <= y1 && b.y1 >= y0;
  }
  // Squared distances from p to the nearest and farthest points of the box.
  double nearest2(Vec p) const {
    return norm2({std::max({x0 - p.x, p.x - x1, 0.0}),
                  std::max({y0 - p.y, p.y - y1, 0.0})});
  }
  double farthest2(Vec p) const {
    return norm2({std::max(p.x - x0, x1 - p.x), std::max(p.y - y0, y1 - p.y)});
  }
};

struct Segment {
  Vec a;
  Vec b;

  Box bounds() const {
    return {std::min(a.x, b.x), std::max(a.x, b.x), std::min(a.y, b.y),
            std::max(a.y, b.y)};
  }
  Vec at(double t) const { return a + t * (b - a); }
  double distance2(Vec p) const {
    const double span = norm2(b - a);
    const double t = span > 0 ? dot(p - a, b - a) / span : 0;
    return norm2((p - a) - std::clamp(t, 0.0, 1.0) * (b - a));
  }
  // Whether the segment's line passes between the corners of the box.
  bool line_meets(const Box& box) const {
    const Vec along = b - a;
    return 2 * std::abs(cross(along, box.centre() - a)) <=
           1.000001 * (std::abs(along.x) * box.height() +
                       std::abs(along.y) * box.width());
  }
  // The x at height y, for a segment that is not horizontal.
  double x_at(double y) const {
    return a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x);
  }
};

// The one rule for ties: a distance that differs from a threshold only by the
// rounding error of coordinates in `frame` counts as equal to it.
class Ties {
 public:
  explicit Ties(const Box& frame)
      : slack_(8 * std::numeric_limits<double>::epsilon() *
               std::max({std::abs(frame.x0), std::abs(frame.x1),
                         std::abs(frame.y0), std::abs(frame.y1)})) {}
  double slack() const { return slack_; }
  // "d <= r" holds when d <= up_to(r), and "d < r" when d <= short_of(r).
  double up_to(double r) const { return r + slack_; }
  double short_of(double r) const { return std::max(r - slack_, 0.0); }

 private:
  double slack_;
};

}  // namespace gpp
