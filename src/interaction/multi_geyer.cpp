#include "interaction/multi_geyer.h"

#include <cstdint>

namespace gpp {

// The types share the value for neighbours that have no points about them.
// Each type then loses what the neighbours' counts of it hold back.
bool MultiGeyer::describe(const Query& query, bool for_all,
                          Description& out) const {
  if (!for_all) return ByPair::describe(query, false, out);
  const int count_of_types = types();
  const std::size_t stride = count_of_types;
  double* is_met = out.scratch(stride * (stride + 1));
  double* losses = is_met + stride;
  const double most = rise(0);
  each_neighbour(query, [&](const Neighbour& n, int type, double before) {
    out.add(type, rise(before) + most);
    is_met[type] = 1;
    const double* noted = query.x.notes(n.id) + note();
    double* lost = losses + type * stride;
    for (int word = 0; word < words(); ++word) {
      auto bits = static_cast<std::uint32_t>(noted[count_of_types + word]);
      for (; bits != 0; bits &= bits - 1) {
        const int own = word * kBits + __builtin_ctz(bits);
        lost[own] += most - rise(count(query, n, own));
      }
    }
  });
  for (int type = 0; type < count_of_types; ++type) {
    if (is_met[type] == 0) continue;
    is_met[type] = 0;
    double* lost = losses + type * stride;
    for (int own = 0; own < count_of_types; ++own) {
      if (lost[own] != 0) out.amend(own, type, -lost[own]);
      lost[own] = 0;
    }
  }
  return true;
}

// The part of theta . T whose coefficients have this sign, when u meets the
// points of `met` and they count only `counted`.
double MultiGeyer::extreme(const Query& met, const Query& counted,
                           const double* theta, double sign) const {
  const double own = met.u.mark;
  double energy = 0;
  each_neighbour(met, [&](const Neighbour& n, int type, double before) {
    const int at = column(own, type, 0);
    if (at < 0 || sign * theta[at] <= 0) return;
    double total = 0;
    for (const Neighbour& k : counted.near) {
      if (k.id != n.id && type_of(counted.mark(k)) == type_of(own) &&
          is_close(own, type, met.apart2(n.offset, k.offset))) {
        ++total;
      }
    }
    energy += theta[at] * (rise(before) + rise(total));
  });
  return energy;
}

// An entry of T is greatest when u meets the most points and they count fewest.
Interval MultiGeyer::bounds(const Bracket& bracket, const double* theta) const {
  const auto least = [&](double sign) {
    return extreme(bracket.lower, bracket.upper, theta, sign);
  };
  const auto most = [&](double sign) {
    return extreme(bracket.upper, bracket.lower, theta, sign);
  };
  return {least(1) + most(-1), most(1) + least(-1)};
}

void MultiGeyer::change_count(double* notes, int type, double step) const {
  const auto is_full = [&] { return rise(notes[type]) < rise(0); };
  const bool was_full = is_full();
  notes[type] += step;
  if (is_full() != was_full) {
    notes[types() + type / kBits] += step * (1U << (type % kBits));
  }
}

void MultiGeyer::own_notes(const Query& query, double* out) const {
  std::fill(out, out + notes(), 0.0);
  each_neighbour(query, [&](const Neighbour&, int type, double) {
    change_count(out, type, 1);
  });
}

void MultiGeyer::adjust_notes(const Query& query, double sign,
                              PointSet& x) const {
  const int own = type_of(query.u.mark);
  each_neighbour(query, [&](const Neighbour& n, int, double) {
    change_count(&x.note(n.id, note()), own, sign);
  });
}

}  // namespace gpp
