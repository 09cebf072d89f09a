#pragma once

#include "interaction/type_matrix.h"

namespace gpp {

// Forbids pairs closer than a distance that may depend on their types. It has
// no statistic.
class HardCore final : public Term {
 public:
  explicit HardCore(const TermSpec& spec)
      : radii_(TypeMatrix(spec.vector("hc")).map([&](double hc) {
          return spec.ties.short_of(hc);
        })) {}

  int size() const override { return 0; }
  double search_radius() const override { return radii_.largest(); }
  bool is_pairwise() const override { return true; }
  bool is_step() const override { return true; }
  bool alike(int a, int b) const override { return radii_.same_rows(a, b); }
  void jumps(double a, double b, std::vector<double>& out) const override {
    out.push_back(radii_(a, b));
  }

  bool change(const Query& query, double*) const override {
    const bool single = radii_.is_single();
    bool allowed = true;
    for (const Neighbour& n : query.near) {
      const double hc = radii_(query.u.mark, single ? 0 : query.mark(n));
      allowed &= n.d2 >= hc * hc;
    }
    return allowed;
  }

 private:
  TypeMatrix radii_;
};

}  // namespace gpp
