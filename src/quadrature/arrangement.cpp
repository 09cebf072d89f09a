#include "quadrature/arrangement.h"

#include "quadrature/tally.h"

namespace gpp {
namespace {

using Event = ArcSweep::Event;

// The area between a chord and its arc, of at most a quarter turn, over r^2;
// s is the sine of half the angle.
double cap_area(double s) {
  if (s > 0.2) return std::asin(s) - s * std::sqrt(1 - s * s);
  const double z = s * s;
  const double tail = 35.0 / 704 + z * (63.0 / 1664 + z * 77.0 / 2560);
  return s * z *
         (2.0 / 3 + z * (0.2 + z * (3.0 / 28 + z * (5.0 / 72 + z * tail))));
}

// Green's theorem: the area of a set in a cell is the integral of
// -(y - floor of the cell) dx round it. A level set of the statistic is bounded
// by arcs, by the domain's edges and by the cell's ceiling; the cell's floor
// and walls give nothing. Each piece of boundary is met once, and credits the
// statistic on either side of it, so the faces are never assembled.
template <class Tally>
class Arrangement {
 public:
  Arrangement(const Subject& subject, const Region& domain, const Tile& tile)
      : domain_(domain),
        tile_(tile),
        site_{tile.box().centre(), subject.mark},
        circles_(subject.x, subject.mark, tile.box()),
        tally_(subject, site_, circles_, tile.rows() * tile.columns()),
        on_boundary_(domain.boundary_near(tile.box())) {
    for (const double at : tile.x()) xs_.push_back(at - site_.at.x);
    for (const double at : tile.y()) ys_.push_back(at - site_.at.y);
  }

  Rows rows(const Runner& runner) {
    int first = 0;
    const auto& all = circles_.all();
    for (int i = 0; i < length(all); ++i) {
      runner.check();
      const double from = all[i].disc.centre.x - 2 * circles_.largest();
      while (all[first].disc.centre.x < from) ++first;
      trace_circle(i, first);
    }
    for (int row = 0; row < tile_.rows(); ++row) trace_lines(row);
    return collect();
  }

 private:
  static int interval_of(const std::vector<double>& breaks, double at) {
    int index = 0;
    for (int k = 1; k < length(breaks) - 1; ++k)
      index += at >= breaks[k] ? 1 : 0;
    return index;
  }

  void enter(int circle) {
    tally_.cross(circle, 1);
    entered_.push_back(circle);
  }

  void cut_at_breaks(const Disc& disc) {
    const auto cut = [&](const std::vector<double>& breaks, double centre,
                         bool vertical) {
      for (auto at =
               std::upper_bound(breaks.begin(), breaks.end(), centre - disc.r);
           at != breaks.end() && *at < centre + disc.r; ++at) {
        const double a = *at - centre;
        const double b = std::sqrt(std::max((disc.r - a) * (disc.r + a), 0.0));
        sweep_.add_cut(vertical ? Vec{a, b} : Vec{b, a});
        sweep_.add_cut(vertical ? Vec{a, -b} : Vec{-b, a});
      }
    };
    cut(xs_, disc.centre.x, true);
    cut(ys_, disc.centre.y, false);
  }

  // Of coincident circles, the earlier counts as the larger.
  void trace_circle(int i, int first) {
    const auto& all = circles_.all();
    const Disc own = all[i].disc;
    sweep_.start(own.r);
    const double last = own.centre.x + own.r + circles_.largest();
    // The test is unpredictable, so the circles that pass are listed first.
    meeting_.resize(all.size());
    int count = 0;
    for (int j = first; j < length(all) && all[j].disc.centre.x <= last; ++j) {
      const double touch = own.r + all[j].disc.r;
      meeting_[count] = j;
      count += static_cast<int>(norm2(all[j].disc.centre - own.centre) <
                                touch * touch) &
               static_cast<int>(j != i);
    }
    for (int k = 0; k < count; ++k) {
      const int j = meeting_[k];
      if (sweep_.add_disc({all[j].disc.centre - own.centre, all[j].disc.r}, j,
                          j < i))
        enter(j);
    }
    sweep_.add_quarter_cuts();
    cut_at_breaks(own);
    if (on_boundary_) {
      const Vec centre = site_.at + own.centre;
      const Box box = Box::around(centre, own.r).clipped(tile_.box());
      domain_.edges().near(box, [&](const Segment& edge) {
        sweep_.add_cuts({edge.a - centre, edge.b - centre});
      });
    }
    sweep_.sweep(
        [&](const Event& from, const Event& to) { add_arc(i, from, to); },
        [&](const Event& event) {
          credit_arcs(i);
          tally_.cross(event.tag, event.step);
        });
    credit_arcs(i);
    for (const int circle : entered_) tally_.cross(circle, -1);
    entered_.clear();
  }

  void add_arc(int i, const Event& from, const Event& to) {
    const Disc& disc = circles_.all()[i].disc;
    // A monotone arc lies in the same cell as the middle of its chord.
    const Vec middle = disc.centre + 0.5 * (from.point + to.point);
    if (middle.x < xs_.front() || middle.x >= xs_.back() ||
        middle.y < ys_.front() || middle.y >= ys_.back()) {
      return;
    }
    if (on_boundary_ && !domain_.contains(site_.at + disc.centre +
                                          sweep_.inner_point(from, to))) {
      return;
    }
    const int row = interval_of(ys_, middle.y);
    const int cell = row * tile_.columns() + interval_of(xs_, middle.x);
    const Vec chord = to.point - from.point;
    if (cell != arcs_.cell) credit_arcs(i);
    arcs_.cell = cell;
    arcs_.area += disc.r * disc.r * cap_area(norm(chord) / (2 * disc.r)) -
                  (middle.y - ys_[row]) * chord.x;
  }

  // Successive arcs with the same cell and sides are credited together.
  void credit_arcs(int i) {
    if (arcs_.area == 0) return;
    tally_.credit(arcs_.cell, -arcs_.area);
    tally_.credit_within(i, arcs_.cell, arcs_.area);
    arcs_.area = 0;
  }

  // A row of cells holds heights from its floor up to, but not at, its ceiling.
  void trace_lines(int row) {
    const Box& box = tile_.box();
    const double floor = tile_.y()[row];
    const double ceiling = tile_.y()[row + 1];
    domain_.slice(ceiling, box.x0, box.x1, spans_);
    for (const Interval& span : spans_) {
      trace_segment({{span.high, ceiling}, {span.low, ceiling}}, row);
    }
    if (!on_boundary_) return;
    domain_.edges().near({box.x0, box.x1, floor, ceiling},
                         [&](const Segment& e) {
                           const Box extent = e.bounds();
                           if (extent.y1 < floor || extent.y0 >= ceiling)
                             return;
                           const auto end = [&](Vec p) {
                             const double y = std::clamp(p.y, floor, ceiling);
                             return y == p.y ? p : Vec{e.x_at(y), y};
                           };
                           trace_segment({end(e.a), end(e.b)}, row);
                         });
  }

  // For a segment with the domain on its left.
  void trace_segment(const Segment& absolute, int row) {
    const Segment line{absolute.a - site_.at, absolute.b - site_.at};
    const double run = line.b.x - line.a.x;
    if (run == 0) return;
    marks_.assign({{0, -1, 0}, {1, -1, 0}});
    for (const double at : xs_)
      marks_.push_back({(at - line.a.x) / run, -1, 0});
    for (int j = 0; j < length(circles_.all()); ++j) {
      Interval t{};
      if (chord(line, circles_.all()[j].disc, t) && t.low < t.high &&
          t.high > 0 && t.low < 1) {
        marks_.push_back({t.low, j, 1});
        marks_.push_back({t.high, j, -1});
      }
    }
    std::sort(marks_.begin(), marks_.end(),
              [](const Mark& a, const Mark& b) { return a.t < b.t; });
    double from = marks_[0].t;
    for (const Mark& mark : marks_) {
      const Vec middle = line.at((from + mark.t) / 2);
      if (from >= 0 && mark.t <= 1 && mark.t > from &&
          middle.x >= xs_.front() && middle.x < xs_.back()) {
        tally_.credit(row * tile_.columns() + interval_of(xs_, middle.x),
                      (ys_[row] - middle.y) * (mark.t - from) * run);
      }
      if (mark.step != 0) tally_.cross(mark.circle, mark.step);
      from = mark.t;
    }
  }

  // What is left of an empty face is rounding error, and is dropped.
  Rows collect() {
    const double slack = Ties(tile_.box()).slack();
    Rows rows = tally_.take();
    int kept = 0;
    for (int row = 0; row < rows.size(); ++row) {
      const Box cell = tile_.cell(rows.cell[row]);
      if (rows.weight[row] <= 1e-12 * cell.area() + slack * cell.height()) {
        continue;
      }
      rows.cell[kept] = rows.cell[row];
      rows.description[kept] = rows.description[row];
      rows.weight[kept++] = rows.weight[row];
    }
    rows.cell.resize(kept);
    rows.description.resize(kept);
    rows.weight.resize(kept);
    return rows;
  }

  struct Mark {
    double t;
    int circle;
    int step;
  };

  const Region& domain_;
  const Tile& tile_;
  Site site_;  // at the tile's centre, the origin of local coordinates
  Circles circles_;
  Tally tally_;
  bool on_boundary_;
  std::vector<double> xs_;
  std::vector<double> ys_;
  struct {
    int cell = 0;
    double area = 0;
  } arcs_;
  ArcSweep sweep_;
  std::vector<int> meeting_;
  std::vector<int> entered_;
  std::vector<Interval> spans_;
  std::vector<Mark> marks_;
};

}  // namespace

Rows exact_rows(const Subject& subject, const Region& domain, const Tile& tile,
                const Runner& runner) {
  if (subject.x.interaction().is_count())
    return Arrangement<CountTally>(subject, domain, tile).rows(runner);
  return Arrangement<DescriptionTally>(subject, domain, tile).rows(runner);
}

}  // namespace gpp
