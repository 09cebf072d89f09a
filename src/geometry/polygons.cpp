#include "geometry/polygons.h"

#include <utility>

#include "geometry/convex.h"
#include "index/segment_tree.h"

namespace gpp {
namespace {

using Shape = Geos::Shape;

// A chord then strays from its arc by less than 2e-5 of the radius.
constexpr int kQuadrantSegments = 128;

// Up to this size a polygon is buffered in one piece.
constexpr int kFewVertices = 1000;

// The inside of one ring.
struct Patch {
  Shape shape;
  Geos::Prepared prepared;
  Box box;
  double signed_area = 0;
  int depth = 0;  // how deeply it is nested
};

// Largest first.
std::vector<Patch> fill_rings(const Geos& geos, const Rings& rings,
                              Tidied& notes) {
  std::vector<Patch> patches;
  for (const Ring& ring : rings) {
    if (ring.size() < 3) continue;
    Shape shape = geos.polygon(ring);
    if (const auto flaw = geos.flaw(shape)) {
      notes.flaw = flaw;
      shape = geos.repaired(shape);
    }
    Geos::Prepared prepared = geos.prepare(shape);
    patches.push_back(
        {std::move(shape), std::move(prepared), bounds(ring), area(ring)});
  }
  std::stable_sort(patches.begin(), patches.end(),
                   [](const Patch& a, const Patch& b) {
                     return std::abs(a.signed_area) > std::abs(b.signed_area);
                   });
  return patches;
}

bool encloses(const Geos& geos, const Patch& outer, const Patch& inner,
              Tidied& notes) {
  if (!geos.meets(outer.prepared, inner.shape)) return false;
  if (geos.covers(outer.prepared, inner.shape)) {
    return std::abs(inner.signed_area) < std::abs(outer.signed_area);
  }
  if (!geos.overlaps(outer.prepared, inner.shape)) return false;
  notes.overlapping = true;
  return (outer.signed_area > 0) != (inner.signed_area > 0);
}

void find_depths(const Geos& geos, std::vector<Patch>& patches, Tidied& notes) {
  // A box is indexed as its diagonal.
  std::vector<Segment> diagonals;
  diagonals.reserve(patches.size());
  for (const Patch& patch : patches) {
    const Box& box = patch.box;
    diagonals.push_back({{box.x0, box.y0}, {box.x1, box.y1}});
  }
  const SegmentTree boxes(std::move(diagonals));
  for (Patch& inner : patches) {
    boxes.near(inner.box, [&](const Segment& diagonal) {
      const Patch& outer = patches[&diagonal - boxes.segments().data()];
      if (&outer < &inner && encloses(geos, outer, inner, notes)) {
        inner.depth = std::max(inner.depth, outer.depth + 1);
      }
    });
  }
}

Shape assemble(const Geos& geos, const Rings& rings, Tidied& notes) {
  std::vector<Patch> patches = fill_rings(geos, rings, notes);
  find_depths(geos, patches, notes);
  std::vector<std::vector<Shape>> layers(1);
  for (Patch& patch : patches) {
    if (patch.depth >= length(layers)) layers.resize(patch.depth + 1);
    patch.prepared.reset();
    layers[patch.depth].push_back(std::move(patch.shape));
  }
  Shape whole = geos.unite(std::move(layers[0]));
  for (int depth = 1; depth < length(layers); ++depth) {
    const Shape layer = geos.unite(std::move(layers[depth]));
    whole =
        depth % 2 == 1 ? geos.subtract(whole, layer) : geos.unite(whole, layer);
  }
  return whole;
}

Shape assemble(const Geos& geos, const Rings& rings) {
  Tidied unused;
  return assemble(geos, rings, unused);
}

// The repaired shell, less the repaired holes. GEOS's own repair of the whole
// would turn a hole that lies outside the shell into more area.
Shape shell_less_holes(const Geos& geos, const Rings& rings) {
  std::vector<Shape> holes;
  for (int i = 1; i < length(rings); ++i) {
    holes.push_back(geos.repaired(geos.polygon(rings[i])));
  }
  return geos.subtract(geos.repaired(geos.polygon(rings[0])),
                       geos.unite(std::move(holes)));
}

// The locations within r of the boundary. GEOS intersects all the offset curves
// of a line before it discards the hidden ones, which takes quadratic time on a
// rough line; so short stretches are buffered alone and then merged.
Shape boundary_band(const Geos& geos, const Rings& rings, double r) {
  constexpr int kStretch = 64;
  std::vector<Shape> bands;
  for (const Ring& ring : rings) {
    const int size = length(ring);
    // No stretch is a whole ring, whose buffer GEOS would treat differently.
    const int step = std::min(kStretch, size - 1);
    for (int first = 0; first < size; first += step) {
      std::vector<Vec> path;
      for (int i = first; i <= std::min(first + step, size); ++i) {
        path.push_back(ring[i % size]);
      }
      bands.push_back(geos.buffer(geos.line(path), r, kQuadrantSegments));
    }
  }
  return geos.unite(std::move(bands));
}

}  // namespace

Tidied tidy(const Rings& rings) {
  const Geos geos;
  Tidied out;
  out.rings = geos.rings(assemble(geos, rings, out));
  return out;
}

Tidied unite_polygons(const std::vector<Rings>& polygons) {
  const Geos geos;
  const auto has_no_inside = [](const Ring& ring) { return ring.size() < 3; };
  Tidied out;
  std::vector<Shape> parts;
  for (Rings rings : polygons) {
    if (rings.empty() || has_no_inside(rings[0])) continue;
    rings.erase(std::remove_if(rings.begin(), rings.end(), has_no_inside),
                rings.end());
    Shape shape = geos.polygon(rings);
    if (const auto flaw = geos.flaw(shape)) {
      out.flaw = flaw;
      shape = shell_less_holes(geos, rings);
    }
    parts.push_back(std::move(shape));
  }
  out.rings = geos.rings(geos.unite(std::move(parts)));
  return out;
}

Rings unite(const Rings& a, const Rings& b) {
  const Geos geos;
  return geos.rings(geos.unite(assemble(geos, a), assemble(geos, b)));
}

Rings subtract(const Rings& a, const Rings& b) {
  const Geos geos;
  return geos.rings(geos.subtract(assemble(geos, a), assemble(geos, b)));
}

std::vector<Rings> intersect(const std::vector<Rings>& pieces,
                             const Rings& region) {
  const Geos geos;
  const Shape whole = assemble(geos, region);
  const Geos::Prepared prepared = geos.prepare(whole);
  std::vector<Rings> out;
  out.reserve(pieces.size());
  for (const Rings& piece : pieces) {
    Shape shape = assemble(geos, piece);
    if (!geos.covers(prepared, shape)) shape = geos.intersect(shape, whole);
    out.push_back(geos.rings(shape));
  }
  return out;
}

Rings buffer(const Rings& rings, double r) {
  const Geos geos;
  const Shape whole = assemble(geos, rings);
  int vertices = 0;
  for (const Ring& ring : rings) vertices += length(ring);
  if (vertices <= kFewVertices || r == 0) {
    return geos.rings(geos.buffer(whole, r, kQuadrantSegments));
  }
  const Shape band = boundary_band(geos, rings, std::abs(r));
  return geos.rings(r > 0 ? geos.unite(whole, band)
                          : geos.subtract(whole, band));
}

}  // namespace gpp
