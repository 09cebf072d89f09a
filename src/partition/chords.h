#pragma once

#include <optional>
#include <vector>

#include "partition/leaf.h"

namespace gpp {

// What a search of a leaf's sides found.
struct Crossings {
  std::vector<Straddle> jumps;
  std::optional<Chord> chord;  // if one straight jump explains the leaf
};

// The share of a side to which a jump is located, for chords that may stray
// from it by `straightness` times the size of their leaf.
inline double jump_precision(double straightness) {
  return 2 * straightness * straightness;
}

std::vector<Crossings> find_chords(const std::vector<const Leaf*>& leaves,
                                   Signal& signal, double straightness);

}  // namespace gpp
