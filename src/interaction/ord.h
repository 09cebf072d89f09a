#pragma once

#include "interaction/lookup.h"

namespace gpp {

// Ord's process: S(x) is the sum over the points of G(area of the point's
// Dirichlet tile in the window). A point's note is that area. A new point
// takes area only from the tiles next to its own, so no more are computed.
class Ord final : public Term {
 public:
  explicit Ord(const TermSpec& spec) : potential_(spec), window_(spec.region) {}

  // The term searches for itself, as far as the tile requires.
  double search_radius() const override { return 0; }
  double reach() const override { return kInf; }
  bool change(const Query& query, double* out) const override;

  bool alike(int, int) const override { return true; }
  int notes() const override { return 1; }
  void own_notes(const Query& query, double* out) const override;
  void adjust_notes(const Query& query, double sign,
                    PointSet& x) const override;

 private:
  struct Tile;

  void find_tile(const PointSet& x, Vec at, int absent, Tile& tile) const;
  double taken_from(const Tile& tile, const Neighbour& n) const;

  Lookup potential_;
  std::shared_ptr<const Region> window_;
};

}  // namespace gpp
