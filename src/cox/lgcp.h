#pragma once

#include "cox/grid.h"
#include "cox/hartley.h"

namespace gpp {

// A log Gaussian Cox process on a grid, embedded in the corner of a torus. The
// parameters are the coefficients of the mean of the log intensity, then
// log sigma and log scale.
struct LgcpProblem {
  CoxGrid grid;
  int columns;  // of the torus; both are even
  int rows;
  // Log eigenvalues of the correlation at evenly spaced log scales, for the
  // frequencies up to half in each direction; the rest mirror them.
  Interval log_scales;
  std::vector<Vector> spectra;
  std::vector<Vector>
      design_modes;         // the transform of each column of the design
  Vector centre;            // a pilot estimate of the coefficients
  double weight;            // the data's mean information on a cell
  std::vector<int> moving;  // the parameters that are not fixed
  Vector mass;              // a first metric for those, row by row
};

// The log posterior of the parameters and the field, with its gradient.
//
// A mode of the field with prior variance v gets a share f = v w / (1 + v w) of
// its precision from the data. Its coordinate is g in
//   mode = sqrt(v (1 - f)) g - f (mode of the trend's change since the pilot).
// So g has posterior variance near 1; it is whitened where the data say little
// and centred where they say much; and the trend can move without a fight.
class LgcpDensity {
 public:
  LgcpDensity(const LgcpProblem& problem, const Prior& prior);

  int parameters() const { return grid_.width + 2; }
  int modes() const { return problem_.columns * problem_.rows; }

  // `state` holds the parameters, then g for each clone.
  double operator()(const Vector& state, Vector& gradient);

  // The parameters with the mean replaced by the log of the mean intensity.
  Vector reported(const Vector& state) const;

  bool allows(const Vector& state) const {
    return prior_(reported(state)) > -kInf;
  }

  // The Gaussian field in each cell, as of the last call.
  const Vector& field() const { return field_; }

 private:
  struct Mode {
    double spread;     // sqrt(v (1 - f))
    double share;      // f
    double precision;  // 1 / v
    double slope;      // d log v / d log scale
  };

  double set_spectrum(const Vector& state);
  double add_clone(const Vector& state, int clone, Vector& gradient);
  double data_term(Vector& gradient);

  const LgcpProblem& problem_;
  const CoxGrid& grid_;
  const Prior& prior_;
  Hartley transform_;
  std::vector<int> quarter_;  // each mode's place among the distinct ones
  Vector multiplicity_;       // of each of those
  std::vector<Mode> spectrum_;
  Vector shift_;       // the modes of the trend's change
  Vector trend_;       // the expected count in each cell, at a field of zero
  Vector part_trend_;  // and in each part
  Vector gain_;        // the exponential of the field in each cell
  Vector work_;
  Vector field_;
};

}  // namespace gpp
