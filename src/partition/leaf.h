#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "partition/signal.h"

namespace gpp {

// A step below this share of the signal's scale is not followed.
constexpr double kLeastStep = 0.01;

// A leaf without a jump is split only for this share of the signal's scale.
// The quadrature measures lesser wrinkles itself.
constexpr double kSharpShare = 0.25;

// One straight jump across a leaf.
struct Chord {
  Segment line;
  Straddle middle;            // where the jump crosses the line's bisector
  double margin = 0;          // the jump stays this close to the line
  std::array<Range, 2> side;  // the values to its right, and to its left

  Vec normal() const {
    const Vec along = line.b - line.a;
    return (1 / norm(along)) * Vec{-along.y, along.x};
  }
  double height(Vec p) const { return dot(normal(), p - line.a); }
};

// A box of the tracer's quadtree, with the signal on a 3 by 3 lattice over it.
struct Leaf {
  enum class State : std::uint8_t {
    kNew,
    kPlain,   // the lattice shows all that is known of it
    kChord,   // one straight jump crosses it
    kRough,   // it holds more than that, but is left to the quadrature
    kCorner,  // jumps meet in it, but it is too small to matter
    kToSplit,
    kSplit,
    kOutside
  };

  // The lattice's nodes, anticlockwise round the box.
  static constexpr std::array<int, 8> kPerimeter{0, 1, 2, 5, 8, 7, 6, 3};

  Box box;
  std::array<double, 9> values{};  // along x first
  Range range;                     // of those
  State state = State::kNew;
  bool is_hunted = false;   // whether outside evidence led to it
  bool was_hidden = false;  // whether its ancestor showed no sign of that
  int depth = 0;
  int corner_depth = 0;  // the levels at which it lay beside a chord
  int first_sibling = -1;
  int first_child = -1;
  int chord = -1;
  std::vector<Sample> evidence;  // what its children must explain too

  double size() const { return std::max(box.width(), box.height()); }
  Sample sample(int node) const {
    const int row = node / 3;
    return {box.at(node % 3 / 2.0, row / 2.0), values[node]};
  }
  void set_values(const std::array<double, 9>& lattice) {
    values = lattice;
    range = {};
    for (const double value : values) range.include(value);
  }

  // The farthest that a node lies from the bilinear surface of the corners.
  double roughness() const {
    if (range.is_mixed()) return kInf;
    const auto off = [&](int node, int a, int b) {
      return gap(values[node], (values[a] + values[b]) / 2);
    };
    const double corners = (values[0] + values[2] + values[6] + values[8]) / 4;
    return std::max({off(1, 0, 2), off(3, 0, 6), off(5, 2, 8), off(7, 6, 8),
                     gap(values[4], corners)});
  }

  // The centre, and the node that differs most from it.
  Straddle contrast() const {
    Straddle best{sample(4), sample(0)};
    for (const int node : kPerimeter) {
      if (gap(values[4], values[node]) > best.rise()) best.to = sample(node);
    }
    return best;
  }
};

}  // namespace gpp
