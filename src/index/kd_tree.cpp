#include "index/kd_tree.h"

namespace gpp {
namespace {

constexpr int kLeafSize = 12;

}  // namespace

KdTree::KdTree(const std::vector<Vec>& points) : items_(points.size()) {
  for (int i = 0; i < length(points); ++i) items_[i] = {points[i], i};
  if (!items_.empty()) build(0, length(items_));
}

void KdTree::build(int begin, int end) {
  Box box;
  for (int i = begin; i < end; ++i) box.include(items_[i].at);
  const int self = length(nodes_);
  nodes_.push_back({box, begin, end, -1});
  if (end - begin <= kLeafSize) return;
  const auto axis = box.width() > box.height() ? &Vec::x : &Vec::y;
  const int middle = begin + (end - begin) / 2;
  std::nth_element(
      items_.begin() + begin, items_.begin() + middle, items_.begin() + end,
      [axis](const Item& a, const Item& b) { return a.at.*axis < b.at.*axis; });
  build(begin, middle);
  nodes_[self].second_child = length(nodes_);
  build(middle, end);
}

}  // namespace gpp
