#include "index/segment_tree.h"

#include <numeric>
#include <utility>

namespace gpp {

SegmentTree::SegmentTree(std::vector<Segment> segments)
    : segments_(std::move(segments)) {
  std::vector<int> order(segments_.size());
  std::iota(order.begin(), order.end(), 0);
  if (!order.empty()) build(order.data(), order.data() + order.size());
}

void SegmentTree::build(int* first, int* last) {
  Box box;
  for (const int* i = first; i != last; ++i) {
    box.include(segments_[*i].a);
    box.include(segments_[*i].b);
  }
  const int self = length(nodes_);
  const bool leaf = last - first == 1;
  nodes_.push_back({box, 0, leaf ? *first : -1});
  if (!leaf) {
    const Vec axis = box.width() > box.height() ? Vec{1, 0} : Vec{0, 1};
    int* middle = first + (last - first) / 2;
    std::nth_element(first, middle, last, [&](int i, int j) {
      return dot(segments_[i].at(0.5), axis) < dot(segments_[j].at(0.5), axis);
    });
    build(first, middle);
    build(middle, last);
  }
  nodes_[self].after = length(nodes_);
}

SegmentTree::Nearest SegmentTree::nearest(Vec p) const {
  Nearest best;
  if (!nodes_.empty()) descend(0, p, best);
  return best;
}

void SegmentTree::descend(int node, Vec p, Nearest& best) const {
  const int segment = nodes_[node].segment;
  if (segment >= 0) {
    const double d2 = segments_[segment].distance2(p);
    if (d2 < best.distance2 || (d2 == best.distance2 && segment < best.index)) {
      best = {segment, d2};
    }
    return;
  }
  int first = node + 1;
  int second = nodes_[first].after;
  if (nodes_[second].box.nearest2(p) < nodes_[first].box.nearest2(p)) {
    std::swap(first, second);
  }
  for (const int child : {first, second}) {
    if (nodes_[child].box.nearest2(p) <= best.distance2) {
      descend(child, p, best);
    }
  }
}

}  // namespace gpp
