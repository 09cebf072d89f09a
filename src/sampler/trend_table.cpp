#include "sampler/trend_table.h"

namespace gpp {
namespace {

// The breaks are nearly even, so a guess needs few corrections.
int interval_of(const std::vector<double>& breaks, double at) {
  const int last = length(breaks) - 2;
  const double share = (at - breaks.front()) / (breaks.back() - breaks.front());
  int i = std::min(static_cast<int>(std::clamp(share, 0.0, 1.0) * (last + 1)),
                   last);
  while (i > 0 && at < breaks[i]) --i;
  while (i < last && at >= breaks[i + 1]) ++i;
  return i;
}

void add_leaves(const std::vector<int>& link, int node, std::vector<int>& out) {
  if (link[node] >= 0) {
    out.push_back(link[node]);
    return;
  }
  for (int k = 0; k < 4; ++k) add_leaves(link, k - link[node], out);
}

}  // namespace

int TrendTable::slice_of(double mark) const {
  const double range = mark_range.high - mark_range.low;
  const double position =
      range > 0 ? (mark - mark_range.low) / range * slices : mark;
  return static_cast<int>(std::clamp(position, 0.0, slices - 1.0));
}

int TrendTable::leaf_of(Vec p) const {
  const int i = interval_of(x, p.x);
  const int j = interval_of(y, p.y);
  Box box{x[i], x[i + 1], y[j], y[j + 1]};
  int next = link[j * (length(x) - 1) + i];
  while (next < 0) {
    const Vec middle = box.centre();
    const bool right = p.x >= middle.x;
    const bool above = p.y >= middle.y;
    (right ? box.x0 : box.x1) = middle.x;
    (above ? box.y0 : box.y1) = middle.y;
    next = link[(right ? 1 : 0) + (above ? 2 : 0) - next];
  }
  return next;
}

void TrendTable::leaves_near(const Box& box, std::vector<int>& out) const {
  const int first = interval_of(x, box.x0);
  const int last = interval_of(x, box.x1);
  for (int j = interval_of(y, box.y0); j <= interval_of(y, box.y1); ++j) {
    for (int i = first; i <= last; ++i) {
      add_leaves(link, j * (length(x) - 1) + i, out);
    }
  }
}

Births::Births(const TrendTable& trend, const Box& box, int only_slice)
    : width_((trend.mark_range.high - trend.mark_range.low) / trend.slices) {
  std::vector<int> leaves;
  trend.leaves_near(box, leaves);
  const double share = width_ > 0 ? 1.0 / trend.slices : 1;
  for (int slice = 0; slice < trend.slices; ++slice) {
    if (only_slice >= 0 && slice != only_slice) continue;
    const double mark =
        trend.mark_range.low + slice * (width_ > 0 ? width_ : 1);
    for (const int leaf : leaves) {
      const Box part = trend.leaves[leaf].clipped(box);
      const double mass = share * part.area() * trend.value(leaf, slice);
      if (part.width() <= 0 || !(mass > 0)) continue;
      entries_.push_back({part, mark, mass, length(entries_)});
      mass_ += mass;
    }
  }
  pair_entries();
  // With no mass, a draw lies in no window.
  if (entries_.empty()) entries_.push_back({{kInf, kInf, kInf, kInf}, 0, 1, 0});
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
