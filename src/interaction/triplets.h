#pragma once

#include "interaction/term.h"

namespace gpp {

// Triplets: T(u, x) is the number of pairs of points of x that are within r of
// u and of each other.
class Triplets final : public Term {
 public:
  explicit Triplets(const TermSpec& spec)
      : r_(spec.ties.up_to(spec.number("r"))) {}

  double search_radius() const override { return r_; }
  bool is_step() const override { return true; }
  bool alike(int, int) const override { return true; }
  void jumps(double, double, std::vector<double>& out) const override {
    out.push_back(r_);
  }

  bool change(const Query& query, double* out) const override {
    const Neighbours& near = query.near;
    const double r2 = r_ * r_;
    double count = 0;
    for (int i = 1; i < length(near); ++i) {
      if (near[i].d2 > r2) continue;
      for (int j = 0; j < i; ++j) {
        const double apart2 = query.apart2(near[i].offset, near[j].offset);
        count += std::max(near[j].d2, apart2) <= r2 ? 1 : 0;
      }
    }
    *out = count;
    return true;
  }

 private:
  double r_;
};

}  // namespace gpp
