#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "plane/basic.h"
#include "runtime/vectors.h"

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
  int insert(Vec p, int id) {
    int block = cell_of(p);
    unsigned vacant = blocks_[block].vacant();
    if (vacant == 0) {
      block = block_with_room(block);
      vacant = blocks_[block].vacant();
    }
    const int lane = __builtin_ctz(vacant);
    blocks_[block].x[lane] = p.x;
    blocks_[block].y[lane] = p.y;
    ids_[block * kLanes + lane] = id;
    return block * kLanes + lane;
  }

  void erase(int slot) {
    const int block = slot >> 2;
    const Vec p = blocks_[block].at(slot & 3);
    blocks_[block].x[slot & 3] = kInf;
    if (block >= columns_ * rows_ && blocks_[block].vacant() == 0xfU) {
      release(block, p);
    }
  }

  void rename(int slot, int id) { ids_[slot] = id; }

  // Appends the points within r of p, other than that in the slot `absent`.
  void gather(Vec p, double r, int absent, Neighbours& out) const {
    scan(p, r, [&](unsigned hits, const std::array<int, 4>& blocks) {
      if (absent >= 0) {
        const int own = absent >> 2;
        const unsigned places =
            (blocks[0] == own ? 0x1U : 0) | (blocks[1] == own ? 0x10U : 0) |
            (blocks[2] == own ? 0x100U : 0) | (blocks[3] == own ? 0x1000U : 0);
        hits &= ~(places << (absent & 3));
      }
      for (; hits != 0; hits &= hits - 1) {
        const unsigned bit = __builtin_ctz(hits);
        const int block = blocks[bit >> 2U];
        const int lane = static_cast<int>(bit & 3U);
        const Vec offset = blocks_[block].at(lane) - p;
        out.push_back({offset, norm2(offset), ids_[block * kLanes + lane]});
      }
    });
  }

  // The number of points within r of p.
  int count(Vec p, double r) const {
    int total = 0;
    scan(p, r, [&](unsigned hits, const std::array<int, 4>&) {
      total += __builtin_popcount(hits);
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
      return (x[0] == kInf ? 1U : 0U) | (x[1] == kInf ? 2U : 0U) |
             (x[2] == kInf ? 4U : 0U) | (x[3] == kInf ? 8U : 0U);
    }
  };

  static int clamped(double position, int most) {
    const double above = position > 0 ? position : 0;
    return static_cast<int>(above < most ? above : most);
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
  // The lower left of two by two cells that cover a small search.
  int corner_cell(Vec p, double r) const;

  // Four bits for each of those cells, set for the points within sqrt(r2).
  unsigned quad_hits(int corner, Vec p, double r2) const {
    const Block* low = &blocks_[corner];
    const Block* high = low + columns_;
    if (use_wide) return wide_hits(low, high, p, r2);
    return low[0].within(p, r2) | low[1].within(p, r2) << 4U |
           high[0].within(p, r2) << 8U | high[1].within(p, r2) << 12U;
  }
  GPP_WIDE static unsigned wide_hits(const Block* low, const Block* high, Vec p,
                                     double r2);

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
      found(quad_hits(a, p, r2), {a, a + 1, b, b + 1});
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
  // Unchains an empty block from the cell of p.
  void release(int block, Vec p);

  Vec origin_;
  double side_;
  double per_side_;
  double quad_radius_;  // a search this small fits in two by two cells
  int columns_;
  int rows_;
  Vec last_corner_;
  std::vector<Block> blocks_;  // the cells, then their overflow
  std::vector<int> next_;      // 0 ends a chain
  std::vector<int> ids_;
  std::vector<int> spare_;
};

#ifdef GPP_HAS_WIDE

inline int CellGrid::corner_cell(Vec p, double r) const {
  const __m128d place =
      (__m128d{p.x, p.y} - r - _mm_loadu_pd(&origin_.x)) * per_side_;
  const auto cell = static_cast<std::uint64_t>(_mm_cvtsi128_si64(
      _mm_cvttpd_epi32(_mm_min_pd(_mm_max_pd(place, _mm_setzero_pd()),
                                  _mm_loadu_pd(&last_corner_.x)))));
  return static_cast<int>(cell >> 32U) * columns_ + static_cast<int>(cell);
}

inline unsigned CellGrid::Block::within(Vec p, double r2) const {
  const auto pair = [&](int i) {
    const __m128d dx = _mm_load_pd(&x[i]) - p.x;
    const __m128d dy = _mm_load_pd(&y[i]) - p.y;
    return _mm_castpd_ps(_mm_cmple_pd(dx * dx + dy * dy, _mm_set1_pd(r2)));
  };
  return _mm_movemask_ps(_mm_shuffle_ps(pair(0), pair(2), 0x88));
}

GPP_WIDE inline unsigned CellGrid::wide_hits(const Block* low,
                                             const Block* high, Vec p,
                                             double r2) {
  unsigned hits = 0;
#pragma GCC unroll 4
  for (unsigned k = 0; k < 4; ++k) {
    const Block& block = k < 2 ? low[k] : high[k - 2];
    const __m256d dx = p.x - _mm256_load_pd(block.x.data());
    const __m256d dy = p.y - _mm256_load_pd(block.y.data());
    const unsigned found = _mm256_movemask_pd(
        _mm256_cmp_pd(dx * dx + dy * dy, _mm256_set1_pd(r2), _CMP_LE_OQ));
    hits |= found << (4 * k);
  }
  return hits;
}

#else

inline int CellGrid::corner_cell(Vec p, double r) const {
  return row(p.y - r, rows_ - 2) * columns_ + column(p.x - r, columns_ - 2);
}

inline unsigned CellGrid::Block::within(Vec p, double r2) const {
  unsigned mask = 0;
  for (int i = 0; i < kLanes; ++i) {
    mask |= (norm2(at(i) - p) <= r2 ? 1U : 0U) << i;
  }
  return mask;
}

inline unsigned CellGrid::wide_hits(const Block*, const Block*, Vec, double) {
  return 0;
}

#endif

}  // namespace gpp
