#include "partition/signal.h"

namespace gpp {
namespace {

// A call costs about as much as this many values.
constexpr int kCallCost = 512;

// The share of the range of values that counts as a change of note.
constexpr double kRangeShare = 0.02;

// Changes below this share of the values themselves are rounding error.
constexpr double kNoise = 1e-7;

// Cut into k parts, a slope leaves 1 / k of the rise in each, and a jump all of
// it in one. A jump must leave this much more than a slope would.
constexpr double kJumpExcess = 0.2;

// `inner` holds the samples that cut the bracket into `parts`.
Straddle steepest(const Straddle& whole, const Sample* inner, int parts) {
  Straddle best{whole.from, inner[0]};
  for (int k = 1; k < parts; ++k) {
    const Straddle part{inner[k - 1], k + 1 < parts ? inner[k] : whole.to};
    if (part.rise() > best.rise()) best = part;
  }
  return best;
}

}  // namespace

std::vector<Sample> Signal::at(const std::vector<Vec>& places) {
  std::vector<Sample> samples(places.size());
  if (places.empty()) return samples;
  std::vector<Vec> inside(places.size());
  for (int i = 0; i < length(places); ++i) {
    inside[i] = window_.nearest_inside(places[i]);
  }
  const std::vector<double> values = function_(inside);
  for (int i = 0; i < length(places); ++i) {
    samples[i] = {places[i], std::isfinite(values[i]) ? values[i] : NAN};
    if (samples[i].value < extremes_[0].value) extremes_[0] = samples[i];
    if (samples[i].value > extremes_[1].value) extremes_[1] = samples[i];
  }
  cost_ += length(places) + kCallCost;
  return samples;
}

void Signal::calibrate(const std::vector<Sample>& samples) {
  std::vector<double> values;
  for (const Sample& sample : samples) {
    if (!std::isnan(sample.value) && window_.contains(sample.at)) {
      values.push_back(sample.value);
    }
  }
  double mean = 0;
  for (const double value : values) mean += value / length(values);
  for (const double value : values) {
    spread_ += std::abs(value - mean) / length(values);
  }
  size_ = std::abs(mean);
}

double Signal::scale() const {
  const double range = extremes_[1].value - extremes_[0].value;
  return std::max({spread_, kRangeShare * range, kNoise * size_});
}

void Signal::narrow(std::vector<Straddle>& brackets, double share,
                    double least) {
  for (double left = 1; left > share;) {
    std::vector<Straddle*> open;
    for (Straddle& bracket : brackets) {
      bracket.is_jump = bracket.is_jump && bracket.rise() > least;
      if (bracket.is_jump) open.push_back(&bracket);
    }
    if (open.empty()) return;
    // Halving needs fewest values; more parts need fewer calls.
    const int parts = std::clamp(2 * kCallCost / length(open), 2, 16);
    std::vector<Vec> places;
    for (const Straddle* bracket : open) {
      const Segment line{bracket->from.at, bracket->to.at};
      for (int k = 1; k < parts; ++k)
        places.push_back(line.at(1.0 * k / parts));
    }
    const std::vector<Sample> samples = at(places);
    const Sample* inner = samples.data();
    for (Straddle* bracket : open) {
      const double before = bracket->rise();
      *bracket = steepest(*bracket, inner, parts);
      bracket->is_jump =
          bracket->rise() > least &&
          bracket->rise() >= (1.0 / parts + kJumpExcess) * before;
      inner += parts - 1;
    }
    left /= parts;
  }
}

}  // namespace gpp
