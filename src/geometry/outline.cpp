#include "geometry/outline.h"

#include <tuple>
#include <utility>

#include "geometry/convex.h"

namespace gpp {
namespace {

using Shape = Geos::Shape;

// In spacings: the mean and the greatest depth of a dent that is filled. Chance
// leaves dents of about this size along a straight edge of uniform points.
constexpr double kMeanDent = 0.6;
constexpr double kDeepestDent = 2;

// In spacings: a margin that keeps the outermost points clear of the boundary.
constexpr double kLeastMargin = 0.02;

double distance(Vec a, Vec b) { return norm(b - a); }

bool vertex_before(Vec a, Vec b) {
  return std::tie(a.x, a.y) < std::tie(b.x, b.y);
}

bool edge_before(const Segment& s, const Segment& t) {
  return std::tie(s.a.x, s.a.y, s.b.x, s.b.y) <
         std::tie(t.a.x, t.a.y, t.b.x, t.b.y);
}

bool has_edge(const std::vector<Segment>& sorted, const Segment& edge) {
  return std::binary_search(sorted.begin(), sorted.end(), edge, edge_before);
}

bool has_vertex(const std::vector<Segment>& sorted, Vec p) {
  const auto found = std::partition_point(
      sorted.begin(), sorted.end(),
      [&](const Segment& edge) { return vertex_before(edge.a, p); });
  return found != sorted.end() && !vertex_before(p, found->a);
}

// The sides of the triangles of the alpha shape, anticlockwise and sorted.
std::vector<Segment> small_triangles(const Geos& geos,
                                     const std::vector<Vec>& points,
                                     double gap) {
  std::vector<Segment> sides;
  if (points.size() < 3) return sides;
  for (const Ring& t : geos.triangles(points)) {
    // The diameter of the circumcircle is abc / (2 area).
    const double product =
        distance(t[0], t[1]) * distance(t[1], t[2]) * distance(t[2], t[0]);
    if (product > 2 * area(t) * gap) continue;
    for (int i = 0; i < 3; ++i) sides.push_back({t[i], t[(i + 1) % 3]});
  }
  std::sort(sides.begin(), sides.end(), edge_before);
  return sides;
}

std::vector<Segment> unshared(const std::vector<Segment>& sides) {
  std::vector<Segment> edges;
  for (const Segment& side : sides) {
    if (!has_edge(sides, {side.b, side.a})) edges.push_back(side);
  }
  return edges;
}

// The area by which the alpha shape falls short, if the points are uniform. No
// empty disc of diameter `gap` reaches into the shape less a circular segment
// on each edge, and that set lacks about one point's area for each vertex.
double lacking_area(const std::vector<Segment>& edges, double gap,
                    double spacing) {
  double lacking = 0;
  for (const Segment& edge : edges) {
    const double angle =
        2 * std::asin(std::min(1.0, distance(edge.a, edge.b) / gap));
    lacking += spacing * spacing - gap * gap * (angle - std::sin(angle)) / 8;
  }
  return lacking;
}

// Where to split the stretch of `path` from `first` to `last`, or -1 if it is
// a shallow dent: wholly on the inner side of its chord, and near to it.
int split_point(const Ring& path, int first, int last, double spacing) {
  const Vec chord = path[last] - path[first];
  const double size = norm(chord);
  const auto depth = [&](int i) {
    return cross(chord, path[i] - path[first]) / size;
  };
  int outermost = first + 1;
  int deepest = first + 1;
  double filled = 0;
  for (int i = first + 1; i < last; ++i) {
    if (depth(i) < depth(outermost)) outermost = i;
    if (depth(i) > depth(deepest)) deepest = i;
    filled -= cross(path[i] - path[first], path[i + 1] - path[first]) / 2;
  }
  if (depth(outermost) < 0) return outermost;
  const bool is_shallow = depth(deepest) <= kDeepestDent * spacing &&
                          filled <= kMeanDent * spacing * size;
  return is_shallow ? -1 : deepest;
}

// Adds the shallow dents of a ring to `dents`, by Douglas and Peucker's
// recursion, here allowed to err only outwards.
void find_dents(Ring path, double spacing, Rings& dents) {
  std::rotate(path.begin(),
              std::min_element(path.begin(), path.end(), vertex_before),
              path.end());
  const auto opposite = static_cast<int>(
      std::max_element(path.begin(), path.end(), vertex_before) - path.begin());
  path.push_back(path.front());
  std::vector<std::pair<int, int>> stretches{{0, opposite},
                                             {opposite, length(path) - 1}};
  while (!stretches.empty()) {
    const auto [first, last] = stretches.back();
    stretches.pop_back();
    if (last - first < 2) continue;
    const int split = split_point(path, first, last, spacing);
    if (split < 0) {
      dents.emplace_back(path.begin() + first, path.begin() + last + 1);
    } else {
      stretches.insert(stretches.end(), {{first, split}, {split, last}});
    }
  }
}

double total_area(const Rings& rings) {
  double sum = 0;
  for (const Ring& ring : rings) sum += area(ring);
  return sum;
}

double perimeter(const Rings& rings) {
  double sum = 0;
  for (const Ring& ring : rings) {
    for (int i = 0; i < length(ring); ++i) {
      sum += distance(ring[i], ring[(i + 1) % length(ring)]);
    }
  }
  return sum;
}

// The shape whose interior is on the left of the sorted `edges`, grown by the
// area that it lacks.
Shape grown_shape(const Geos& geos, const std::vector<Segment>& edges,
                  double gap, double spacing) {
  double wanted = lacking_area(edges, gap, spacing);
  std::vector<Shape> parts;
  Rings dents;
  for (const Rings& face : geos.faces(edges)) {
    if (!has_edge(edges, {face[0][0], face[0][1]})) continue;  // a hole
    wanted += total_area(face);
    parts.push_back(geos.polygon(face));
    for (const Ring& ring : face) find_dents(ring, spacing, dents);
  }
  for (const Ring& dent : dents) {
    parts.push_back(geos.repaired(geos.polygon(dent)));
  }
  const Shape filled = geos.unite(std::move(parts));
  const Rings rings = geos.rings(filled);
  const double margin = (wanted - total_area(rings)) / perimeter(rings);
  return geos.widened(filled, std::max(margin, kLeastMargin * spacing));
}

}  // namespace

Outline outline(const std::vector<Vec>& points, double gap, double spacing) {
  const Geos geos;
  const std::vector<Segment> sides = small_triangles(geos, points, gap);
  Outline out;
  std::vector<Shape> parts;
  for (const Vec& p : points) {
    if (has_vertex(sides, p)) continue;
    ++out.isolated;
    parts.push_back(geos.polygon(corners(Box::around(p, spacing / 2))));
  }
  if (!sides.empty()) {
    parts.push_back(grown_shape(geos, unshared(sides), gap, spacing));
  }
  out.rings = geos.rings(geos.unite(std::move(parts)));
  return out;
}

}  // namespace gpp
