#pragma once

#include "geometry/arcs.h"
#include "interaction/lookup.h"
#include "interaction/term.h"

namespace gpp {

// A potential is a function of the squared distance between two points, asked
// only up to `range` and zero beyond. Minus infinity forbids the pair.
// Pair<> and Saturated<> turn one into a term.
struct Potential {
  static constexpr bool kUsesMarks = false;
  static constexpr bool kIsCount = false;

  explicit Potential(double limit) : range(limit), jumps{limit} {}

  double range;
  std::vector<double> jumps;
  bool is_step = false;
};

// Strauss: 1 for d <= r.
struct Within : Potential {
  static constexpr bool kIsCount = true;
  explicit Within(const TermSpec& spec)
      : Potential(spec.ties.up_to(spec.number("r"))) {
    is_step = true;
  }
  double operator()(double) const { return 1; }
};

// One step of a piecewise constant potential: 1 for inner < d <= r.
struct Annulus : Potential {
  explicit Annulus(const TermSpec& spec)
      : Potential(spec.ties.up_to(spec.number("r"))) {
    const double inner = spec.ties.up_to(spec.number("inner"));
    inner2 = inner * inner;
    jumps.push_back(inner);
    is_step = true;
  }
  double operator()(double d2) const { return d2 > inner2 ? 1 : 0; }
  double inner2;
};

// Soft core and Lennard-Jones: sign * (sigma / d)^power.
struct InversePower : Potential {
  explicit InversePower(const TermSpec& spec)
      : Potential(spec.ties.up_to(spec.number("cutoff"))),
        sigma2(spec.number("sigma") * spec.number("sigma")),
        half_power(spec.number("power") / 2),
        sign(spec.number("sign")) {
    jumps = {std::min(spec.number("sigma"), range)};  // where it is steepest
  }
  double operator()(double d2) const {
    const double ratio = sigma2 / d2;
    const double value = half_power == 2   ? ratio * ratio
                         : half_power == 3 ? ratio * ratio * ratio
                                           : std::pow(ratio, half_power);
    return value < 1e30 ? sign * value : -kInf;
  }
  double sigma2;
  double half_power;
  double sign;
};

// Diggle and Gratton: log((d - delta) / (rho - delta)).
struct LogRamp : Potential {
  explicit LogRamp(const TermSpec& spec)
      : Potential(spec.number("rho")), delta(spec.number("delta")) {
    jumps.push_back(delta);
  }
  double operator()(double d2) const {
    return std::log(std::max(std::sqrt(d2) - delta, 0.0) / (range - delta));
  }
  double delta;
};

// Diggle, Gates and Stibbard: log(sin(pi d / (2 rho))^2).
struct LogSine : Potential {
  explicit LogSine(const TermSpec& spec) : Potential(spec.number("rho")) {}
  double operator()(double d2) const {
    return 2 * std::log(std::sin(kPi / 2 * std::sqrt(d2) / range));
  }
};

// Fiksel: exp(-kappa d).
struct Exponential : Potential {
  explicit Exponential(const TermSpec& spec)
      : Potential(spec.ties.up_to(spec.number("r"))),
        kappa(spec.number("kappa")) {}
  double operator()(double d2) const {
    return std::exp(-kappa * std::sqrt(d2));
  }
  double kappa;
};

// Penttinen: the share of a disc of radius r that another overlaps.
struct LensShare : Potential {
  explicit LensShare(const TermSpec& spec) : Potential(2 * spec.number("r")) {}
  double operator()(double d2) const {
    return lens_area(1, 1, 2 * std::sqrt(d2) / range) / kPi;
  }
};

// The area shared by two discs whose radii are `scale` times the marks.
struct MarkedLens : Potential {
  static constexpr bool kUsesMarks = true;
  explicit MarkedLens(const TermSpec& spec)
      : Potential(2 * spec.number("scale") * spec.number("largest")),
        scale(spec.number("scale")) {
    jumps.clear();
  }
  double operator()(double d2, double a, double b) const {
    return lens_area(scale * a, scale * b, std::sqrt(d2));
  }
  double scale;
};

// A potential written in R, as tabulated there.
struct Tabulated : Potential {
  explicit Tabulated(const TermSpec& spec)
      : Potential(spec.number("range")), table(spec) {
    jumps = spec.vector("jumps");
    is_step = table.is_flat();
  }
  double operator()(double d2) const { return table(std::sqrt(d2)); }
  Lookup table;
};

// What the terms built on a potential have in common.
template <class P>
class PotentialTerm : public Term {
 public:
  explicit PotentialTerm(const TermSpec& spec)
      : potential_(spec), range2_(potential_.range * potential_.range) {}

  double search_radius() const override { return potential_.range; }
  bool is_step() const override { return potential_.is_step; }
  bool alike(int, int) const override { return !P::kUsesMarks; }
  void jumps(double, double, std::vector<double>& out) const override {
    out.insert(out.end(), potential_.jumps.begin(), potential_.jumps.end());
  }

 protected:
  double value(double d2) const { return d2 <= range2_ ? potential_(d2) : 0; }

  double value(const Query& query, const Neighbour& n) const {
    if constexpr (P::kUsesMarks) {
      return potential_(n.d2, query.u.mark, query.mark(n));
    } else {
      return value(n.d2);
    }
  }

 private:
  P potential_;
  double range2_;
};

}  // namespace gpp
