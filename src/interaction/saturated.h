#pragma once

#include "interaction/potentials.h"

namespace gpp {

// Saturation: S(x) is the sum over the points of min(s, t), where t is the
// point's total potential with the others. Its note holds t. With the Strauss
// potential this is Geyer's model.
template <class P>
class Saturated final : public PotentialTerm<P> {
 public:
  explicit Saturated(const TermSpec& spec)
      : PotentialTerm<P>(spec), saturation_(spec.number("sat")) {}

  double reach() const override { return 2 * this->search_radius(); }

  bool change(const Query& query, double* out) const override {
    const bool has_absent = query.absent >= 0;
    const Vec absent =
        has_absent ? query.x[query.absent].at - query.u.at : Vec{};
    double own = 0;
    double others = 0;
    for (const Neighbour& n : query.near) {
      const double value = this->value(n.d2);
      double total = query.x.note(n.id, this->note());
      if (has_absent) total -= this->value(query.apart2(n.offset, absent));
      own += value;
      others += rise(total, value);
    }
    *out = std::min(saturation_, own) + others;
    return true;
  }

  // For potentials of at least 0: a neighbour rises most when it has fewest.
  Interval bounds(const Bracket& bracket, const double* theta) const override {
    const double least = *theta * extreme(bracket.lower, bracket.upper);
    const double most = *theta * extreme(bracket.upper, bracket.lower);
    return {std::min(least, most), std::max(least, most)};
  }

  int notes() const override { return 1; }

  void own_notes(const Query& query, double* out) const override {
    *out = own_total(query);
  }

  void adjust_notes(const Query& query, double sign,
                    PointSet& x) const override {
    for (const Neighbour& n : query.near) {
      x.note(n.id, this->note()) += sign * this->value(n.d2);
    }
  }

 private:
  double own_total(const Query& query) const {
    double total = 0;
    for (const Neighbour& n : query.near) total += this->value(n.d2);
    return total;
  }

  double rise(double total, double value) const {
    return std::min(saturation_, total + value) - std::min(saturation_, total);
  }

  // T when u meets the points of `met`, and they count only `counted`.
  double extreme(const Query& met, const Query& counted) const {
    double others = 0;
    for (const Neighbour& n : met.near) {
      const double value = this->value(n.d2);
      if (value == 0) continue;
      double total = 0;
      for (const Neighbour& k : counted.near) {
        if (k.id != n.id) total += this->value(met.apart2(n.offset, k.offset));
      }
      others += rise(total, value);
    }
    return std::min(saturation_, own_total(met)) + others;
  }

  double saturation_;
};

}  // namespace gpp
