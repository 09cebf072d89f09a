#pragma once

#include "interaction/by_pair.h"

namespace gpp {

// Multitype Strauss: one count of close pairs for each pair of types.
class MultiStrauss final : public ByPair<MultiStrauss> {
 public:
  explicit MultiStrauss(const TermSpec& spec) : ByPair(spec, 1) {}

  bool is_pairwise() const override { return true; }
  bool is_step() const override { return true; }

  template <class Add>
  void each(const Query& query, Add&& add) const {
    for (const Neighbour& n : query.near) {
      const double mark = query.mark(n);
      if (is_close(query.u.mark, mark, n.d2)) {
        add(type_of(mark), 0, weight(query, n));
      }
    }
  }
};

}  // namespace gpp
