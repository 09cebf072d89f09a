#pragma once

#include <geos_c.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "plane/basic.h"

namespace gpp {

// A ring lists each vertex once: the last is joined to the first.
using Ring = std::vector<Vec>;
using Rings = std::vector<Ring>;

// A GEOS context, which must outlive its shapes and stay on one thread.
// A failure in GEOS is thrown as std::runtime_error once GEOS has returned.
class Geos {
 public:
  struct Free {
    GEOSContextHandle_t context;
    void operator()(GEOSGeometry* shape) const {
      GEOSGeom_destroy_r(context, shape);
    }
    void operator()(const GEOSPreparedGeometry* shape) const {
      GEOSPreparedGeom_destroy_r(context, shape);
    }
    void operator()(GEOSMakeValidParams* settings) const {
      GEOSMakeValidParams_destroy_r(context, settings);
    }
  };
  using Shape = std::unique_ptr<GEOSGeometry, Free>;
  using Prepared = std::unique_ptr<const GEOSPreparedGeometry, Free>;

  Geos();
  ~Geos() { GEOS_finish_r(context_); }
  Geos(const Geos&) = delete;
  Geos& operator=(const Geos&) = delete;

  // The ring needs at least three vertices.
  Shape polygon(const Ring& ring) const;
  // A shell and then its holes, each of at least three vertices.
  Shape polygon(const Rings& rings) const;
  Shape line(const std::vector<Vec>& path) const;

  // The rings of the polygons in `shape`, with the interior on their left.
  Rings rings(const Shape& shape) const;

  // A place where the boundary meets itself, if there is one.
  std::optional<Vec> flaw(const Shape& shape) const;
  Shape repaired(const Shape& shape) const;

  Shape unite(std::vector<Shape> parts) const;
  Shape unite(const Shape& a, const Shape& b) const;
  Shape intersect(const Shape& a, const Shape& b) const;
  Shape subtract(const Shape& a, const Shape& b) const;
  Shape buffer(const Shape& shape, double r, int quadrant_segments) const;
  // Moves each edge outwards by r, and keeps the corners sharp.
  Shape widened(const Shape& shape, double r) const;

  // Delaunay's triangles, anticlockwise. There must be two points or more.
  Rings triangles(const std::vector<Vec>& points) const;
  // The faces that `edges` enclose, each as a shell and then its holes. Edges
  // may meet only at their ends.
  std::vector<Rings> faces(const std::vector<Segment>& edges) const;

  // `shape` must outlive the result.
  Prepared prepare(const Shape& shape) const;
  bool covers(const Prepared& a, const Shape& b) const;
  bool meets(const Prepared& a, const Shape& b) const;
  bool overlaps(const Prepared& a, const Shape& b) const;

 private:
  template <class T>
  T* checked(T* result) const;
  bool answer(char result) const;
  Shape own(GEOSGeometry* shape) const;
  GEOSCoordSequence* sequence(const std::vector<Vec>& path) const;
  Shape linear_ring(const Ring& ring) const;
  Ring read_ring(const GEOSGeometry* ring, bool anticlockwise) const;
  void collect(const GEOSGeometry* shape, Rings& out) const;

  GEOSContextHandle_t context_;
  std::string message_;
};

}  // namespace gpp
