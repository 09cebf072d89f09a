// Turns the leaves of a finished tracer into cuts.

#include <utility>

#include "partition/tracer.h"

namespace gpp {
namespace {

using State = Leaf::State;

// Every pass of an integral pays for each cut: half a second for this many.
constexpr int kMostFocus = 1 << 14;

// A peak needs fewer lines than this at each depth, so it keeps them all.
constexpr int kLeastBreadth = 64;

// The depths before the first that has more than `breadth` lines.
int depths_within(const Focus& focus, int breadth) {
  int depth = 0;
  while (depth < length(focus) && length(focus[depth]) <= breadth) ++depth;
  return depth;
}

std::vector<Segment> lines_within(const std::vector<Focus>& roots,
                                  int breadth) {
  std::vector<Segment> lines;
  for (const Focus& focus : roots) {
    const int depths = depths_within(focus, breadth);
    for (int depth = 0; depth < depths; ++depth) {
      lines.insert(lines.end(), focus[depth].begin(), focus[depth].end());
    }
  }
  return lines;
}

// The lines along a ridge double at each depth, so the deepest may have to go.
// That leaves thousands of cells along it, in which a random rule finds the
// ridge and measures its own error.
std::vector<Segment> affordable_lines(const std::vector<Focus>& roots) {
  for (int breadth = kMostFocus;; breadth /= 2) {
    std::vector<Segment> lines = lines_within(roots, breadth);
    if (length(lines) <= kMostFocus || breadth <= kLeastBreadth) return lines;
  }
}

}  // namespace

void Tracer::write(Traced& out) const {
  std::vector<Focus> roots;
  for (int i = 0; i < rows_ * columns_; ++i) {
    Focus focus(1);
    if (!write_leaf(leaves_[i], focus, out)) continue;
    const Convex corner = corners(leaves_[i].box);
    for (int k = 0; k < 4; ++k)
      focus[0].push_back({corner[k], corner[(k + 1) % 4]});
    roots.push_back(std::move(focus));
  }
  out.focus = affordable_lines(roots);
}

// True if the leaf holds a sharp feature that no chord follows.
bool Tracer::write_leaf(const Leaf& leaf, Focus& focus, Traced& out) const {
  const Box& box = leaf.box;
  const Straddle contrast = leaf.contrast();
  if (leaf.state == State::kChord) write_chord(leaf, out);
  if (leaf.state == State::kCorner) {
    out.doubts.push_back({contrast.from.at, contrast.to.at, box.area() / 2});
  }
  if (leaf.state == State::kPlain || leaf.state == State::kRough) {
    const bool is_steep = contrast.rise() > kSharpShare * signal_.scale();
    return leaf.depth > 0 && (is_steep || leaf.state == State::kRough);
  }
  bool is_sharp = false;
  for (int k = 0; leaf.state == State::kSplit && k < 4; ++k) {
    if (write_leaf(leaves_[leaf.first_child + k], focus, out)) is_sharp = true;
  }
  if (is_sharp) {
    if (length(focus) <= leaf.depth) focus.resize(leaf.depth + 1);
    focus[leaf.depth].push_back({box.at(0.5, 0), box.at(0.5, 1)});
    focus[leaf.depth].push_back({box.at(0, 0.5), box.at(1, 0.5)});
  }
  return is_sharp;
}

// A parabola that sags by s holds the area of a triangle of height 4 s / 3, so
// the chord is bent by that much. That leaves an error only where the jump is
// no parabola, as at a slight corner: taken as a sixteenth of s on average.
void Tracer::write_chord(const Leaf& leaf, Traced& out) const {
  const Chord& chord = chords_[leaf.chord];
  const Vec middle = chord.line.at(0.5);
  const double sag = chord.height(chord.middle.middle());
  const double blur = jump_precision(straightness_) * leaf.size() / 2;
  if (std::abs(sag) <= blur) {
    out.chords.push_back(chord.line);
  } else {
    const Vec bend = middle + (4 * sag / 3) * chord.normal();
    out.chords.push_back({chord.line.a, bend});
    out.chords.push_back({bend, chord.line.b});
  }
  const Vec aside = chord.margin * chord.normal();
  const double span = norm(chord.line.b - chord.line.a);
  out.doubts.push_back(
      {middle - aside, middle + aside, span * (std::abs(sag) / 16 + blur / 2)});
}

}  // namespace gpp
