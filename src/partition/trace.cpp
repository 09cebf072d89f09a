#include "partition/trace.h"

namespace gpp {
namespace {

// Blind probes come in batches of this many, in rounds of 1, 3 and 12 batches.
// So they end a thousandth of the window apart.
constexpr int kProbeBatch = 1 << 16;
constexpr std::array<int, 3> kProbeRounds{1, 3, 12};

// Places spread evenly over a window, by a Kronecker sequence.
class Probes {
 public:
  explicit Probes(const Region& window) : window_(window) {}

  std::vector<Vec> next_batch() {
    // The powers of the plastic number's inverse; and the tries for each probe
    // that a thin window is allowed.
    constexpr Vec kStep{0.7548776662466927, 0.5698402909980532};
    constexpr int kMostTries = 32;
    std::vector<Vec> places;
    for (int tries = 0;
         length(places) < kProbeBatch && tries < kMostTries * kProbeBatch;
         ++tries) {
      share_ = share_ + kStep;
      share_ = share_ - Vec{share_.x < 1 ? 0.0 : 1.0, share_.y < 1 ? 0.0 : 1.0};
      const Vec place = window_.bounds().at(share_.x, share_.y);
      if (window_.contains(place)) places.push_back(place);
    }
    return places;
  }

 private:
  const Region& window_;
  Vec share_{0.5, 0.5};
};

std::vector<Sample> hidden_among(const Tracer& tracer,
                                 const std::vector<Sample>& samples) {
  std::vector<Sample> hidden;
  for (const Sample& sample : samples) {
    if (tracer.is_hidden(sample)) hidden.push_back(sample);
  }
  return hidden;
}

// Probes ever more densely while that finds anything, or some witness is still
// hidden. Returns the areas that the last batch found, for which it stands.
std::vector<Doubt> search_blindly(Tracer& tracer, Signal& signal,
                                  const std::vector<Sample>& witnesses) {
  Probes probes(signal.window());
  std::vector<Doubt> unseen;
  for (const int batches : kProbeRounds) {
    bool found_any = false;
    for (int batch = 0; batch < batches; ++batch) {
      const std::vector<Vec> places = probes.next_batch();
      const std::vector<Sample> samples = tracer.unforeseen(signal.at(places));
      unseen.clear();
      for (const Sample& sample : hidden_among(tracer, samples)) {
        unseen.push_back({tracer.centre_of_leaf(sample.at), sample.at,
                          signal.window().area() / length(places)});
      }
      found_any = found_any || !unseen.empty();
      tracer.learn(samples, false);
    }
    if (!found_any && hidden_among(tracer, witnesses).empty()) break;
  }
  return unseen;
}

// Learns from every second hidden witness, and returns those still hidden.
std::vector<Sample> hold_out(Tracer& tracer,
                             const std::vector<Sample>& hidden) {
  std::vector<Sample> seeds;
  for (int i = 1; i < length(hidden); i += 2) seeds.push_back(hidden[i]);
  tracer.learn(seeds, true);
  return hidden_among(tracer, hidden);
}

}  // namespace

// The witnesses are used last. Until then they test the search fairly, as
// features that hold none are found as often as those that hold some.
Traced trace(Signal& signal, const std::vector<Vec>& witnesses,
             const std::vector<Vec>& landmarks, double straightness) {
  Traced out;
  const std::vector<Sample> seen = signal.at(witnesses);
  Tracer tracer(signal, straightness);
  tracer.learn(signal.at(landmarks), true);
  if (seen.empty()) {
    out.doubts = search_blindly(tracer, signal, seen);
  } else if (!hidden_among(tracer, seen).empty()) {
    search_blindly(tracer, signal, seen);
    for (const Sample& stray : hold_out(tracer, hidden_among(tracer, seen))) {
      out.strays.push_back(stray.at);
    }
  }
  tracer.learn(seen, true);
  tracer.climb();
  tracer.write(out);
  for (Doubt& doubt : out.doubts) {
    doubt.a = signal.window().nearest_inside(doubt.a);
    doubt.b = signal.window().nearest_inside(doubt.b);
  }
  return out;
}

}  // namespace gpp
