#pragma once

#include <optional>
#include <vector>

#include "geometry/region.h"
#include "index/kd_tree.h"
#include "runtime/runner.h"
#include "summary/gauss_field.h"

namespace gpp {

// All work in coordinates in which the kernel is the standard normal.

constexpr double kReach = 8.5;  // beyond it the kernel is below 3e-16

inline double normal_mass(double low, double high) {
  const double scale = std::sqrt(0.5);
  return (std::erf(high * scale) - std::erf(low * scale)) / 2;
}

// At each target u, the sum of weights[i] * exp(-|u - points[i]|^2 / 2), with
// an error near 1e-11 of the weights nearby. With `leave_out`, the targets
// must be the points, and each omits itself.
std::vector<double> gauss_sums(const std::vector<Vec>& points,
                               const std::vector<double>& weights,
                               const std::vector<Vec>& targets, bool leave_out,
                               Runner& runner);

// The same sum, for targets that are not known in advance. Queries are
// thread-safe, and must lie in `frame`, as must the points.
class GaussSum {
 public:
  // `targets` is a rough count of the queries to come.
  GaussSum(const std::vector<Vec>& points, const std::vector<double>& weights,
           const Box& frame, double targets, Runner& runner);

  double operator()(Vec u) const;
  bool has_point_near(const Box& box, double r) const;

 private:
  KdTree tree_;
  std::vector<double> weights_;
  std::optional<GaussField> field_;
};

// The mass in the window of the kernel centred at u, a point of the window.
double gauss_mass(const Region& window, Vec u);

// The same for u off the boundary; quicker in a window of many edges.
double gauss_mass_inside(const Region& window, Vec u);

}  // namespace gpp
