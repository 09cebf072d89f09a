#pragma once

#include <array>

#include "interaction/by_pair.h"

namespace gpp {

// Saturation within and between types. With t(i, b) the number of points of
// type b near point i, the pair of types a and b has the statistic
//   sum over i of type a of min(s, t(i, b)), and the same with a and b swapped,
// which for a = b counts once. A point's notes are its t(i, b), and then bits
// for the few types of which one more would add less than the first.
class MultiGeyer final : public ByPair<MultiGeyer> {
 public:
  explicit MultiGeyer(const TermSpec& spec)
      : ByPair(spec, 1), saturation_(spec.number("sat")) {}

  double reach() const override { return 2 * search_radius(); }
  bool is_step() const override { return true; }

  // A neighbour adds what u's own count of its type rises by, and what its
  // count of u's type does.
  template <class Add>
  void each(const Query& query, Add&& add) const {
    const int own = type_of(query.u.mark);
    each_neighbour(query, [&](const Neighbour& n, int type, double before) {
      add(type, 0, rise(before) + rise(count(query, n, own)));
    });
  }

  bool describe(const Query& query, bool for_all,
                Description& out) const override;
  Interval bounds(const Bracket& bracket, const double* theta) const override;

  int notes() const override { return types() + words(); }
  void own_notes(const Query& query, double* out) const override;
  void adjust_notes(const Query& query, double sign,
                    PointSet& x) const override;

 private:
  // A note holds the bits of this many types.
  static constexpr int kBits = 32;

  int words() const { return (types() + kBits - 1) / kBits; }
  void change_count(double* notes, int type, double step) const;

  // What a saturated count gains from one more point.
  double rise(double count) const {
    return std::clamp(saturation_ - count, 0.0, 1.0);
  }

  // The points of `type` near a neighbour, other than any that is absent.
  double count(const Query& query, const Neighbour& n, int type) const {
    const double noted = query.x.note(n.id, note() + type);
    if (query.absent < 0) return noted;
    const Site& gone = query.x[query.absent];
    const bool counted = type_of(gone.mark) == type &&
                         is_close(gone.mark, query.mark(n),
                                  query.apart2(n.offset, gone.at - query.u.at));
    return counted ? noted - 1 : noted;
  }

  // Calls visit(neighbour, its type, the neighbours of that type before it).
  template <class Visit>
  void each_neighbour(const Query& query, Visit&& visit) const {
    // The counts of this many types fit on the stack.
    constexpr int kFewTypes = 128;
    std::array<int, kFewTypes> few;
    std::vector<int> many(types() > kFewTypes ? types() : 0);
    int* seen = many.empty() ? few.data() : many.data();
    std::fill(seen, seen + types(), 0);
    for (const Neighbour& n : query.near) {
      const double mark = query.mark(n);
      if (!is_close(query.u.mark, mark, n.d2)) continue;
      const int type = type_of(mark);
      visit(n, type, seen[type]++);
    }
  }

  double extreme(const Query& met, const Query& counted, const double* theta,
                 double sign) const;

  double saturation_;
};

}  // namespace gpp
