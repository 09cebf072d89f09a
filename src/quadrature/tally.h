#pragma once

#include "quadrature/circles.h"
#include "quadrature/rows.h"

// A tally follows a location in and out of circles, and adds up signed areas by
// cell and by the description of that location. credit() gives an area to where
// the location is, and credit_within() to just inside one more circle.

namespace gpp {

// For any step-function interaction. The keys of the circles about the location
// add up to a key for its description, which is worked out only when new.
class DescriptionTally {
 public:
  DescriptionTally(const Subject& subject, const Site& origin, Circles& circles,
                   int)
      : subject_(subject),
        origin_(origin),
        circles_(circles),
        description_(subject.x.interaction().features()) {}

  void cross(int circle, int step) {
    circles_.cross(circle, step);
    key_ += step * circles_.all()[circle].key;
  }

  void credit(int cell, double area) {
    int& row = known_[key_in(cell)];
    if (row == KeyMap::kUnknown) row = new_row(cell);
    if (row != kForbidden) pool_.rows().weight[row] += area;
  }

  void credit_within(int circle, int cell, double area) {
    int& row = known_[key_in(cell) + circles_.all()[circle].key];
    if (row == KeyMap::kUnknown) {
      circles_.cross(circle, 1);
      row = new_row(cell);
      circles_.cross(circle, -1);
    }
    if (row != kForbidden) pool_.rows().weight[row] += area;
  }

  Rows take() { return std::move(pool_.rows()); }

 private:
  static constexpr int kForbidden = -1;

  std::uint64_t key_in(int cell) const {
    constexpr std::uint64_t kOdd = 0x9e3779b97f4a7c15ULL;
    return key_ + cell * kOdd;
  }

  int new_row(int cell) {
    const Configuration& x = subject_.x;
    const auto found = x.interaction().describe(
        x.query(origin_, circles_.near()), subject_.for_all, description_);
    return found ? pool_.row_of(cell, pool_.description_of(*found))
                 : kForbidden;
  }

  Subject subject_;
  Site origin_;
  Circles& circles_;
  Description description_;
  std::uint64_t key_ = 0;
  KeyMap known_;
  RowPool pool_;
};

// For a statistic that is the number of circles about the location.
class CountTally {
 public:
  CountTally(const Subject&, const Site&, Circles& circles, int cells)
      : base_(length(circles.near())), cells_(cells) {}

  void cross(int, int step) { depth_ += step; }

  void credit(int cell, double area) { credit_at(depth_, cell, area); }

  void credit_within(int, int cell, double area) {
    credit_at(depth_ + 1, cell, area);
  }

  Rows take() const {
    const int feature = 0;
    Rows rows;
    int last_depth = -1;
    for (int place = 0; place < length(areas_); ++place) {
      if (areas_[place] <= 0) continue;
      const int depth = place / cells_;
      const double count = base_ + depth;
      if (depth != last_depth) {
        rows.descriptions.add({&feature, &count, count > 0 ? 1 : 0});
      }
      last_depth = depth;
      rows.cell.push_back(place % cells_);
      rows.description.push_back(rows.descriptions.size() - 1);
      rows.weight.push_back(areas_[place]);
    }
    return rows;
  }

 private:
  void credit_at(int depth, int cell, double area) {
    const std::size_t place = static_cast<std::size_t>(depth) * cells_ + cell;
    if (place >= areas_.size()) areas_.resize(2 * place + 1);
    areas_[place] += area;
  }

  int base_;  // the circles that hold the whole tile
  int cells_;
  int depth_ = 0;
  std::vector<double> areas_;
};

}  // namespace gpp
