#include "cox/lgcp.h"

namespace gpp {

LgcpDensity::LgcpDensity(const LgcpProblem& problem, const Prior& prior)
    : problem_(problem),
      grid_(problem.grid),
      prior_(prior),
      transform_(problem.columns, problem.rows),
      multiplicity_(problem.spectra[0].size()),
      spectrum_(multiplicity_.size()),
      shift_(modes()),
      trend_(grid_.cells()),
      part_trend_(grid_.parts()),
      gain_(grid_.cells()),
      work_(modes()),
      field_(grid_.cells()) {
  for (int j = 0; j < problem.rows; ++j) {
    for (int i = 0; i < problem.columns; ++i) {
      quarter_.push_back(std::min(j, problem.rows - j) *
                             (problem.columns / 2 + 1) +
                         std::min(i, problem.columns - i));
      ++multiplicity_[quarter_.back()];
    }
  }
}

Vector LgcpDensity::reported(const Vector& state) const {
  Vector theta(state.begin(), state.begin() + parameters());
  const double variance = std::exp(2 * state[grid_.width]);
  for (int k = 0; k < grid_.width; ++k)
    theta[k] += grid_.constant[k] * variance / 2;
  return theta;
}

// Returns the log of the prior's normalising constant, with the Jacobian of g.
double LgcpDensity::set_spectrum(const Vector& state) {
  const int gaps = length(problem_.spectra) - 1;
  const double gap =
      (problem_.log_scales.high - problem_.log_scales.low) / gaps;
  const double place = (state[grid_.width + 1] - problem_.log_scales.low) / gap;
  const int knot = std::clamp(static_cast<int>(place), 0, gaps - 1);
  const Vector& low = problem_.spectra[knot];
  const Vector& high = problem_.spectra[knot + 1];
  double sum = 0;
  for (int k = 0; k < length(spectrum_); ++k) {
    const double rise = high[k] - low[k];
    const double variance =
        std::exp(2 * state[grid_.width] + low[k] + (place - knot) * rise);
    const double rest = 1 / (1 + variance * problem_.weight);
    spectrum_[k] = {std::sqrt(variance * rest), 1 - rest, 1 / variance,
                    rise / gap};
    sum += multiplicity_[k] * std::log(rest) / 2;
  }
  return sum;
}

// Reads the field from work_, and leaves there the data's pull on it.
double LgcpDensity::data_term(Vector& gradient) {
  double sum = 0;
  for (int j = 0; j < problem_.rows; ++j) {
    double* line = &work_[static_cast<std::size_t>(j) * problem_.columns];
    const int inside = j < grid_.rows ? grid_.columns : 0;
    for (int i = 0; i < inside; ++i) {
      const int cell = j * grid_.columns + i;
      gain_[cell] = trend_[cell] > 0 ? std::exp(line[i]) : 0;
      const double mean = trend_[cell] * gain_[cell];
      sum += grid_.count[cell] * line[i] - mean;
      field_[cell] = line[i];
      line[i] = grid_.count[cell] - mean;
    }
    std::fill(line + inside, line + problem_.columns, 0.0);
  }
  for (int part = 0; part < grid_.parts(); ++part) {
    const double mean = part_trend_[part] * gain_[grid_.cell[part]];
    for (int k = 0; k < grid_.width; ++k)
      gradient[k] -= mean * grid_.row(part)[k];
  }
  return sum;
}

double LgcpDensity::add_clone(const Vector& state, int clone,
                              Vector& gradient) {
  const std::size_t first =
      parameters() + static_cast<std::size_t>(clone) * modes();
  const double* g = &state[first];
  for (int k = 0; k < modes(); ++k) {
    const Mode& mode = spectrum_[quarter_[k]];
    work_[k] = mode.spread * g[k] - mode.share * shift_[k];
  }
  transform_.to_rows(work_, grid_.rows);
  double sum = data_term(gradient);
  transform_.from_rows(work_, grid_.rows);
  double by_variance = 0;
  double by_scale = 0;
  for (int k = 0; k < modes(); ++k) {
    const Mode& mode = spectrum_[quarter_[k]];
    const double own = mode.spread * g[k];
    const double value = own - mode.share * shift_[k];
    const double pull = work_[k] - value * mode.precision;
    const double square = value * value * mode.precision / 2;
    sum -= square;
    gradient[first + k] = pull * mode.spread;
    const double by_log_v =
        pull * (1 - mode.share) * (own / 2 - mode.share * shift_[k]) + square -
        mode.share / 2;
    by_variance += by_log_v;
    by_scale += by_log_v * mode.slope;
    work_[k] = pull * mode.share;
  }
  for (int k = 0; k < grid_.width; ++k) {
    gradient[k] -= dot(work_.data(), problem_.design_modes[k].data(), modes());
  }
  gradient[grid_.width] += 2 * by_variance;
  gradient[grid_.width + 1] += by_scale;
  return sum + grid_.plain_terms(state, &gradient);
}

double LgcpDensity::operator()(const Vector& state, Vector& gradient) {
  std::fill_n(gradient.begin(), parameters(), 0.0);
  double sum = prior_(reported(state), &gradient);
  if (!(sum > -kInf)) return -kInf;
  gradient[grid_.width] +=
      std::exp(2 * state[grid_.width]) *
      dot(gradient.data(), grid_.constant.data(), grid_.width);
  sum += grid_.clones * set_spectrum(state);
  std::fill(trend_.begin(), trend_.end(), 0.0);
  for (int part = 0; part < grid_.parts(); ++part) {
    part_trend_[part] = grid_.mass_at(part, state);
    trend_[grid_.cell[part]] += part_trend_[part];
  }
  std::fill(shift_.begin(), shift_.end(), 0.0);
  for (int column = 0; column < grid_.width; ++column) {
    const double change = state[column] - problem_.centre[column];
    const Vector& design = problem_.design_modes[column];
    for (int k = 0; k < modes(); ++k) shift_[k] += change * design[k];
  }
  for (int clone = 0; clone < grid_.clones; ++clone)
    sum += add_clone(state, clone, gradient);
  return sum;
}

}  // namespace gpp
