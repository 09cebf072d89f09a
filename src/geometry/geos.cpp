#include "geometry/geos.h"

#include <stdexcept>

#include "geometry/convex.h"

namespace gpp {

Geos::Geos() : context_(GEOS_init_r()) {
  GEOSContext_setErrorMessageHandler_r(
      context_,
      [](const char* text, void* message) {
        *static_cast<std::string*>(message) = text;
      },
      &message_);
}

template <class T>
T* Geos::checked(T* result) const {
  if (result == nullptr) throw std::runtime_error(message_);
  return result;
}

bool Geos::answer(char result) const {
  if (result == 2) throw std::runtime_error(message_);
  return result == 1;
}

Geos::Shape Geos::own(GEOSGeometry* shape) const {
  return {checked(shape), Free{context_}};
}

GEOSCoordSequence* Geos::sequence(const std::vector<Vec>& path) const {
  const auto size = static_cast<unsigned>(path.size());
  GEOSCoordSequence* out = checked(GEOSCoordSeq_create_r(context_, size, 2));
  for (unsigned i = 0; i < size; ++i) {
    GEOSCoordSeq_setXY_r(context_, out, i, path[i].x, path[i].y);
  }
  return out;
}

Geos::Shape Geos::linear_ring(const Ring& ring) const {
  Ring closed = ring;
  closed.push_back(ring.at(0));
  return own(GEOSGeom_createLinearRing_r(context_, sequence(closed)));
}

Geos::Shape Geos::polygon(const Ring& ring) const {
  GEOSGeometry* shell = linear_ring(ring).release();
  return own(GEOSGeom_createPolygon_r(context_, shell, nullptr, 0));
}

Geos::Shape Geos::polygon(const Rings& rings) const {
  std::vector<Shape> owned;
  owned.reserve(rings.size());
  for (const Ring& ring : rings) owned.push_back(linear_ring(ring));
  std::vector<GEOSGeometry*> released;
  released.reserve(owned.size());
  for (Shape& ring : owned) released.push_back(ring.release());
  const auto holes = static_cast<unsigned>(released.size() - 1);
  return own(GEOSGeom_createPolygon_r(context_, released.at(0),
                                      released.data() + 1, holes));
}

Geos::Shape Geos::line(const std::vector<Vec>& path) const {
  return own(GEOSGeom_createLineString_r(context_, sequence(path)));
}

Ring Geos::read_ring(const GEOSGeometry* ring, bool anticlockwise) const {
  const auto* vertices = checked(GEOSGeom_getCoordSeq_r(context_, ring));
  unsigned size = 0;
  GEOSCoordSeq_getSize_r(context_, vertices, &size);
  Ring out(size);
  for (unsigned i = 0; i < size; ++i) {
    GEOSCoordSeq_getXY_r(context_, vertices, i, &out[i].x, &out[i].y);
  }
  if ((area(out) > 0) != anticlockwise) std::reverse(out.begin(), out.end());
  if (!out.empty()) out.pop_back();
  return out;
}

void Geos::collect(const GEOSGeometry* shape, Rings& out) const {
  if (answer(GEOSisEmpty_r(context_, shape))) return;
  const int type = GEOSGeomTypeId_r(context_, shape);
  if (type == GEOS_POLYGON) {
    out.push_back(read_ring(GEOSGetExteriorRing_r(context_, shape), true));
    for (int i = 0; i < GEOSGetNumInteriorRings_r(context_, shape); ++i) {
      out.push_back(
          read_ring(GEOSGetInteriorRingN_r(context_, shape, i), false));
    }
  } else if (type == GEOS_MULTIPOLYGON || type == GEOS_GEOMETRYCOLLECTION) {
    for (int i = 0; i < GEOSGetNumGeometries_r(context_, shape); ++i) {
      collect(GEOSGetGeometryN_r(context_, shape, i), out);
    }
  }
}

Rings Geos::rings(const Shape& shape) const {
  Rings out;
  collect(shape.get(), out);
  return out;
}

std::optional<Vec> Geos::flaw(const Shape& shape) const {
  char* reason = nullptr;
  GEOSGeometry* place = nullptr;
  if (answer(GEOSisValidDetail_r(context_, shape.get(), 0, &reason, &place))) {
    return std::nullopt;
  }
  GEOSFree_r(context_, reason);
  const Shape point = own(place);
  Vec at;
  GEOSGeomGetX_r(context_, point.get(), &at.x);
  GEOSGeomGetY_r(context_, point.get(), &at.y);
  return at;
}

Geos::Shape Geos::repaired(const Shape& shape) const {
  const std::unique_ptr<GEOSMakeValidParams, Free> settings(
      checked(GEOSMakeValidParams_create_r(context_)), Free{context_});
  GEOSMakeValidParams_setMethod_r(context_, settings.get(),
                                  GEOS_MAKE_VALID_STRUCTURE);
  GEOSMakeValidParams_setKeepCollapsed_r(context_, settings.get(), 0);
  return own(GEOSMakeValidWithParams_r(context_, shape.get(), settings.get()));
}

Geos::Shape Geos::unite(std::vector<Shape> parts) const {
  if (parts.empty()) return own(GEOSGeom_createEmptyPolygon_r(context_));
  if (parts.size() == 1) return std::move(parts[0]);
  std::vector<GEOSGeometry*> released;
  released.reserve(parts.size());
  for (Shape& part : parts) released.push_back(part.release());
  const Shape all = own(GEOSGeom_createCollection_r(
      context_, GEOS_GEOMETRYCOLLECTION, released.data(),
      static_cast<unsigned>(released.size())));
  return own(GEOSUnaryUnion_r(context_, all.get()));
}

Geos::Shape Geos::unite(const Shape& a, const Shape& b) const {
  return own(GEOSUnion_r(context_, a.get(), b.get()));
}

Geos::Shape Geos::intersect(const Shape& a, const Shape& b) const {
  return own(GEOSIntersection_r(context_, a.get(), b.get()));
}

Geos::Shape Geos::subtract(const Shape& a, const Shape& b) const {
  return own(GEOSDifference_r(context_, a.get(), b.get()));
}

Geos::Shape Geos::buffer(const Shape& shape, double r,
                         int quadrant_segments) const {
  return own(GEOSBuffer_r(context_, shape.get(), r, quadrant_segments));
}

Geos::Shape Geos::widened(const Shape& shape, double r) const {
  // A corner that would reach further than this many times r is cut off.
  constexpr double kMitreLimit = 3;
  return own(GEOSBufferWithStyle_r(context_, shape.get(), r, 1,
                                   GEOSBUF_CAP_SQUARE, GEOSBUF_JOIN_MITRE,
                                   kMitreLimit));
}

Rings Geos::triangles(const std::vector<Vec>& points) const {
  return rings(
      own(GEOSDelaunayTriangulation_r(context_, line(points).get(), 0, 0)));
}

std::vector<Rings> Geos::faces(const std::vector<Segment>& edges) const {
  std::vector<Shape> lines;
  std::vector<const GEOSGeometry*> borrowed;
  lines.reserve(edges.size());
  borrowed.reserve(edges.size());
  for (const Segment& edge : edges) {
    lines.push_back(line({edge.a, edge.b}));
    borrowed.push_back(lines.back().get());
  }
  const Shape all = own(GEOSPolygonize_r(
      context_, borrowed.data(), static_cast<unsigned>(borrowed.size())));
  std::vector<Rings> out(GEOSGetNumGeometries_r(context_, all.get()));
  for (int i = 0; i < length(out); ++i) {
    collect(GEOSGetGeometryN_r(context_, all.get(), i), out[i]);
  }
  return out;
}

Geos::Prepared Geos::prepare(const Shape& shape) const {
  return {checked(GEOSPrepare_r(context_, shape.get())), Free{context_}};
}

bool Geos::covers(const Prepared& a, const Shape& b) const {
  return answer(GEOSPreparedCovers_r(context_, a.get(), b.get()));
}

bool Geos::meets(const Prepared& a, const Shape& b) const {
  return answer(GEOSPreparedIntersects_r(context_, a.get(), b.get()));
}

bool Geos::overlaps(const Prepared& a, const Shape& b) const {
  return answer(GEOSPreparedOverlaps_r(context_, a.get(), b.get()));
}

}  // namespace gpp
