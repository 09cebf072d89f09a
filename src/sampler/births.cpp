#include "sampler/births.h"

namespace gpp {

Births::Births(const TrendTable& trend, const Box& box, int only_slice) {
  for (int slice = 0; slice < std::max(trend.slices(), 1); ++slice) {
    marks_.push_back(trend.marks_of(slice));
    if (only_slice >= 0 && slice != only_slice) continue;
    trend.mesh().pieces_near(
        box, [&](int piece) { add_piece(trend, piece, slice, box); });
  }
  pair_entries();
  // With no mass, a draw lies in no window.
  if (entries_.empty()) {
    entries_.push_back({{kInf, kInf, kInf, kInf}, 1, 0, 0, -1});
  }
}

// Along a row, plain cells of equal value share an entry.
void Births::add_piece(const TrendTable& trend, int piece, int slice,
                       const Box& box) {
  const Tile& tile = trend.mesh().pieces()[piece].tile;
  const double* values =
      &trend.values[trend.entry(trend.mesh().first_cell(piece), slice)];
  const double share = trend.share_of(slice);
  const int first = tile.column_of(box.x0);
  const int last = tile.column_of(box.x1);
  for (int row = tile.row_of(box.y0); row <= tile.row_of(box.y1); ++row) {
    const int end = row * tile.columns() + last;
    for (int cell = row * tile.columns() + first; cell <= end; ++cell) {
      if (!(values[cell] > 0)) continue;
      if (!trend.is_plain(piece, cell)) {
        for (const Facet& facet : trend.facets(piece, cell, slice, box)) {
          add({}, share * facet.mass(), slice, length(facets_));
          facets_.push_back(facet);
        }
        continue;
      }
      Box run = tile.cell(cell);
      while (cell < end && values[cell + 1] == values[cell] &&
             trend.is_plain(piece, cell + 1)) {
        run.x1 = tile.cell(++cell).x1;
      }
      run = run.clipped(box);
      if (run.width() > 0) {
        add(run, share * run.area() * values[cell], slice, -1);
      }
    }
  }
}

void Births::add(const Box& box, double mass, int slice, int facet) {
  if (!(mass > 0)) return;
  entries_.push_back({box, mass, length(entries_), slice, facet});
  mass_ += mass;
}

// Each entry lighter than the mean is topped up from a heavier one.
void Births::pair_entries() {
  std::vector<int> light;
  std::vector<int> heavy;
  for (int i = 0; i < length(entries_); ++i) {
    entries_[i].keep *= length(entries_) / mass_;
    (entries_[i].keep < 1 ? light : heavy).push_back(i);
  }
  while (!light.empty() && !heavy.empty()) {
    Entry& taker = entries_[light.back()];
    light.pop_back();
    taker.alias = heavy.back();
    double& left = entries_[taker.alias].keep;
    left -= 1 - taker.keep;
    if (left < 1) {
      light.push_back(taker.alias);
      heavy.pop_back();
    }
  }
}

}  // namespace gpp
