#pragma once

#include <vector>

#include "plane/basic.h"

namespace gpp {

// A tree of bounding boxes over line segments. Queries are thread-safe.
class SegmentTree {
 public:
  struct Nearest {
    int index = -1;  // -1 if there are no segments
    double distance2 = kInf;
  };

  explicit SegmentTree(std::vector<Segment> segments);

  const std::vector<Segment>& segments() const { return segments_; }

  // Calls visit(segment) for each one whose bounding box meets `box`.
  template <class Visit>
  void near(const Box& box, Visit&& visit) const {
    for (int i = 0; i < length(nodes_);) {
      const Node& node = nodes_[i];
      if (!node.box.meets(box)) {
        i = node.after;
        continue;
      }
      if (node.segment >= 0) visit(segments_[node.segment]);
      ++i;
    }
  }

  // Of equally near segments, gives the first.
  Nearest nearest(Vec p) const;

 private:
  // Nodes lie in depth-first order; `after` is the first beyond the subtree.
  struct Node {
    Box box;
    int after;
    int segment;  // -1 unless a leaf
  };

  void build(int* first, int* last);
  void descend(int node, Vec p, Nearest& best) const;

  std::vector<Segment> segments_;
  std::vector<Node> nodes_;
};

}  // namespace gpp
