#pragma once

#include <utility>
#include <vector>

#include "plane/basic.h"

namespace gpp {

// A balanced k-d tree, for searches with no fixed range. It splits by count,
// so clusters and duplicates do not deepen it. Queries are thread-safe.
class KdTree {
 public:
  struct Item {
    Vec at;
    int index;  // in the points given
  };
  struct Found {
    double distance2 = kInf;
    int index = -1;
  };

  explicit KdTree(const std::vector<Vec>& points);

  // In an order that keeps neighbours close in memory.
  const std::vector<Item>& items() const { return items_; }

  // Calls visit(item), roughly outwards from p, skipping each subtree for
  // whose bounding box wanted(box) is false when it is reached.
  template <class Wanted, class Visit>
  void search(Vec p, const Wanted& wanted, const Visit& visit) const {
    if (!nodes_.empty()) descend(0, p, wanted, visit);
  }

  // Fills `best`, whose size is k > 0, with the k nearest points for which
  // allowed(index) holds, nearest first. Missing ones have index -1.
  template <class Allowed>
  void nearest(Vec p, const Allowed& allowed, std::vector<Found>& best) const {
    const auto closer = [](const Found& a, const Found& b) {
      return a.distance2 < b.distance2;
    };
    std::fill(best.begin(), best.end(), Found{});
    // While searching, `best` is a heap with the farthest in front.
    search(
        p, [&](const Box& box) { return box.nearest2(p) < best[0].distance2; },
        [&](const Item& item) {
          const double d2 = norm2(item.at - p);
          if (d2 >= best[0].distance2 || !allowed(item.index)) return;
          std::pop_heap(best.begin(), best.end(), closer);
          best.back() = {d2, item.index};
          std::push_heap(best.begin(), best.end(), closer);
        });
    std::sort_heap(best.begin(), best.end(), closer);
  }

 private:
  // Nodes lie in depth-first order, so the first child follows its parent.
  struct Node {
    Box box;
    int begin;
    int end;
    int second_child;  // -1 for a leaf
  };

  void build(int begin, int end);

  template <class Wanted, class Visit>
  void descend(int at, Vec p, const Wanted& wanted, const Visit& visit) const {
    const Node& node = nodes_[at];
    if (!wanted(node.box)) return;
    if (node.second_child < 0) {
      for (int i = node.begin; i < node.end; ++i) visit(items_[i]);
      return;
    }
    int first = at + 1;
    int second = node.second_child;
    if (nodes_[second].box.nearest2(p) < nodes_[first].box.nearest2(p)) {
      std::swap(first, second);
    }
    descend(first, p, wanted, visit);
    descend(second, p, wanted, visit);
  }

  std::vector<Item> items_;
  std::vector<Node> nodes_;
};

}  // namespace gpp
