#pragma once

#include "quadrature/circles.h"
#include "quadrature/row_table.h"

// A tally follows a location in and out of circles, and adds up signed areas by
// cell and by the statistic at that location.

namespace gpp {

// For any step-function interaction.
class StatisticTally {
 public:
  StatisticTally(const Configuration& x, const Site& origin, Circles& circles,
                 int)
      : x_(x),
        origin_(origin),
        circles_(circles),
        table_(x.interaction().size()),
        statistic_(x.interaction().size()) {}

  void cross(int circle, int step) { circles_.cross(circle, step); }

  void credit(int cell, double area) {
    if (!x_.interaction().change(x_.query(origin_, circles_.near()),
                                 statistic_.data()))
      return;
    const int row = table_.find_or_add(cell, statistic_.data());
    if (row == length(areas_)) areas_.push_back(0);
    areas_[row] += area;
  }

  // Calls visit(cell, statistic, area).
  template <class Visit>
  void each(Visit&& visit) const {
    for (int row = 0; row < table_.size(); ++row) {
      visit(table_.label(row), table_.values(row), areas_[row]);
    }
  }

 private:
  const Configuration& x_;
  Site origin_;
  Circles& circles_;
  RowTable table_;
  std::vector<double> statistic_;
  std::vector<double> areas_;
};

// For a statistic that is the number of circles about the location.
class CountTally {
 public:
  CountTally(const Configuration&, const Site&, Circles& circles, int cells)
      : base_(length(circles.near())), cells_(cells) {}

  void cross(int, int step) { depth_ += step; }

  void credit(int cell, double area) {
    const std::size_t place = static_cast<std::size_t>(depth_) * cells_ + cell;
    if (place >= areas_.size()) areas_.resize(2 * place + 1);
    areas_[place] += area;
  }

  template <class Visit>
  void each(Visit&& visit) const {
    for (int place = 0; place < length(areas_); ++place) {
      const int depth = place / cells_;
      const double count = base_ + depth;
      if (areas_[place] > 0) visit(place % cells_, &count, areas_[place]);
    }
  }

 private:
  int base_;  // the circles that hold the whole tile
  int cells_;
  int depth_ = 0;
  std::vector<double> areas_;
};

}  // namespace gpp
