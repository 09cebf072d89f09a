#pragma once

#include <memory>
#include <optional>
#include <utility>

#include "geometry/covariogram.h"
#include "geometry/uncovered.h"

namespace gpp {

// The weight of a pair in an edge-corrected pseudolikelihood. Thread-safe.
class EdgeWeight {
 public:
  // Without a limit, pairs that span the window would weigh infinitely much.
  static constexpr double kMost = 100;

  EdgeWeight(std::shared_ptr<const Region> window, bool isotropic, double reach,
             Runner& runner)
      : window_(std::move(window)) {
    if (!isotropic) overlap_.emplace(*window_, reach, runner);
  }

  // For a location u and the data point at u + offset. The circle is about u,
  // so that the weighted sum estimates u's statistic in the whole plane.
  double operator()(Vec u, Vec offset) const {
    const double seen = overlap_ ? (*overlap_)(offset) / window_->area()
                                 : circle_share(*window_, u, norm(offset));
    return 1 / std::max(seen, 1 / kMost);
  }

 private:
  std::shared_ptr<const Region> window_;
  std::optional<Covariogram> overlap_;
};

}  // namespace gpp
