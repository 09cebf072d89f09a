#pragma once

#include <array>
#include <memory>
#include <vector>

#include "index/point_set.h"
#include "partition/mesh.h"
#include "runtime/random.h"

namespace gpp {

// The points origin + s side[0] + t side[1] of a parallelogram or of its first
// triangle, with density level + s rise[0] + t rise[1].
struct Facet {
  Vec origin;
  std::array<Vec, 2> side;
  bool is_triangle;
  double level;
  std::array<double, 2> rise;

  double mass() const;
  Vec draw(Random& random) const;
};

// The trend as R tabulated it: constant or linear on each cell of a mesh, for
// each slice of the marks. A slice is a type, or an interval of continuous
// marks. Thread-safe while `values` is left alone.
class TrendTable {
 public:
  // `means` and `slopes` go cell by cell within slice. A slope is the gradient
  // over the mean; there may be none. `mark_edges` is empty for types.
  TrendTable(std::shared_ptr<const Mesh> mesh, std::vector<double> means,
             std::vector<Vec> slopes, std::vector<double> mark_edges);

  std::vector<double> values;  // the means

  const Mesh& mesh() const { return *mesh_; }
  int slices() const { return slices_; }
  bool is_flat() const { return mesh_->size() == 1 && slopes_.empty(); }
  std::size_t entry(int cell, int slice) const {
    return static_cast<std::size_t>(slice) * mesh_->size() + cell;
  }
  // The cell of a point of the window, or -1.
  int cell_of(Vec p) const {
    return mesh_->size() == 1 ? 0 : mesh_->cell_of(p);
  }
  int slice_of(double mark) const;
  // The marks of a slice; for a type, both ends are the type.
  Interval marks_of(int slice) const;
  // The slice's weight under the reference law of the marks.
  double share_of(int slice) const;

  double operator()(const Site& u) const;

  // Whether the trend is constant over a whole rectangle in this cell.
  bool is_plain(int piece, int cell) const {
    return slopes_.empty() && mesh_->pieces()[piece].holds_whole(cell);
  }
  // The trend on the part in `box` of a cell, which counts within its piece.
  std::vector<Facet> facets(int piece, int cell, int slice,
                            const Box& box) const;
  // A draw from the trend in one cell. If that is plain, it is the point at
  // the shares `even` of its sides.
  Vec draw(int cell, int slice, Vec even, Random& random) const;

 private:
  void limit_slopes();

  std::shared_ptr<const Mesh> mesh_;
  std::vector<Vec> slopes_;
  std::vector<Vec> centres_;  // of the cells, if there are slopes
  std::vector<double> mark_edges_;
  int slices_;
};

}  // namespace gpp
