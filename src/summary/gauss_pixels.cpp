// A kernel that is clear of the boundary is shared among the pixels in closed
// form, where there is one. The sum of the others is integrated over each
// pixel, in pieces on which both it and the boundary are smooth.

#include "summary/gauss_pixels.h"

#include "summary/gauss.h"
#include "summary/legendre.h"

namespace gpp {
namespace {

// Beyond this distance lies under 2e-8 of the kernel's mass.
constexpr double kMassReach = 6;

// Over this length Legendre's rule integrates the kernel to 4e-6.
constexpr double kLongestSide = 2.5;

// The pixels along one axis that are within `reach` of t.
struct Span {
  Span(double t, double reach, double step, int count) {
    const auto index = [&](double at) {
      return static_cast<int>(std::clamp(at / step, 0.0, count - 1.0));
    };
    first = index(t - reach);
    last = index(t + reach);
  }
  int first;
  int last;
};

// Adds a whole kernel to `masses`, if its masses are products of its margins.
// Otherwise it returns false.
bool add_closed_form(Vec p, double weight, const ShearedPixels& grid,
                     std::vector<double>& masses) {
  const double y = p.y - grid.shear * p.x;
  const double sd_y = std::hypot(1.0, grid.shear);
  const Span columns(p.x, kMassReach, grid.width, grid.columns);
  const Span rows(y, kMassReach * sd_y, grid.height, grid.rows);
  // Within one row or one column, the correlation does not matter.
  const bool in_line = columns.first == columns.last || rows.first == rows.last;
  if (grid.shear != 0 && !in_line) return false;
  thread_local std::vector<double> by_row;
  by_row.clear();
  for (int row = rows.first; row <= rows.last; ++row) {
    const double low = row * grid.height - y;
    by_row.push_back(normal_mass(low / sd_y, (low + grid.height) / sd_y));
  }
  for (int column = columns.first; column <= columns.last; ++column) {
    const double low = column * grid.width - p.x;
    const double share = weight * normal_mass(low, low + grid.width);
    std::size_t at = static_cast<std::size_t>(column) * grid.rows + rows.first;
    for (const double part : by_row) masses[at++] += share * part;
  }
  return true;
}

template <class Visit>
void each_side(const Convex& shape, const Visit& visit) {
  Vec previous = shape.back();
  for (const Vec vertex : shape) {
    visit(Segment{previous, vertex});
    previous = vertex;
  }
}

// The part of the line at height y that is in `shape`; reversed if none is.
Interval chord(const Convex& shape, double y) {
  Interval out{kInf, -kInf};
  each_side(shape, [&](const Segment& side) {
    if ((side.a.y < y) == (side.b.y < y)) return;
    const double x = side.x_at(y);
    out = {std::min(out.low, x), std::max(out.high, x)};
  });
  return out;
}

// The part of `edge` that is in `shape`, as shares of its length; reversed if
// none is.
Interval part_within(const Convex& shape, const Segment& edge) {
  Interval out{0, 1};
  each_side(shape, [&](const Segment& side) {
    const double from = cross(side.b - side.a, edge.a - side.a);
    const double to = cross(side.b - side.a, edge.b - side.a);
    if (from < 0 && to < 0) {
      out = {1, 0};
    } else if (from < 0) {
      out.low = std::max(out.low, from / (from - to));
    } else if (to < 0) {
      out.high = std::min(out.high, from / (from - to));
    }
  });
  return out;
}

// Heights between which the part of `shape` in the window is made of trapezia.
std::vector<double> corner_heights(const Convex& shape, const Region& window) {
  std::vector<double> heights;
  for (const Vec vertex : shape) heights.push_back(vertex.y);
  window.edges().near(bounds(shape), [&](const Segment& edge) {
    const Interval part = part_within(shape, edge);
    if (part.low > part.high) return;
    heights.push_back(edge.at(part.low).y);
    heights.push_back(edge.at(part.high).y);
  });
  std::sort(heights.begin(), heights.end());
  heights.erase(std::unique(heights.begin(), heights.end()), heights.end());
  return heights;
}

// Integrates the smoothed points over the part of a shape that is in a window.
struct Integrator {
  const GaussSum& sum;
  const Region& window;
  bool correct;
  const Runner& runner;

  double over(const Convex& shape) const {
    runner.check();
    if (shape.size() < 3) return 0;
    const Box box = bounds(shape);
    if (!sum.has_point_near(box, kMassReach)) return 0;
    const bool on_boundary = window.boundary_near(box);
    if (!on_boundary && !window.contains(box.centre())) return 0;
    if (std::max(box.width(), box.height()) <= kLongestSide) {
      return over_small(shape, on_boundary);
    }
    const Vec axis = box.width() > box.height() ? Vec{1, 0} : Vec{0, 1};
    const double middle = dot(axis, box.centre());
    Convex half;
    clip(shape, axis, middle, half);
    const double first = over(half);
    clip(shape, -1 * axis, -middle, half);
    return first + over(half);
  }

  double over_small(const Convex& shape, bool on_boundary) const {
    const std::vector<double> heights = corner_heights(shape, window);
    std::vector<Interval> parts;
    double total = 0;
    for (int i = 1; i < length(heights); ++i) {
      legendre({heights[i - 1], heights[i]}, [&](double y, double weight) {
        const Interval line = chord(shape, y);
        if (line.low >= line.high) return;
        parts = {line};
        if (on_boundary) window.slice(y, line.low, line.high, parts);
        for (const Interval part : parts) total += weight * along(part, y);
      });
    }
    return total / (2 * kPi);
  }

  double along(Interval line, double y) const {
    double total = 0;
    legendre(line, [&](double x, double weight) {
      const double mass = correct ? gauss_mass_inside(window, {x, y}) : 1;
      total += weight * sum({x, y}) / mass;
    });
    return total;
  }
};

// A box that holds the grid, with room for rounding errors.
Box grid_bounds(const ShearedPixels& grid) {
  Box box;
  for (const int row : {0, grid.rows}) {
    for (const int column : {0, grid.columns}) {
      box.include(grid.corner(row, column));
    }
  }
  return box.grown(1);
}

// About how many nodes there are if every pixel has points nearby.
double node_count(const ShearedPixels& grid) {
  const double pieces = std::ceil(grid.width / kLongestSide) *
                        std::ceil(grid.height / kLongestSide);
  return pieces * grid.rows * grid.columns * kLegendreOrder * kLegendreOrder;
}

}  // namespace

std::vector<double> gauss_pixel_masses(const std::vector<Vec>& points,
                                       const std::vector<double>& weights,
                                       const Region& window,
                                       const ShearedPixels& grid, bool correct,
                                       Runner& runner) {
  const auto rows = static_cast<std::size_t>(grid.rows);
  std::vector<double> masses(rows * grid.columns);
  std::vector<Vec> others;
  std::vector<double> other_weights;
  runner.each(1, [&](std::size_t) {
    for (int i = 0; i < length(points); ++i) {
      runner.check();
      const bool clear = !window.boundary_near(Box::around(points[i], kReach));
      if (!clear || !add_closed_form(points[i], weights[i], grid, masses)) {
        others.push_back(points[i]);
        other_weights.push_back(weights[i]);
      }
    }
  });
  Box frame = grid_bounds(grid);
  for (const Vec p : others) frame.include(p);
  const GaussSum sum(others, other_weights, frame, node_count(grid), runner);
  const Integrator integrator{sum, window, correct, runner};
  runner.each(grid.columns, [&](std::size_t column) {
    for (int row = 0; row < grid.rows; ++row) {
      masses[column * rows + row] +=
          integrator.over(grid.pixel(row, static_cast<int>(column)));
    }
  });
  return masses;
}

}  // namespace gpp
