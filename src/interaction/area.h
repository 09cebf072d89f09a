#pragma once

#include "geometry/uncovered.h"
#include "interaction/lookup.h"

namespace gpp {

// Area interaction: T(u, x) = 1 - a / a0, where a is the area that the grain of
// u adds to the union of the grains of x, and a0 is that of the largest grain.
// A grain is a disc or a convex polygon, magnified by a function of the mark.
// With a region, only area inside it counts.
class Area final : public Term {
 public:
  explicit Area(const TermSpec& spec)
      : radius_(spec), region_(spec.region), largest_(spec.number("largest")) {
    const std::vector<double>& x = spec.vector("grain_x");
    const std::vector<double>& y = spec.vector("grain_y");
    for (int i = 0; i < length(x); ++i) grain_.push_back({x[i], y[i]});
    extent_ = grain_.empty() ? 1 : 0;
    for (const Vec& p : grain_) extent_ = std::max(extent_, norm(p));
    unit_ = largest_ * largest_ * (grain_.empty() ? kPi : area(grain_));
  }

  double search_radius() const override { return 2 * extent_ * largest_; }
  bool alike(int a, int b) const override { return radius_(a) == radius_(b); }

  bool change(const Query& query, double* out) const override {
    thread_local std::vector<Disc> space;
    std::vector<Disc>& others = space;
    others.clear();
    const double r = radius_(query.u.mark);
    for (const Neighbour& n : query.near) {
      const double s = radius_(query.mark(n));
      const double touch = extent_ * (r + s);
      if (n.d2 < touch * touch) others.push_back({n.offset, s});
    }
    if (grain_.empty()) drop_hidden_discs(r, others);
    const Vec u = query.u.at;
    const double added =
        grain_.empty() ? uncovered_disc(r, others, region_.get(), u)
                       : uncovered_grain(grain_, r, others, region_.get(), u);
    const double share = 1 - added / unit_;
    *out = share < 1e-14 ? 0 : share;
    return true;
  }

 private:
  Lookup radius_;
  std::shared_ptr<const Region> region_;
  Convex grain_;  // empty for a disc
  double largest_;
  double extent_;  // of the grain from its origin, before magnifying
  double unit_;
};

}  // namespace gpp
