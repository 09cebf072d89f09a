#include "partition/chords.h"

namespace gpp {
namespace {

// A chord is tried at these places along it; the first is its middle.
constexpr std::array<double, 3> kTrials{0.5, 0.25, 0.75};

// The values on one side may vary by this share of the jump.
constexpr double kSideVariation = 0.5;

std::vector<Crossings> search_sides(const std::vector<const Leaf*>& leaves,
                                    Signal& signal, double precision) {
  constexpr int kSides = 8;
  static_assert(kSides == Leaf::kPerimeter.size());
  std::vector<Straddle> brackets;
  for (const Leaf* leaf : leaves) {
    for (int k = 0; k < kSides; ++k) {
      brackets.push_back({leaf->sample(Leaf::kPerimeter[k]),
                          leaf->sample(Leaf::kPerimeter[(k + 1) % kSides])});
    }
  }
  signal.narrow(brackets, precision, kLeastStep * signal.scale());
  std::vector<Crossings> found(leaves.size());
  for (int i = 0; i < length(brackets); ++i) {
    if (brackets[i].is_jump) found[i / kSides].jumps.push_back(brackets[i]);
  }
  return found;
}

// `trials` holds a sample to the right and one to the left, at each of kTrials.
// True if all on each side are alike, and unlike those on the other.
bool explains(Chord& chord, const Leaf& leaf, const Sample* trials) {
  chord.middle = {trials[0], trials[1]};
  for (std::size_t k = 0; k < 2 * kTrials.size(); ++k) {
    chord.side[k % 2].include(trials[k].value);
  }
  for (std::size_t node = 0; node < leaf.values.size(); ++node) {
    const Sample sample = leaf.sample(static_cast<int>(node));
    const double height = chord.height(sample.at);
    if (std::abs(height) > chord.margin) {
      chord.side[height > 0 ? 1 : 0].include(sample.value);
    }
  }
  return std::all_of(chord.side.begin(), chord.side.end(), [&](const Range& r) {
    return !r.is_mixed() && r.width() < kSideVariation * chord.middle.rise();
  });
}

void try_chords(const std::vector<const Leaf*>& leaves, Signal& signal,
                double straightness, std::vector<Crossings>& found) {
  std::vector<Vec> places;
  for (int i = 0; i < length(leaves); ++i) {
    const std::vector<Straddle>& jumps = found[i].jumps;
    if (jumps.size() != 2) continue;
    Chord chord;
    chord.line = {jumps[0].middle(), jumps[1].middle()};
    if (norm2(chord.line.b - chord.line.a) == 0) continue;
    chord.margin = straightness * leaves[i]->size();
    for (const double t : kTrials) {
      places.push_back(chord.line.at(t) - chord.margin * chord.normal());
      places.push_back(chord.line.at(t) + chord.margin * chord.normal());
    }
    found[i].chord = chord;
  }
  const std::vector<Sample> samples = signal.at(places);
  const Sample* trials = samples.data();
  for (int i = 0; i < length(leaves); ++i) {
    std::optional<Chord>& chord = found[i].chord;
    if (!chord) continue;
    if (!explains(*chord, *leaves[i], trials)) chord.reset();
    trials += 2 * kTrials.size();
  }
}

void locate_middles(Signal& signal, double share,
                    std::vector<Crossings>& found) {
  std::vector<Straddle> middles;
  for (const Crossings& each : found) {
    if (each.chord) middles.push_back(each.chord->middle);
  }
  signal.narrow(middles, share, 0);
  auto middle = middles.begin();
  for (Crossings& each : found) {
    if (each.chord) each.chord->middle = *middle++;
  }
}

}  // namespace

std::vector<Crossings> find_chords(const std::vector<const Leaf*>& leaves,
                                   Signal& signal, double straightness) {
  const double precision = jump_precision(straightness);
  std::vector<Crossings> found = search_sides(leaves, signal, precision);
  try_chords(leaves, signal, straightness, found);
  // A middle starts out 2 * straightness long, and a side's bracket 1 / 2.
  locate_middles(signal, precision / (4 * straightness), found);
  return found;
}

}  // namespace gpp
