#include "partition/cut.h"

#include <optional>
#include <utility>

namespace gpp {
namespace {

// Up to this many fragments, cutting along each in turn makes fewest shapes.
constexpr int kFewFragments = 4;

// The places p with dot(normal, p) = offset; the normal has length 1.
struct Line {
  Vec normal;
  double offset;

  double height(Vec p) const { return dot(normal, p) - offset; }
  Line flipped() const { return {-1 * normal, -offset}; }
};

// The part of a segment within one shape. An end is free if it lies inside the
// shape, and not on its boundary.
struct Fragment {
  Segment span;
  Line line;  // of the whole segment, whose direction is the more precise
  bool a_is_free = true;
  bool b_is_free = true;
};

using Fragments = std::vector<Fragment>;

// The parts of `fragments` below `line`. Those within `hair` of it are used up.
Fragments below(const Fragments& fragments, const Line& line, double hair) {
  Fragments out;
  for (Fragment part : fragments) {
    const double a = line.height(part.span.a);
    const double b = line.height(part.span.b);
    if (std::min(a, b) >= -hair) continue;
    if (a > hair) part.span.a = part.span.at(a / (a - b));
    if (b > hair) part.span.b = part.span.at(a / (a - b));
    part.a_is_free = part.a_is_free && a < -hair;
    part.b_is_free = part.b_is_free && b < -hair;
    out.push_back(part);
  }
  return out;
}

// The line of the middle one of the fragments that cross the whole shape.
std::optional<Line> spanning_line(const Fragments& fragments) {
  std::vector<const Fragment*> spanning;
  for (const Fragment& part : fragments) {
    if (!part.a_is_free && !part.b_is_free) spanning.push_back(&part);
  }
  if (spanning.empty()) return std::nullopt;
  const Line first = spanning[0]->line;
  const auto middle = spanning.begin() + length(spanning) / 2;
  std::nth_element(spanning.begin(), middle, spanning.end(),
                   [&](const Fragment* a, const Fragment* b) {
                     return first.height(a->span.at(0.5)) <
                            first.height(b->span.at(0.5));
                   });
  return (*middle)->line;
}

// An upright or level line that halves the free ends, and so binds one of them.
Line median_line(const Fragments& fragments) {
  std::vector<Vec> ends;
  for (const Fragment& part : fragments) {
    if (part.a_is_free) ends.push_back(part.span.a);
    if (part.b_is_free) ends.push_back(part.span.b);
  }
  const Box extent = bounds(ends);
  const Vec axis = extent.width() > extent.height() ? Vec{1, 0} : Vec{0, 1};
  const auto middle = ends.begin() + length(ends) / 2;
  std::nth_element(ends.begin(), middle, ends.end(),
                   [&](Vec a, Vec b) { return dot(a, axis) < dot(b, axis); });
  return {axis, dot(*middle, axis)};
}

Line next_line(const Fragments& fragments) {
  if (const auto line = spanning_line(fragments)) return *line;
  return length(fragments) <= kFewFragments ? fragments[0].line
                                            : median_line(fragments);
}

// Those parts of the segments that are in the box, relative to `origin`.
Fragments fragments_in(const Box& local, const std::vector<Segment>& segments,
                       Vec origin, double hair) {
  Fragments fragments;
  for (const Segment& segment : segments) {
    const Segment span{segment.a - origin, segment.b - origin};
    const Vec along = span.b - span.a;
    const double size = norm(along);
    if (size <= hair) continue;
    const Vec normal{-along.y / size, along.x / size};
    fragments.push_back({span, {normal, dot(normal, span.a)}});
  }
  for (const Line& wall : {Line{{1, 0}, local.x1}, Line{{-1, 0}, -local.x0},
                           Line{{0, 1}, local.y1}, Line{{0, -1}, -local.y0}}) {
    fragments = below(fragments, wall, hair);
  }
  return fragments;
}

// The width below which a gap is taken to be rounding error.
double hair_for(const Box& box, const std::vector<Segment>& segments) {
  Box extent = box;
  for (const Segment& segment : segments) {
    extent.include(segment.a);
    extent.include(segment.b);
  }
  return 4 * Ties(extent).slack();
}

}  // namespace

std::vector<Convex> cut_box(const Box& box,
                            const std::vector<Segment>& segments) {
  const Vec origin = box.centre();
  const Box local = box.moved(-1 * origin);
  const double hair = hair_for(box, segments);
  std::vector<std::pair<Convex, Fragments>> waiting;
  waiting.emplace_back(corners(local),
                       fragments_in(local, segments, origin, hair));
  std::vector<Convex> shapes;
  while (!waiting.empty()) {
    auto [shape, fragments] = std::move(waiting.back());
    waiting.pop_back();
    const Box extent = bounds(shape);
    if (shape.size() < 3 ||
        area(shape) <= hair * (extent.width() + extent.height())) {
      continue;
    }
    if (fragments.empty()) {
      for (Vec& vertex : shape) vertex = vertex + origin;
      shapes.push_back(std::move(shape));
      continue;
    }
    const Line line = next_line(fragments);
    for (const Line& side : {line, line.flipped()}) {
      Convex half;
      clip(shape, side.normal, side.offset, half);
      waiting.emplace_back(std::move(half), below(fragments, side, hair));
    }
  }
  return shapes;
}

}  // namespace gpp
