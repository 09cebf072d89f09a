#pragma once

#include <algorithm>
#include <vector>

#include "plane/basic.h"

namespace gpp {

// Streams the pairs of points within `reach`, each once. The points are sorted
// by strips of that height and then by x, so the later partners of a point lie
// in two runs whose ends only move forward. Searches are thread-safe.
class ClosePairs {
 public:
  struct Partner {
    int at;  // a position in the sorted order
    double d2;
  };

  ClosePairs(const std::vector<Vec>& points, const Box& frame, double reach)
      : reach_(reach), items_(points.size()) {
    const double height = std::max(reach * (1 + 1e-6), frame.height() * 1e-9);
    for (int i = 0; i < size(); ++i) {
      items_[i] = {std::floor((points[i].y - frame.y0) / height), points[i], i};
    }
    std::sort(items_.begin(), items_.end(), [](const Item& a, const Item& b) {
      return a.before(b.strip, b.at.x);
    });
  }

  int size() const { return length(items_); }
  Vec point(int at) const { return items_[at].at; }
  int index(int at) const { return items_[at].index; }

  // Calls visit(at, partners, count) for the positions from `begin` until
  // `end`, or until it returns false. Gives the first position not visited.
  template <class Visit>
  int scan(int begin, int end, const Visit& visit) const {
    std::vector<Partner> found;
    int own_end = begin;
    int next_begin = begin;
    int next_end = begin;
    const double span = reach_ * (1 + 1e-6);
    const double reach2 = reach_ * reach_;
    for (int i = begin; i < end; ++i) {
      const Vec p = items_[i].at;
      const double strip = items_[i].strip;
      own_end = skip(std::max(own_end, i + 1), strip, p.x + span);
      next_begin = skip(std::max(next_begin, own_end), strip + 1, p.x - span);
      next_end = skip(std::max(next_end, next_begin), strip + 1, p.x + span);
      const int most = own_end - i + next_end - next_begin;
      if (length(found) < most) found.resize(most + most / 2);
      int count = 0;
      const auto sift = [&](int from, int to) {
        for (int j = from; j < to; ++j) {
          const double d2 = norm2(items_[j].at - p);
          found[count] = {j, d2};
          count += d2 <= reach2 ? 1 : 0;
        }
      };
      sift(i + 1, own_end);
      sift(next_begin, next_end);
      if (!visit(i, found.data(), count)) return i + 1;
    }
    return end;
  }

 private:
  struct Item {
    double strip;
    Vec at;
    int index;
    bool before(double other, double x) const {
      return strip < other || (strip == other && at.x < x);
    }
  };

  int skip(int at, double strip, double x) const {
    while (at < size() && items_[at].before(strip, x)) ++at;
    return at;
  }

  double reach_;
  std::vector<Item> items_;
};

}  // namespace gpp
