#include "partition/tracer.h"

#include <utility>

namespace gpp {
namespace {

using State = Leaf::State;

// The first lattice has about this many leaves in the window. A thin window
// gets up to kThinFactor times as many over its frame.
constexpr double kFirstLeaves = 4096;
constexpr double kThinFactor = 4;

// The deepest leaves are 2e-10 of the frame wide. A power law about a point
// still has mass there.
constexpr int kMostDepth = 26;

// In a leaf that holds a jump, some node is off the bilinear surface by half
// the jump. So a leaf is rough from this share of its range.
constexpr double kRoughShare = 0.2;

// Where this share of the first leaves is rough, the quadrature cannot miss it.
constexpr double kRoughThroughout = 0.5;

// A sample is unforeseen, or hidden, if it lies this many widths beyond its
// leaf's range. A smooth signal stays within the first, and a logarithmic
// singularity within the second.
constexpr double kUnforeseen = 2;
constexpr double kHidden = 20;

// The values that may be spent, a few seconds' worth, before rough leaves are
// left to the quadrature; and before evidence is no longer followed.
constexpr double kPolishBudget = 6e6;
constexpr double kSearchBudget = 1e7;

// A chord of a hunted leaf looks ahead by up to 4^5 times the leaf's size, so
// that a thin band is followed from many places at once.
constexpr int kLooksAhead = 5;

// Along a ridge the rough leaves double at each level, perhaps without end. It
// is left to the quadrature once it has this many, which no rule can miss; and
// this many in a leaf of the first lattice, which a peak never has.
constexpr int kRidgeLeaves = 4096;
constexpr int kRidgeLeavesInRoot = 32;

}  // namespace

Tracer::Tracer(Signal& signal, double straightness)
    : signal_(signal), straightness_(straightness) {
  lay_lattice();
  int inside = 0;
  int rough = 0;
  for (int i = 0; i < length(leaves_); ++i) {
    if (leaves_[i].state == State::kOutside) continue;
    new_.push_back(i);
    ++inside;
    rough += is_rough(leaves_[i]) ? 1 : 0;
  }
  is_rough_throughout_ = rough > kRoughThroughout * inside;
  learn({}, false);
}

// The frame is grown by odd amounts, so that no node lies on a round number,
// where signals tend to have their singularities.
void Tracer::lay_lattice() {
  const Region& window = signal_.window();
  const Box& tight = window.bounds();
  const double covered = std::max(window.area(), tight.area() / kThinFactor);
  const double side = std::sqrt(covered / kFirstLeaves);
  const auto count = [&](double extent) {
    return static_cast<int>(
        std::clamp(std::round(extent / side + 1e-6), 4.0, kFirstLeaves));
  };
  columns_ = count(tight.width());
  rows_ = count(tight.height());
  const Vec step{tight.width() / columns_, tight.height() / rows_};
  frame_ = {tight.x0 - 0.1372 * step.x, tight.x1 + 0.2913 * step.x,
            tight.y0 - 0.2236 * step.y, tight.y1 + 0.1618 * step.y};
  const int across = 2 * columns_ + 1;
  std::vector<Vec> places;
  for (int j = 0; j <= 2 * rows_; ++j) {
    for (int i = 0; i < across; ++i) {
      places.push_back(frame_.at(0.5 * i / columns_, 0.5 * j / rows_));
    }
  }
  const std::vector<Sample> samples = signal_.at(places);
  signal_.calibrate(samples);
  leaves_.resize(static_cast<std::size_t>(rows_) * columns_);
  for (int k = 0; k < length(leaves_); ++k) {
    Leaf& leaf = leaves_[k];
    const int first = 2 * (k / columns_) * across + 2 * (k % columns_);
    std::array<double, 9> lattice{};
    for (int node = 0; node < 9; ++node) {
      const Sample& sample = samples[first + node / 3 * across + node % 3];
      leaf.box.include(sample.at);
      lattice[node] = sample.value;
    }
    leaf.set_values(lattice);
    if (!window.meets(leaf.box)) leaf.state = State::kOutside;
  }
}

// The leaf of the first lattice that holds p.
int Tracer::root_of(Vec p) const {
  const auto index = [](double share, int count) {
    return static_cast<int>(std::clamp(share * count, 0.0, count - 1.0));
  };
  return index((p.y - frame_.y0) / frame_.height(), rows_) * columns_ +
         index((p.x - frame_.x0) / frame_.width(), columns_);
}

int Tracer::leaf_of(Vec p) const {
  int found = root_of(p);
  while (leaves_[found].state == State::kSplit) {
    const Vec middle = leaves_[found].box.centre();
    found = leaves_[found].first_child + (p.x >= middle.x ? 1 : 0) +
            (p.y >= middle.y ? 2 : 0);
  }
  return found;
}

bool Tracer::is_rough(const Leaf& leaf) const {
  return leaf.roughness() > std::max(kRoughShare * leaf.range.width(),
                                     kLeastStep * signal_.scale());
}

bool Tracer::misses(const Leaf& leaf, const Sample& sample,
                    double factor) const {
  const auto is_beyond = [&](const Range& range) {
    return range.distance(sample.value) >
           factor * (range.width() + kLeastStep * signal_.scale());
  };
  if (leaf.state == State::kOutside) return false;
  if (leaf.state != State::kChord) return is_beyond(leaf.range);
  const Chord& chord = chords_[leaf.chord];
  const double height = chord.height(sample.at);
  if (std::abs(height) <= 2 * chord.margin) {
    return is_beyond(chord.side[0]) && is_beyond(chord.side[1]);
  }
  return is_beyond(chord.side[height > 0 ? 1 : 0]);
}

bool Tracer::is_hidden(const Sample& sample) const {
  return misses(leaves_[leaf_of(sample.at)], sample, kHidden);
}

std::vector<Sample> Tracer::unforeseen(std::vector<Sample> samples) const {
  const auto is_foreseen = [&](const Sample& sample) {
    return !misses(leaves_[leaf_of(sample.at)], sample, kUnforeseen);
  };
  samples.erase(std::remove_if(samples.begin(), samples.end(), is_foreseen),
                samples.end());
  return samples;
}

void Tracer::learn(const std::vector<Sample>& samples, bool is_lasting) {
  for (const Sample& sample : samples) pending_.push_back({sample, is_lasting});
  while (!new_.empty() || !pending_.empty()) {
    examine();
    weigh_evidence();
    split();
  }
}

// A singularity can look smooth from a lattice, but it stays steep at every
// scale.
void Tracer::climb() {
  do {
    learn({}, false);
    for (const Sample& extreme : signal_.extremes()) {
      const double reach = leaves_[leaf_of(extreme.at)].size() / 4;
      for (const Vec& place : corners(Box::around(extreme.at, reach))) {
        Leaf& leaf = leaves_[leaf_of(place)];
        if (leaf.state == State::kPlain && leaf.depth < kMostDepth &&
            leaf.range.width() > signal_.scale()) {
          mark_to_split(leaf);
        }
      }
    }
    split();
  } while (!new_.empty());
}

// Settles each new leaf, or marks it to be split.
void Tracer::examine() {
  std::vector<Leaf*> rough;
  for (const int i : std::exchange(new_, {})) {
    Leaf& leaf = leaves_[i];
    leaf.state = is_rough(leaf) ? State::kRough : State::kPlain;
    if (leaf.state == State::kRough) rough.push_back(&leaf);
  }
  if (is_rough_throughout_ || signal_.cost() > kPolishBudget) return;
  const std::vector<Crossings> found =
      find_chords({rough.begin(), rough.end()}, signal_, straightness_);
  // Chords come first, since a rejected leaf asks about its siblings'.
  for (int i = 0; i < length(rough); ++i) {
    if (found[i].chord) accept(*rough[i], found[i]);
  }
  const std::vector<bool> is_left = on_ridges(rough, found);
  for (int i = 0; i < length(rough); ++i) {
    if (!found[i].chord && !is_left[i]) reject(*rough[i], found[i]);
  }
  for (const Sample& sample : signal_.at(std::exchange(ahead_, {}))) {
    pending_.push_back({sample, false});
  }
}

// Which of the rough leaves lie on a ridge that is resolved well enough. One
// that was hidden never is, since only splitting leads to the rest of it.
std::vector<bool> Tracer::on_ridges(const std::vector<Leaf*>& rough,
                                    const std::vector<Crossings>& found) const {
  std::vector<bool> is_on(rough.size());
  if (length(rough) < kRidgeLeaves) return is_on;
  std::vector<int> crowd(static_cast<std::size_t>(rows_) * columns_);
  for (const Leaf* leaf : rough) ++crowd[root_of(leaf->box.centre())];
  for (int i = 0; i < length(rough); ++i) {
    is_on[i] = found[i].jumps.empty() && !rough[i]->was_hidden &&
               crowd[root_of(rough[i]->box.centre())] >= kRidgeLeavesInRoot;
  }
  return is_on;
}

void Tracer::accept(Leaf& leaf, const Crossings& found) {
  leaf.state = State::kChord;
  leaf.chord = length(chords_);
  chords_.push_back(found.chord.value_or(Chord{}));
  for (const Straddle& jump : found.jumps) {
    pass_on(leaf, jump.from, true);
    pass_on(leaf, jump.to, true);
  }
  const Chord& chord = chords_.back();
  const Vec aside = (leaf.size() / 8) * chord.normal();
  Vec along{8 * aside.y, -8 * aside.x};
  for (int look = 0; leaf.is_hunted && look < kLooksAhead; ++look) {
    along = 4 * along;
    for (const Vec step :
         {along + aside, along - aside, aside - along, -1 * (along + aside)}) {
      const Vec place = chord.line.at(0.5) + step;
      if (signal_.window().contains(place)) ahead_.push_back(place);
    }
  }
}

// A corner's leaf has a chord beside it at level after level. It is left once
// it is as small, against the first of those, as a chord's margin.
void Tracer::reject(Leaf& leaf, const Crossings& found) {
  if (found.jumps.empty() && leaf.roughness() < kSharpShare * signal_.scale()) {
    leaf.state = State::kPlain;
    return;
  }
  if (leaf.depth > 0) {
    const auto siblings = leaves_.begin() + leaf.first_sibling;
    const auto has_chord = [](const Leaf& s) { return s.chord >= 0; };
    leaf.corner_depth += std::any_of(siblings, siblings + 4, has_chord) ? 1 : 0;
  }
  if (leaf.depth == kMostDepth ||
      std::ldexp(straightness_, leaf.corner_depth) >= 1) {
    leaf.state = State::kCorner;
  } else {
    mark_to_split(leaf);
  }
}

// A sample on the leaf's boundary is evidence for the leaf beyond.
void Tracer::pass_on(const Leaf& leaf, const Sample& sample, bool is_lasting) {
  const double nudge = 1e-7 + Ties(leaf.box).slack() / leaf.size();
  const Vec beyond = sample.at + nudge * (sample.at - leaf.box.centre());
  if (frame_.contains(beyond)) {
    pending_.push_back({{beyond, sample.value}, is_lasting});
  }
}

void Tracer::weigh_evidence() {
  const bool can_search = signal_.cost() <= kSearchBudget;
  for (const Evidence& evidence : std::exchange(pending_, {})) {
    Leaf& leaf = leaves_[leaf_of(evidence.sample.at)];
    if (leaf.state == State::kCorner || leaf.depth == kMostDepth) continue;
    if (can_search && misses(leaf, evidence.sample, kUnforeseen)) {
      leaf.is_hunted = true;
      if (misses(leaf, evidence.sample, kHidden)) leaf.was_hidden = true;
      mark_to_split(leaf);
    }
    if (leaf.state == State::kToSplit) {
      pending_.push_back(evidence);
    } else if (evidence.is_lasting) {
      leaf.evidence.push_back(evidence.sample);
    }
  }
}

void Tracer::mark_to_split(Leaf& leaf) {
  if (leaf.state == State::kToSplit) return;
  leaf.state = State::kToSplit;
  to_split_.push_back(static_cast<int>(&leaf - leaves_.data()));
}

// The children's lattices make one of 5 by 5, whose even nodes are known.
void Tracer::split() {
  const auto is_known = [](int node) { return node % 2 + node / 5 % 2 == 0; };
  std::vector<Vec> places;
  for (const int i : to_split_) {
    for (int node = 0; node < 25; ++node) {
      const int row = node / 5;
      if (is_known(node)) continue;
      places.push_back(leaves_[i].box.at(node % 5 / 4.0, row / 4.0));
    }
  }
  const std::vector<Sample> samples = signal_.at(places);
  auto next = samples.begin();
  for (const int i : std::exchange(to_split_, {})) {
    std::array<double, 25> values{};
    for (int node = 0; node < 25; ++node) {
      if (is_known(node)) {
        values[node] = leaves_[i].values[node / 10 * 3 + node % 5 / 2];
        continue;
      }
      const bool on_boundary = node % 5 % 4 == 0 || node / 5 % 4 == 0;
      if (on_boundary) pass_on(leaves_[i], *next, false);
      values[node] = (next++)->value;
    }
    add_children(i, values);
  }
}

void Tracer::add_children(int parent, const std::array<double, 25>& values) {
  for (const Sample& sample : std::exchange(leaves_[parent].evidence, {})) {
    pending_.push_back({sample, true});
  }
  Leaf child = leaves_[parent];
  const Box whole = child.box;
  child.depth += 1;
  child.chord = -1;
  child.first_sibling = length(leaves_);
  leaves_[parent].state = State::kSplit;
  leaves_[parent].first_child = length(leaves_);
  for (int k = 0; k < 4; ++k) {
    const int i = k % 2;
    const int j = k / 2;
    child.box = {};
    child.box.include(whole.at(i / 2.0, j / 2.0));
    child.box.include(whole.at((i + 1) / 2.0, (j + 1) / 2.0));
    std::array<double, 9> lattice{};
    for (int node = 0; node < 9; ++node) {
      lattice[node] = values[(2 * j + node / 3) * 5 + 2 * i + node % 3];
    }
    child.set_values(lattice);
    const bool is_inside = signal_.window().meets(child.box);
    child.state = is_inside ? State::kNew : State::kOutside;
    if (is_inside) new_.push_back(length(leaves_));
    leaves_.push_back(child);
  }
}

}  // namespace gpp
