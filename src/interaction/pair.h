#pragma once

#include "interaction/edge_weight.h"
#include "interaction/potentials.h"

namespace gpp {

// Pairwise interaction: T(u, x) is the sum of the potential over the points.
template <class P>
class Pair final : public PotentialTerm<P> {
 public:
  using PotentialTerm<P>::PotentialTerm;

  bool is_pairwise() const override { return true; }
  bool is_count() const override { return P::kIsCount; }

  bool change(const Query& query, double* out) const override {
    double sum = 0;
    for (const Neighbour& n : query.near) {
      const double value = this->value(query, n);
      const bool weighted = query.weight != nullptr && value != 0;
      sum += weighted ? value * (*query.weight)(query.u.at, n.offset) : value;
    }
    *out = sum;
    return sum > -kInf;
  }

  // A point that may be absent moves only the bound on the side of its sign.
  Interval bounds(const Bracket& bracket, const double* theta) const override {
    Interval range{0, 0};
    const int sure = length(bracket.lower.near);
    for (int k = 0; k < length(bracket.upper.near); ++k) {
      const double value = this->value(bracket.upper, bracket.upper.near[k]);
      const double energy = value > -kInf ? *theta * value : -kInf;
      range.low += k < sure ? energy : std::min(energy, 0.0);
      range.high += k < sure ? energy : std::max(energy, 0.0);
    }
    return range;
  }
};

}  // namespace gpp
