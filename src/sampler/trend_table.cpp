#include "sampler/trend_table.h"

#include <utility>

namespace gpp {

double Facet::mass() const {
  const double size = cross(side[0], side[1]);
  const double climb = rise[0] + rise[1];
  return is_triangle ? size / 2 * (level + climb / 3)
                     : size * (level + climb / 2);
}

// By rejection, which accepts at least one try in four.
Vec Facet::draw(Random& random) const {
  const double top = level + std::max(rise[0], 0.0) + std::max(rise[1], 0.0);
  for (;;) {
    double s = random.uniform();
    double t = random.uniform();
    if (is_triangle && s + t > 1) {
      s = 1 - s;
      t = 1 - t;
    }
    if (!(random.uniform() * top > level + s * rise[0] + t * rise[1])) {
      return origin + s * side[0] + t * side[1];
    }
  }
}

TrendTable::TrendTable(std::shared_ptr<const Mesh> mesh,
                       std::vector<double> means, std::vector<Vec> slopes,
                       std::vector<double> mark_edges)
    : values(std::move(means)),
      mesh_(std::move(mesh)),
      slopes_(std::move(slopes)),
      mark_edges_(std::move(mark_edges)),
      slices_(length(values) / std::max(mesh_->size(), 1)) {
  if (!slopes_.empty()) limit_slopes();
}

// Flattens each slope that would take its cell's trend below a trace of the
// mean, which keeps the mean as it is.
void TrendTable::limit_slopes() {
  constexpr double kSteepest = 0.999;
  for (const Piece& piece : mesh_->pieces()) {
    for (int own = 0; own < piece.tile.size(); ++own) {
      const int cell = length(centres_);
      centres_.push_back(piece.moments_of(own).centre);
      const Convex outline = piece.outline(own);
      for (int slice = 0; slice < slices_; ++slice) {
        Vec& slope = slopes_[entry(cell, slice)];
        double fall = kSteepest;
        for (const Vec& vertex : outline) {
          fall = std::max(fall, dot(slope, centres_[cell] - vertex));
        }
        slope = (kSteepest / fall) * slope;
      }
    }
  }
}

int TrendTable::slice_of(double mark) const {
  if (mark_edges_.empty()) return static_cast<int>(mark);
  const auto first = mark_edges_.begin() + 1;
  return static_cast<int>(std::upper_bound(first, mark_edges_.end() - 1, mark) -
                          first);
}

Interval TrendTable::marks_of(int slice) const {
  if (mark_edges_.empty()) return {1.0 * slice, 1.0 * slice};
  return {mark_edges_[slice], mark_edges_[slice + 1]};
}

double TrendTable::share_of(int slice) const {
  if (mark_edges_.empty()) return 1;
  const Interval marks = marks_of(slice);
  return (marks.high - marks.low) / (mark_edges_.back() - mark_edges_.front());
}

double TrendTable::operator()(const Site& u) const {
  const int cell = cell_of(u.at);
  if (cell < 0) return 0;
  const std::size_t i = entry(cell, slice_of(u.mark));
  if (slopes_.empty()) return values[i];
  return values[i] * std::max(1 + dot(slopes_[i], u.at - centres_[cell]), 0.0);
}

std::vector<Facet> TrendTable::facets(int piece, int cell, int slice,
                                      const Box& box) const {
  const Piece& own = mesh_->pieces()[piece];
  const int number = mesh_->first_cell(piece) + cell;
  const std::size_t i = entry(number, slice);
  const Vec gradient = slopes_.empty() ? Vec{} : values[i] * slopes_[i];
  const Vec centre = slopes_.empty() ? Vec{} : centres_[number];
  std::vector<Facet> out;
  const auto add = [&](Vec origin, Vec a, Vec b, bool is_triangle) {
    const Facet facet{origin,
                      {a, b},
                      is_triangle,
                      values[i] + dot(gradient, origin - centre),
                      {dot(gradient, a), dot(gradient, b)}};
    if (cross(a, b) > 0 && facet.mass() > 0) out.push_back(facet);
  };
  const Box part = own.tile.cell(cell).clipped(box);
  if (part.width() <= 0 || part.height() <= 0) return out;
  if (own.holds_whole(cell)) {
    add({part.x0, part.y0}, {part.width(), 0}, {0, part.height()}, false);
    return out;
  }
  const Convex shape = clipped(own.shape, part);
  for (int k = 2; k < length(shape); ++k) {
    add(shape[0], shape[k - 1] - shape[0], shape[k] - shape[0], true);
  }
  return out;
}

Vec TrendTable::draw(int cell, int slice, Vec even, Random& random) const {
  const int piece = mesh_->piece_of(cell);
  const int own = cell - mesh_->first_cell(piece);
  const Box box = mesh_->pieces()[piece].tile.cell(own);
  if (is_plain(piece, own)) return box.at(even.x, even.y);
  const std::vector<Facet> parts = facets(piece, own, slice, box);
  double left = 0;
  for (const Facet& facet : parts) left += even.x * facet.mass();
  for (const Facet& facet : parts) {
    left -= facet.mass();
    if (left <= 0) return facet.draw(random);
  }
  return box.centre();
}

}  // namespace gpp
