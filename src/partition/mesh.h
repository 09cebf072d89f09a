#pragma once

#include <vector>

#include "partition/partition.h"
#include "runtime/runner.h"

namespace gpp {

// The cells of a partition within a domain, over some tiles that do not
// overlap. Each is convex, lies in the domain, and is free of jumps. They are
// numbered piece by piece. Immutable, and so thread-safe.
class Mesh {
 public:
  // Tile i is boxes[i], with about cells[i] cells a side.
  Mesh(const Partition& partition, const Region& domain,
       const std::vector<Box>& boxes, const std::vector<int>& cells,
       Runner& runner);

  int size() const { return first_.back(); }
  const std::vector<Piece>& pieces() const { return pieces_; }
  int first_cell(int piece) const { return first_[piece]; }
  int tile_of(int piece) const { return tiles_[piece]; }
  int piece_of(int cell) const {
    const auto after = std::upper_bound(first_.begin(), first_.end(), cell);
    return static_cast<int>(after - first_.begin()) - 1;
  }

  // The cell that holds p, or -1.
  int cell_of(Vec p) const;

  // Calls visit(piece) for each one whose bounding box meets `box`.
  template <class Visit>
  void pieces_near(const Box& box, Visit&& visit) const {
    index_.near(box, [&](const Segment& diagonal) {
      visit(static_cast<int>(&diagonal - index_.segments().data()));
    });
  }

 private:
  std::vector<Piece> pieces_;
  std::vector<int> tiles_;
  std::vector<int> first_{0};
  SegmentTree index_{{}};  // a piece is indexed as its box's diagonal
};

}  // namespace gpp
