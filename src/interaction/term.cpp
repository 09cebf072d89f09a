#include "interaction/term.h"

namespace gpp {

bool Term::describe(const Query& query, bool, Description& out) const {
  const int count = size();
  double* values = out.scratch(count);
  const bool allowed = change(query, values);
  for (int k = 0; k < count; ++k) {
    if (values[k] != 0) out.add(k, values[k]);
    values[k] = 0;
  }
  return allowed;
}

Interval Term::bounds(const Bracket& bracket, const double* theta) const {
  thread_local std::vector<double> space;
  space.resize(2 * static_cast<std::size_t>(size()) + 1);
  double* few = space.data();
  double* many = few + size();
  if (!change(bracket.lower, few)) return {-kInf, -kInf};
  if (bracket.lower.near.size() == bracket.upper.near.size()) {
    many = few;
  } else if (!change(bracket.upper, many)) {
    return {-kInf, size() == 0 ? 0 : kInf};
  }
  Interval range{0, 0};
  for (int k = 0; k < size(); ++k) {
    range.low += std::min(theta[k] * few[k], theta[k] * many[k]);
    range.high += std::max(theta[k] * few[k], theta[k] * many[k]);
  }
  return range;
}

}  // namespace gpp
