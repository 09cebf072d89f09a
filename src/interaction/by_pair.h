#pragma once

#include "interaction/edge_weight.h"
#include "interaction/type_matrix.h"

namespace gpp {

// A term with `width` entries of T for each pair of types that has a number.
// Pairs are numbered from 1, and 0 switches one off. A location has `width`
// features for each type of neighbour.
//
// `Own::each(query, add)` is the definition: it calls add(neighbour's type,
// entry, value) for all that adds to T.
template <class Own>
class ByPair : public Term {
 public:
  ByPair(const TermSpec& spec, int width)
      : radii_(TypeMatrix(spec.vector("radii")).map([&](double r) {
          return r > 0 ? spec.ties.up_to(r) : -1;
        })),
        pairs_(spec.vector("columns")),
        width_(width),
        size_(width * static_cast<int>(pairs_.largest())) {}

  int size() const override { return size_; }
  double search_radius() const override { return radii_.largest(); }
  void jumps(double a, double b, std::vector<double>& out) const override {
    out.push_back(radii_(a, b));
  }

  int features() const override { return width_ * types(); }
  int column(int feature, double mark) const override {
    const int type = feature / width_;
    return column(mark, type, feature % width_);
  }
  bool alike(int a, int b) const override { return radii_.same_rows(a, b); }

  bool change(const Query& query, double* out) const override {
    std::fill(out, out + size_, 0.0);
    own().each(query, [&](int type, int entry, double value) {
      const int at = column(query.u.mark, type, entry);
      if (at >= 0) out[at] += value;
    });
    return true;
  }

  bool describe(const Query& query, bool, Description& out) const override {
    own().each(query, [&](int type, int entry, double value) {
      out.add(type * width_ + entry, value);
    });
    return true;
  }

 protected:
  int types() const { return pairs_.types(); }

  // With one pair for all, marks need not be types.
  int type_of(double mark) const {
    return pairs_.is_single() ? 0 : static_cast<int>(mark);
  }

  bool is_close(double a, double b, double d2) const {
    const double r = radii_(a, b);
    return r > 0 && d2 <= r * r;
  }

  // The entry of T, or -1 for a pair that is switched off.
  int column(double a, double b, int entry) const {
    const int pair = static_cast<int>(pairs_(a, b));
    return pair == 0 ? -1 : (pair - 1) * width_ + entry;
  }

  static double weight(const Query& query, const Neighbour& n) {
    return query.weight != nullptr ? (*query.weight)(query.u.at, n.offset) : 1;
  }

 private:
  const Own& own() const { return static_cast<const Own&>(*this); }

  TypeMatrix radii_;  // -1 where nothing is counted
  TypeMatrix pairs_;
  int width_;
  int size_;
};

}  // namespace gpp
