#pragma once

#include <array>
#include <vector>

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

#include "geometry/basic.h"

namespace gpp {

struct Neighbour {
  Vec offset;  // from the centre of the search
  double d2;
  int id;
};

using Neighbours = std::vector<Neighbour>;

// Cell lists that points can enter and leave. A cell is one cache line of four
// slots, with further lines chained on when it overflows. Searches are
// thread-safe; changes are not.
class CellGrid {
 public:
  // Points and searches outside `frame` are correct, but slower.
  CellGrid(const Box& frame, double side);

  // Returns the slot that the point takes.
  int insert(Vec p, int id);
  void erase(int slot);
  void rename(int slot, int id) { ids_[slot] = id; }

  // Appends the points within r of p, other than `absent`.
  void gather(Vec p, double r, int absent, Neighbours& out) const {
    scan(p, r, [&](unsigned hits, const std::array<int, 4>& blocks) {
      for (; hits != 0; hits &= hits - 1) {
        const int bit = __builtin_ctz(hits);
        const int block = blocks[bit / kLanes];
        const int lane = bit % kLanes;
        const int id = ids_[block * kLanes + lane];
        if (id == absent) continue;
        Neighbour& found = out.emplace_back();
        found.offset = blocks_[block].at(lane) - p;
        found.d2 = norm2(found.offset);
        found.id = id;
      }
    });
  }

  // The number of points within r of p.
  int count(Vec p, double r) const {
    int total = 0;
    scan(p, r, [&](unsigned hits, const std::array<int, 4>&) {
      hits -= (hits >> 1U) & 0x5555U;
      hits = (hits & 0x3333U) + ((hits >> 2U) & 0x3333U);
      hits = (hits + (hits >> 4U)) & 0x0f0fU;
      total += static_cast<int>((hits + (hits >> 8U)) & 0x1fU);
    });
    return total;
  }

  double side() const { return side_; }

  // The mean, over the points, of the number of points in their cell.
  double crowding() const;

 private:
  static constexpr int kLanes = 4;

  // An empty slot lies at infinity, so that no search finds it.
  struct alignas(64) Block {
    std::array<double, kLanes> x{kInf, kInf, kInf, kInf};
    std::array<double, kLanes> y{};

    Vec at(int lane) const { return {x[lane], y[lane]}; }
    unsigned within(Vec p, double r2) const;
    unsigned vacant() const {
      unsigned mask = 0;
      for (int i = 0; i < kLanes; ++i) mask |= (x[i] == kInf ? 1U : 0U) << i;
      return mask;
    }
  };

  static int clamped(double position, int most) {
    return static_cast<int>(
        std::min(std::max(position, 0.0), static_cast<double>(most)));
  }
  int column(double x, int most) const {
    return clamped((x - origin_.x) * per_side_, most);
  }
  int row(double y, int most) const {
    return clamped((y - origin_.y) * per_side_, most);
  }
  int cell_of(Vec p) const {
    return row(p.y, rows_ - 1) * columns_ + column(p.x, columns_ - 1);
  }
  int corner_cell(Vec p, double r) const {
    return row(p.y - r, rows_ - 2) * columns_ + column(p.x - r, columns_ - 2);
  }

  // Calls found(hits, blocks), with four bits of `hits` for each block.
  template <class Found>
  void scan(Vec p, double r, Found&& found) const {
    const double r2 = r * r;
    const auto follow = [&](int block) {
      for (; block != 0; block = next_[block]) {
        found(blocks_[block].within(p, r2), {block});
      }
    };
    if (r <= quad_radius_) {
      const int a = corner_cell(p, r);
      const int b = a + columns_;
      found(blocks_[a].within(p, r2) | blocks_[a + 1].within(p, r2) << 4U |
                blocks_[b].within(p, r2) << 8U |
                blocks_[b + 1].within(p, r2) << 12U,
            {a, a + 1, b, b + 1});
      if ((next_[a] | next_[a + 1] | next_[b] | next_[b + 1]) == 0) return;
      for (const int cell : {a, a + 1, b, b + 1}) follow(next_[cell]);
      return;
    }
    const int first = column(p.x - r, columns_ - 1);
    const int last = column(p.x + r, columns_ - 1);
    const int top = row(p.y + r, rows_ - 1);
    for (int j = row(p.y - r, rows_ - 1); j <= top; ++j) {
      const int end = j * columns_ + last + 1;
      for (int a = j * columns_ + first; a < end; a += 4) {
        unsigned hits = 0;
        for (int k = 0; k < 4 && a + k < end; ++k) {
          hits |= blocks_[a + k].within(p, r2) << (kLanes * k);
          follow(next_[a + k]);
        }
        found(hits, {a, a + 1, a + 2, a + 3});
      }
    }
  }

  int block_with_room(int cell);

  Vec origin_;
  double side_;
  double per_side_;
  double quad_radius_;  // a search this small fits in two by two cells
  int columns_;
  int rows_;
  std::vector<Block> blocks_;  // the cells, then their overflow
  std::vector<int> next_;      // 0 ends a chain
  std::vector<int> ids_;
  std::vector<int> spare_;
};

// Both paths round alike: two products, one sum, one comparison.
inline unsigned CellGrid::Block::within(Vec p, double r2) const {
#if defined(__SSE2__)
  const auto pair = [&](int i) {
    const __m128d dx = _mm_load_pd(&x[i]) - _mm_set1_pd(p.x);
    const __m128d dy = _mm_load_pd(&y[i]) - _mm_set1_pd(p.y);
    return _mm_castpd_ps(_mm_cmple_pd(dx * dx + dy * dy, _mm_set1_pd(r2)));
  };
  return _mm_movemask_ps(_mm_shuffle_ps(pair(0), pair(2), 0x88));
#else
  unsigned mask = 0;
  for (int i = 0; i < kLanes; ++i) {
    mask |= (norm2(at(i) - p) <= r2 ? 1U : 0U) << i;
  }
  return mask;
#endif
}

}  // namespace gpp
