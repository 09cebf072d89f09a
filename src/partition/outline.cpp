#include "partition/outline.h"

#include <utility>

namespace gpp {
namespace {

// Adds the chosen cells of a piece: as one shape, or else row by row in runs.
void add_shapes(const Piece& piece, const std::vector<bool>& chosen, int first,
                std::vector<Convex>& out) {
  const Tile& tile = piece.tile;
  const auto begin = chosen.begin() + first;
  if (std::all_of(begin, begin + tile.size(), [](bool is) { return is; })) {
    out.push_back(piece.outline());
    return;
  }
  for (int cell = 0; cell < tile.size(); ++cell) {
    if (!chosen[first + cell]) continue;
    Box run = tile.cell(cell);
    while ((cell + 1) % tile.columns() != 0 && chosen[first + cell + 1]) ++cell;
    run.x1 = tile.cell(cell).x1;
    out.push_back(clipped(piece.outline(), run));
  }
}

// Without the vertices within `hair` of the line between their neighbours.
Ring straightened(const Ring& ring, double hair) {
  Ring out;
  for (int i = 0; i < length(ring); ++i) {
    const Vec before = out.empty() ? ring.back() : out.back();
    const Vec after = i + 1 < length(ring) || out.empty()
                          ? ring[(i + 1) % length(ring)]
                          : out.front();
    if (Segment{before, after}.distance2(ring[i]) > hair * hair) {
      out.push_back(ring[i]);
    }
  }
  return out;
}

}  // namespace

Rings outline_cells(const Mesh& mesh, const std::vector<bool>& chosen,
                    double hair) {
  std::vector<Convex> shapes;
  for (int i = 0; i < length(mesh.pieces()); ++i) {
    add_shapes(mesh.pieces()[i], chosen, mesh.first_cell(i), shapes);
  }
  const Geos geos;
  std::vector<Geos::Shape> parts;
  for (const Convex& shape : shapes) {
    if (!(area(shape) > 0)) continue;
    const Box box = bounds(shape);
    const bool is_box = area(shape) >= box.area() - hair * box.width();
    parts.push_back(is_box ? geos.polygon(corners(box.grown(hair)))
                           : geos.buffer(geos.polygon(shape), hair, 1));
  }
  Rings out;
  for (const Ring& ring : geos.rings(geos.unite(std::move(parts)))) {
    Ring plain = straightened(ring, hair / 4);
    if (plain.size() >= 3) out.push_back(std::move(plain));
  }
  return out;
}

}  // namespace gpp
