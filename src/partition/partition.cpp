#include "partition/partition.h"

#include "partition/cut.h"

namespace gpp {
namespace {

void add_crossing(const SegmentTree& tree, const Box& box,
                  std::vector<Segment>& out) {
  tree.near(box, [&](const Segment& segment) {
    if (segment.line_meets(box)) out.push_back(segment);
  });
}

bool fills(const Convex& shape, const Box& box) {
  return shape.size() == 4 &&
         std::all_of(shape.begin(), shape.end(),
                     [&](Vec p) {
                       return (p.x == box.x0 || p.x == box.x1) &&
                              (p.y == box.y0 || p.y == box.y1);
                     }) &&
         area(shape) > 0.75 * box.area();
}

Vec largest_cell(const Box& box, int cells) {
  return {box.width() / cells, box.height() / cells};
}

}  // namespace

bool Piece::holds_whole(int cell) const {
  if (shape.empty()) return true;
  const Box box = tile.cell(cell);
  return contains(shape, {box.x0, box.y0}) &&
         contains(shape, {box.x1, box.y0}) &&
         contains(shape, {box.x0, box.y1}) && contains(shape, {box.x1, box.y1});
}

Moments Piece::moments_of(int cell) const {
  const Box box = tile.cell(cell);
  const Moments found =
      holds_whole(cell) ? moments(box) : moments(outline(cell));
  const double sliver = 4 * Ties(box).slack() * (box.width() + box.height());
  return found.area > sliver ? found : Moments{0, box.centre()};
}

bool Partition::is_cut(const Box& box) const {
  bool found = false;
  cuts_.near(box,
             [&](const Segment& cut) { found = found || cut.line_meets(box); });
  return found;
}

Piece Partition::whole(const Box& box, int cells) const {
  return {Tile(box, largest_cell(box, cells), pixel_x_, pixel_y_), {}};
}

std::vector<Piece> Partition::pieces(const Box& box, int cells,
                                     const Region& domain) const {
  std::vector<Segment> segments;
  add_crossing(cuts_, box, segments);
  add_crossing(domain.edges(), box, segments);
  std::vector<Piece> out;
  if (segments.empty()) {
    if (domain.contains(box.centre())) out.push_back(whole(box, cells));
    return out;
  }
  for (Convex& shape : cut_box(box, segments)) {
    const Moments size = moments(shape);
    if (!(size.area > 0) || !domain.contains(size.centre)) continue;
    const Box extent = bounds(shape);
    if (fills(shape, extent)) shape.clear();
    out.push_back({Tile(extent, largest_cell(box, cells), pixel_x_, pixel_y_),
                   std::move(shape)});
  }
  return out;
}

}  // namespace gpp
