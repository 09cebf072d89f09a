#include "index/cell_grid.h"

namespace gpp {

CellGrid::CellGrid(const Box& frame, double side)
    : origin_{frame.x0, frame.y0},
      side_(side),
      per_side_(1 / side),
      quad_radius_(side / 2.0001),
      columns_(std::max(2, static_cast<int>(std::ceil(frame.width() / side)))),
      rows_(std::max(2, static_cast<int>(std::ceil(frame.height() / side)))),
      last_corner_{columns_ - 2.0, rows_ - 2.0},
      blocks_(static_cast<std::size_t>(columns_) * rows_),
      next_(blocks_.size(), 0),
      ids_(blocks_.size() * kLanes, -1) {}

int CellGrid::block_with_room(int cell) {
  const int second = next_[cell];
  if (second != 0 && blocks_[second].vacant() != 0) return second;
  if (spare_.empty()) {
    spare_.push_back(length(blocks_));
    blocks_.emplace_back();
    next_.push_back(0);
    ids_.resize(ids_.size() + kLanes, -1);
  }
  const int block = spare_.back();
  spare_.pop_back();
  next_[block] = second;
  next_[cell] = block;
  return block;
}

void CellGrid::release(int block, Vec p) {
  int before = cell_of(p);
  while (next_[before] != block) before = next_[before];
  next_[before] = next_[block];
  spare_.push_back(block);
}

double CellGrid::crowding() const {
  double points = 0;
  double pairs = 0;
  for (int cell = 0; cell < columns_ * rows_; ++cell) {
    double count = 0;
    int block = cell;
    do {
      count += kLanes - __builtin_popcount(blocks_[block].vacant());
      block = next_[block];
    } while (block != 0);
    points += count;
    pairs += count * count;
  }
  return points > 0 ? pairs / points : 0;
}

}  // namespace gpp
