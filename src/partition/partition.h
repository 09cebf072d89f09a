#pragma once

#include <utility>
#include <vector>

#include "geometry/region.h"
#include "partition/tile.h"

namespace gpp {

// A convex part of a tile in which no covariate jumps, except between pixels.
// Its cells are those of a grid over its bounding box, so some may be empty.
struct Piece {
  Tile tile;
  Convex shape;  // empty if it fills the box

  Convex outline() const { return shape.empty() ? corners(tile.box()) : shape; }
  // Fewer than three vertices if the cell is empty.
  Convex outline(int cell) const { return clipped(outline(), tile.cell(cell)); }
  bool holds_whole(int cell) const;
  // With an area of zero for a cell that is empty, up to rounding error.
  Moments moments_of(int cell) const;
};

// Where the covariates jump: along the cuts, and along the upright and level
// edges of pixels. Immutable, and so thread-safe.
class Partition {
 public:
  Partition(std::vector<Segment> cuts, std::vector<double> pixel_x,
            std::vector<double> pixel_y)
      : cuts_(std::move(cuts)),
        pixel_x_(std::move(pixel_x)),
        pixel_y_(std::move(pixel_y)) {}

  // False only if the cuts stay clear of `box`.
  bool is_cut(const Box& box) const;

  // The box as one piece, with about `cells` cells a side.
  Piece whole(const Box& box, int cells) const;

  // The pieces that make up the box's part of `domain`, with cells no larger.
  std::vector<Piece> pieces(const Box& box, int cells,
                            const Region& domain) const;

 private:
  SegmentTree cuts_;
  std::vector<double> pixel_x_;
  std::vector<double> pixel_y_;
};

}  // namespace gpp
