// Turns the leaves of a finished tracer into cuts.

#include "partition/tracer.h"

namespace gpp {

using State = Leaf::State;

void Tracer::write(Traced& out) const {
  for (int i = 0; i < rows_ * columns_; ++i) {
    if (!write_leaf(leaves_[i], out)) continue;
    const Convex corner = corners(leaves_[i].box);
    for (int k = 0; k < 4; ++k)
      out.focus.push_back({corner[k], corner[(k + 1) % 4]});
  }
}

// True if the leaf holds a sharp feature that no chord follows.
bool Tracer::write_leaf(const Leaf& leaf, Traced& out) const {
  const Box& box = leaf.box;
  const Bracket contrast = leaf.contrast();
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
    if (write_leaf(leaves_[leaf.first_child + k], out)) is_sharp = true;
  }
  if (is_sharp) {
    out.focus.push_back({box.at(0.5, 0), box.at(0.5, 1)});
    out.focus.push_back({box.at(0, 0.5), box.at(1, 0.5)});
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
