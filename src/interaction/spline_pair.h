#pragma once

#include <array>

#include "interaction/by_pair.h"

namespace gpp {

// Pairwise interaction whose potentials are the `size` cubic B-splines with
// even knots from 0 to the radius. A neighbour adds to just four of them.
class SplinePair final : public ByPair<SplinePair> {
 public:
  explicit SplinePair(const TermSpec& spec)
      : ByPair(spec, static_cast<int>(spec.number("size"))),
        spans_(static_cast<int>(spec.number("size")) - 3),
        spans_per_unit_(spans_ / spec.number("radii")) {}

  bool is_pairwise() const override { return true; }

  template <class Add>
  void each(const Query& query, Add&& add) const {
    for (const Neighbour& n : query.near) {
      const double mark = query.mark(n);
      if (!is_close(query.u.mark, mark, n.d2)) continue;
      const double place = std::sqrt(n.d2) * spans_per_unit_;
      const int span = std::min(static_cast<int>(place), spans_ - 1);
      const std::array<double, 4> values = splines(std::min(place - span, 1.0));
      const double factor = weight(query, n);
      for (int k = 0; k < 4; ++k) {
        add(type_of(mark), span + k, factor * values[k]);
      }
    }
  }

  // A point that may be absent moves only the bound on the side of its sign.
  Interval bounds(const Bracket& bracket, const double* theta) const override {
    Interval range{0, 0};
    const Query& all = bracket.upper;
    Neighbours one(1);
    for (int k = 0; k < length(all.near); ++k) {
      one[0] = all.near[k];
      double energy = 0;
      each({all.u, one, all.x}, [&](int type, int entry, double value) {
        energy += theta[column(all.u.mark, type, entry)] * value;
      });
      const bool is_sure = k < length(bracket.lower.near);
      range.low += is_sure ? energy : std::min(energy, 0.0);
      range.high += is_sure ? energy : std::max(energy, 0.0);
    }
    return range;
  }

 private:
  // The four that are not zero, at the share t of the way along a span.
  static std::array<double, 4> splines(double t) {
    const auto outer = [](double s) { return s * s * s / 6; };
    const auto inner = [](double s) { return 2.0 / 3 + s * s * (s / 2 - 1); };
    return {outer(1 - t), inner(t), inner(1 - t), outer(t)};
  }

  int spans_;
  double spans_per_unit_;
};

}  // namespace gpp
