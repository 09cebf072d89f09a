#include "summary/compact_kernel.h"

#include "summary/legendre.h"

namespace gpp {
namespace {

double raised(double base, int power) {
  double result = 1;
  for (int k = 0; k < power; ++k) result *= base;
  return result;
}

// Weighted sums of the monomials in q that (1 - |q - v|^2)^2 expands into.
class Moments {
 public:
  static constexpr int kHighestPower = 2;

  void add(Vec q, double weight) {
    const double size = norm2(q);
    total_ += weight;
    first_ = first_ + weight * q;
    xx_ += weight * q.x * q.x;
    xy_ += weight * q.x * q.y;
    yy_ += weight * q.y * q.y;
    third_ = third_ + (weight * size) * q;
    fourth_ += weight * size * size;
  }

  // The weighted sum of (a + 2 q.v - |q|^2)^power, where a = 1 - |v|^2.
  double kernel_sum(Vec v, int power) const {
    if (power == 0) return total_;
    const double a = 1 - norm2(v);
    const double linear = 2 * dot(v, first_) - (xx_ + yy_);
    if (power == 1) return a * total_ + linear;
    const double along =
        v.x * v.x * xx_ + 2 * v.x * v.y * xy_ + v.y * v.y * yy_;
    return a * (a * total_ + 2 * linear) + 4 * (along - dot(v, third_)) +
           fourth_;
  }

 private:
  double total_ = 0;
  Vec first_;
  double xx_ = 0;
  double xy_ = 0;
  double yy_ = 0;
  Vec third_;
  double fourth_ = 0;
};

// A k-d tree whose nodes know their moments, so that only the nodes which the
// rim of the kernel crosses are opened.
class MomentTree {
 public:
  MomentTree(const std::vector<Vec>& points, const std::vector<double>& weights,
             int power)
      : power_(power) {
    for (int i = 0; i < length(points); ++i) {
      items_.push_back({points[i], weights[i], i});
    }
    build(0, length(items_));
  }

  double sum(Vec u, int absent, int at = 0) const {
    const Node& node = nodes_[at];
    if (node.box.nearest2(u) > 1) return 0;
    const bool is_whole = power_ <= Moments::kHighestPower &&
                          node.box.farthest2(u) < 1 &&
                          (absent < 0 || !node.box.contains(u));
    if (is_whole) return node.moments.kernel_sum(u - node.box.centre(), power_);
    if (node.second_child >= 0) {
      return sum(u, absent, at + 1) + sum(u, absent, node.second_child);
    }
    double total = 0;
    for (int i = node.begin; i < node.end; ++i) {
      const Item& item = items_[i];
      const double height = 1 - norm2(item.at - u);
      const bool counts = height >= 0 && item.index != absent;
      total += counts ? item.weight * raised(height, power_) : 0;
    }
    return total;
  }

 private:
  static constexpr int kLeafSize = 16;

  struct Item {
    Vec at;
    double weight;
    int index;
  };
  // Nodes lie in depth-first order, so the first child follows its parent.
  struct Node {
    Box box;
    int begin;
    int end;
    int second_child;  // -1 for a leaf
    Moments moments;   // about the centre of the box
  };

  void build(int begin, int end) {
    Node node{{}, begin, end, -1, {}};
    for (int i = begin; i < end; ++i) node.box.include(items_[i].at);
    for (int i = begin; i < end; ++i) {
      node.moments.add(items_[i].at - node.box.centre(), items_[i].weight);
    }
    const int own = length(nodes_);
    nodes_.push_back(node);
    if (end - begin <= kLeafSize) return;
    const bool is_wide = node.box.width() > node.box.height();
    const int middle = begin + (end - begin) / 2;
    std::nth_element(items_.begin() + begin, items_.begin() + middle,
                     items_.begin() + end, [&](const Item& a, const Item& b) {
                       return is_wide ? a.at.x < b.at.x : a.at.y < b.at.y;
                     });
    build(begin, middle);
    nodes_[own].second_child = length(nodes_);
    build(middle, end);
  }

  int power_;
  std::vector<Item> items_;
  std::vector<Node> nodes_;
};

// 2 pi times the signed mass of the triangle (0, a, b): along the edge, the
// integral of h F(s) / s, where s = h^2 + t^2 and F(s) = 1 - (1 - s)^(power+1)
// is the mass within the root of s. Outside the disc, that is the angle.
double triangle_mass(Vec a, Vec b, int power) {
  const double size = norm(b - a);
  const double h = cross(a, b) / size;
  if (!(std::abs(h) > 0)) return 0;
  const double start = dot(a, b - a) / size;
  const double half_chord = std::sqrt(std::max(1 - h * h, 0.0));
  const double low = std::max(start, -half_chord);
  const double high = std::min(start + size, half_chord);
  if (low >= high) return std::atan2(cross(a, b), dot(a, b));
  double total = 0;
  if (start < low) total += std::atan(low / h) - std::atan(start / h);
  if (start + size > high) {
    total += std::atan((start + size) / h) - std::atan(high / h);
  }
  legendre({low, high}, [&](double t, double weight) {
    for (int k = 0; k <= power; ++k) {
      total += weight * h * raised(1 - h * h - t * t, k);
    }
  });
  return total;
}

}  // namespace

std::vector<double> compact_sums(const std::vector<Vec>& points,
                                 const std::vector<double>& weights,
                                 const std::vector<Vec>& targets,
                                 const std::vector<int>& absent, int power,
                                 Runner& runner) {
  std::vector<double> sums(targets.size());
  if (points.empty()) return sums;
  const MomentTree tree(points, weights, power);
  runner.ranges(sums.size(), 512, [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      runner.check();
      sums[i] = tree.sum(targets[i], absent[i]);
    }
  });
  return sums;
}

double compact_mass(const Region& window, Vec u, int power) {
  if (!window.boundary_near(Box::around(u, 1))) return 1;
  double total = 0;
  for (const Segment& edge : window.edges().segments()) {
    total += triangle_mass(edge.a - u, edge.b - u, power);
  }
  return total / (2 * kPi);
}

}  // namespace gpp
