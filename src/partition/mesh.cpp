#include "partition/mesh.h"

#include <utility>

namespace gpp {

Mesh::Mesh(const Partition& partition, const Region& domain,
           const std::vector<Box>& boxes, const std::vector<int>& cells,
           Runner& runner) {
  // Up to this many tiles, starting threads costs more than it saves.
  constexpr std::size_t kGrain = 16;
  std::vector<std::vector<Piece>> by_tile(boxes.size());
  const auto cut = [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) {
      by_tile[i] = partition.pieces(boxes[i], cells[i], domain);
    }
  };
  if (boxes.size() <= kGrain) {
    cut(0, boxes.size());
  } else {
    runner.ranges(boxes.size(), kGrain, cut);
  }
  std::vector<Segment> diagonals;
  for (int tile = 0; tile < length(by_tile); ++tile) {
    for (Piece& piece : by_tile[tile]) {
      const Box& box = piece.tile.box();
      diagonals.push_back({{box.x0, box.y0}, {box.x1, box.y1}});
      first_.push_back(first_.back() + piece.tile.size());
      tiles_.push_back(tile);
      pieces_.push_back(std::move(piece));
    }
  }
  index_ = SegmentTree(std::move(diagonals));
}

// A point that rounding leaves between the pieces goes to one whose box holds
// it.
int Mesh::cell_of(Vec p) const {
  int found = -1;
  bool is_certain = false;
  pieces_near(Box::around(p, 0), [&](int i) {
    if (is_certain) return;
    found = i;
    is_certain = pieces_[i].shape.empty() || contains(pieces_[i].shape, p);
  });
  return found < 0 ? -1 : first_[found] + pieces_[found].tile.cell_of(p);
}

}  // namespace gpp
