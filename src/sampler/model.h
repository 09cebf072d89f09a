#pragma once

#include <stdexcept>
#include <vector>

#include "interaction/interaction.h"
#include "sampler/births.h"

namespace gpp {

// Signs that a chain is running away towards a packed window.
struct Runaway {
  double points = kInf;  // more free points than this
  double energy = kInf;  // a birth with more than this, which never dies
};

// A Gibbs process with conditional intensity trend(u) exp(theta . T(u, x)) in
// `window`. It refers to its parts, which threads share.
struct Model {
  const Interaction& interaction;
  const Region& window;
  const TrendTable& trend;
  Space space;
  std::vector<double> theta;  // finite: -1e100 stands for minus infinity
  double ceiling;             // no theta . T is higher; may be infinite
  double most_points;
  // Added to the energy of each type, where the trend was rescaled to change
  // how often it is proposed; otherwise empty.
  std::vector<double> type_energy;
  Runaway runaway;

  // An energy theta . T this low means an intensity of zero.
  static constexpr double kForbidden = -1e50;

  double energy(const double* statistic) const {
    double sum = 0;
    for (int k = 0; k < length(theta); ++k) sum += theta[k] * statistic[k];
    return sum;
  }
};

// A sampler met a limit. R turns the name of the limit into advice.
class GaveUp : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace gpp
