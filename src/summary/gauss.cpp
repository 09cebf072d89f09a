#include "summary/gauss.h"

#include "summary/legendre.h"

namespace gpp {
namespace {

// An isolated point that is left out still sees its nearest neighbours.
double direct_sum(const KdTree& tree, const std::vector<double>& weights, Vec u,
                  int absent) {
  double limit = kReach * kReach;
  if (absent >= 0) {
    std::vector<KdTree::Found> best(1);
    const auto other = [absent](int i) { return i != absent; };
    tree.nearest(u, other, best);
    limit += std::min(best[0].distance2, 1500.0);
  }
  double total = 0;
  tree.search(
      u, [&](const Box& box) { return box.nearest2(u) < limit; },
      [&](const KdTree::Item& item) {
        const double d2 = norm2(item.at - u);
        if (d2 >= limit || item.index == absent) return;
        total += weights[item.index] * std::exp(-d2 / 2);
      });
  return total;
}

double angle(Vec a, Vec b) { return std::atan2(cross(a, b), dot(a, b)); }

// 2 pi times the signed mass of the triangle (0, a, b): along the edge, the
// integral of h (1 - exp(-s / 2)) / s, where s = h^2 + t^2. Out of reach, that
// is the angle.
double triangle_mass(Vec a, Vec b) {
  const double size = norm(b - a);
  const double h = cross(a, b) / size;
  if (!(std::abs(h) > 0)) return 0;
  const double start = dot(a, b - a) / size;
  const double low = std::max(start, -kReach);
  const double high = std::min(start + size, kReach);
  if (std::abs(h) > kReach || low >= high) {
    return angle(a, b);
  }
  double total = 0;
  if (start < low) total += std::atan(low / h) - std::atan(start / h);
  if (start + size > high) {
    total += std::atan((start + size) / h) - std::atan(high / h);
  }
  const int pieces = static_cast<int>(std::ceil(high - low));
  const double step = (high - low) / pieces;
  for (int piece = 0; piece < pieces; ++piece) {
    const double from = low + piece * step;
    legendre({from, from + step}, [&](double t, double weight) {
      const double s = h * h + t * t;
      const double ratio = s < 1e-5 ? 0.5 - s / 8 : (1 - std::exp(-s / 2)) / s;
      total += weight * h * ratio;
    });
  }
  return total;
}

}  // namespace

GaussSum::GaussSum(const std::vector<Vec>& points,
                   const std::vector<double>& weights, const Box& frame,
                   double targets, Runner& runner)
    : tree_(points), weights_(weights) {
  if (field_pays(frame, length(points), targets)) {
    field_.emplace(frame, points, weights, runner);
  }
}

double GaussSum::operator()(Vec u) const {
  return field_ ? (*field_)(u) : direct_sum(tree_, weights_, u, -1);
}

bool GaussSum::has_point_near(const Box& box, double r) const {
  const Box wide = box.grown(r);
  bool found = false;
  tree_.search(
      box.centre(), [&](const Box& node) { return !found && node.meets(wide); },
      [&](const KdTree::Item& item) {
        found = found || box.nearest2(item.at) < r * r;
      });
  return found;
}

std::vector<double> gauss_sums(const std::vector<Vec>& points,
                               const std::vector<double>& weights,
                               const std::vector<Vec>& targets, bool leave_out,
                               Runner& runner) {
  std::vector<double> sums(targets.size());
  if (points.empty() || targets.empty()) return sums;
  Box frame;
  for (const Vec p : points) frame.include(p);
  for (const Vec p : targets) frame.include(p);
  std::optional<GaussField> field;
  if (field_pays(frame, length(points), length(targets))) {
    field.emplace(frame, points, weights, runner);
  }
  const KdTree tree(field && !leave_out ? std::vector<Vec>{} : points);
  runner.ranges(sums.size(), 512, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      runner.check();
      const double own = leave_out ? weights[i] : 0;
      if (field) sums[i] = (*field)(targets[i]) - own;
      // The subtraction loses the digits of an isolated point's sum.
      if (!field || std::abs(sums[i]) < 1e-2 * std::abs(own)) {
        const int absent = leave_out ? static_cast<int>(i) : -1;
        sums[i] = direct_sum(tree, weights, targets[i], absent);
      }
    }
  });
  return sums;
}

double gauss_mass(const Region& window, Vec u) {
  if (window.is_box()) {
    const Box box = window.bounds().moved(Vec{} - u);
    return normal_mass(box.x0, box.x1) * normal_mass(box.y0, box.y1);
  }
  if (!window.boundary_near(Box::around(u, kReach))) return 1;
  double total = 0;
  for (const Segment& edge : window.edges().segments()) {
    total += triangle_mass(edge.a - u, edge.b - u);
  }
  return total / (2 * kPi);
}

// About an interior point the angles of all the edges add up to 2 pi, so only
// the edges within reach need be visited.
double gauss_mass_inside(const Region& window, Vec u) {
  // A smaller result may have lost digits, or be from a point on the boundary.
  constexpr double kLeastTrusted = 0.01;
  if (window.is_box()) return gauss_mass(window, u);
  double mass = 1;
  window.edges().near(Box::around(u, kReach), [&](const Segment& edge) {
    const Vec a = edge.a - u;
    const Vec b = edge.b - u;
    mass += (triangle_mass(a, b) - angle(a, b)) / (2 * kPi);
  });
  return mass < kLeastTrusted ? gauss_mass(window, u) : mass;
}

}  // namespace gpp
