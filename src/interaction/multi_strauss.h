#pragma once

#include "interaction/edge_weight.h"
#include "interaction/type_matrix.h"

namespace gpp {

// Multitype Strauss: one count of close pairs for each pair of types that has
// a column. Columns count from 1, and 0 switches the pair off.
class MultiStrauss final : public Term {
 public:
  explicit MultiStrauss(const TermSpec& spec)
      : radii_(TypeMatrix(spec.vector("radii")).map([&](double r) {
          return spec.ties.up_to(r);
        })),
        columns_(spec.vector("columns")),
        size_(static_cast<int>(columns_.largest())) {}

  int size() const override { return size_; }
  double search_radius() const override { return radii_.largest(); }
  bool is_pairwise() const override { return true; }
  bool is_step() const override { return true; }
  void jumps(double a, double b, std::vector<double>& out) const override {
    if (columns_(a, b) > 0) out.push_back(radii_(a, b));
  }

  bool change(const Query& query, double* out) const override {
    std::fill(out, out + size_, 0.0);
    for (const Neighbour& n : query.near) {
      const double mark = query.mark(n);
      const int column = static_cast<int>(columns_(query.u.mark, mark));
      const double r = radii_(query.u.mark, mark);
      if (column == 0 || n.d2 > r * r) continue;
      out[column - 1] +=
          query.weight != nullptr ? (*query.weight)(query.u.at, n.offset) : 1;
    }
    return true;
  }

 private:
  TypeMatrix radii_;
  TypeMatrix columns_;
  int size_;
};

}  // namespace gpp
