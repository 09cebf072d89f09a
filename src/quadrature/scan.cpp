#include "quadrature/scan.h"

#include "quadrature/circles.h"

namespace gpp {
namespace {

constexpr double kGolden = 0.6180339887498949;

int parts_for(double length, double spacing) {
  return std::max(1, static_cast<int>(std::ceil(length / spacing - 1e-6)));
}

// A rule shifted by `lift` errs by (lift - 1/2) times the integrand's rise from
// floor to ceiling. The two lines at each end extrapolate that, and undo it.
double line_weight(int k, int parts, double lift) {
  if (parts < 2) return 1;
  const auto at_end = [](int line, double gap) {
    return line == 0 ? 1 + gap : line == 1 ? -gap : 0;
  };
  return 1 + (lift - 0.5) * (at_end(k, lift) - at_end(parts - 1 - k, 1 - lift));
}

// The heights in a row of cells between which the piece's width is linear. A
// pair of lines then gives each part's area exactly, however small the piece.
void find_levels(const Piece& piece, int row, std::vector<double>& levels) {
  const double floor = piece.tile.y()[row];
  const double ceiling = piece.tile.y()[row + 1];
  levels.assign({floor, ceiling});
  for (const Vec& vertex : piece.shape) {
    if (vertex.y > floor && vertex.y < ceiling) levels.push_back(vertex.y);
  }
  std::sort(levels.begin(), levels.end());
  levels.erase(std::unique(levels.begin(), levels.end()), levels.end());
}

class Scan {
 public:
  Scan(const Subject& subject, const Tile& tile, double spacing, bool located)
      : subject_(subject),
        tile_(tile),
        circles_(subject.x, subject.mark, tile.box()),
        spacing_(spacing),
        located_(located),
        description_(subject.x.interaction().features()) {}

  // The stretch `span` of the line at y, standing for a strip `height` tall.
  void add_span(Interval span, double y, int row, double height, double shift) {
    find_cuts(span, y);
    double from = span.low;
    int column = 0;
    for (const double to : cuts_) {
      if (to <= from) continue;
      while (tile_.x()[column + 1] <= from) ++column;
      const int parts = parts_for(to - from, spacing_);
      const double step = (to - from) / parts;
      for (int k = 0; k < parts; ++k) {
        add_node({from + (k + shift) * step, y}, row * tile_.columns() + column,
                 step * height);
      }
      from = to;
    }
  }

  Rows take() { return std::move(pool_.rows()); }

 private:
  void find_cuts(Interval span, double y) {
    cuts_.assign(1, span.high);
    const auto cut = [&](double at) {
      if (at > span.low && at < span.high) cuts_.push_back(at);
    };
    for (const double at : tile_.x()) cut(at);
    const Vec origin = tile_.box().centre();
    for (const Circles::Circle& circle : circles_.all()) {
      const Disc& disc = circle.disc;
      const double rise = y - origin.y - disc.centre.y;
      if (std::abs(rise) >= disc.r) continue;
      const double half = std::sqrt((disc.r - rise) * (disc.r + rise));
      cut(origin.x + disc.centre.x - half);
      cut(origin.x + disc.centre.x + half);
    }
    std::sort(cuts_.begin(), cuts_.end());
  }

  void add_node(Vec at, int cell, double area) {
    const auto found = subject_.x.describe(
        {at, subject_.mark}, -1, subject_.for_all, near_, description_);
    if (!found) return;
    Rows& rows = pool_.rows();
    if (located_) {
      rows.add(cell, area, *found);
      rows.node.push_back(at);
      return;
    }
    const int row = pool_.row_of(cell, pool_.description_of(*found));
    rows.weight[row] += area;
  }

  Subject subject_;
  const Tile& tile_;
  Circles circles_;
  double spacing_;
  bool located_;
  Description description_;
  RowPool pool_;
  Neighbours near_;
  std::vector<double> cuts_;
};

}  // namespace

Rows scanned_rows(const Subject& subject, const Region& domain,
                  const Piece& piece, const Lattice& lattice, Random& random,
                  const Runner& runner) {
  const Tile& tile = piece.tile;
  Scan scan(subject, tile, lattice.spacing.x, lattice.located);
  const double lift = random.uniform();
  double shift = random.uniform();
  std::vector<Interval> spans;
  const auto scan_band = [&](int row, double floor, double height) {
    const int parts = lattice.mirrored
                          ? 2 * parts_for(height, 2 * lattice.spacing.y)
                          : parts_for(height, lattice.spacing.y);
    for (int k = 0; k < parts; ++k) {
      runner.check();
      const double own = lattice.mirrored && k % 2 == 1 ? 1 - lift : lift;
      const double y = floor + (k + own) * height / parts;
      shift = std::fmod(shift + kGolden, 1.0);
      const double weight = lattice.mirrored ? 1 : line_weight(k, parts, lift);
      const double strip = weight * height / parts;
      domain.slice(y, tile.box().x0, tile.box().x1, spans);
      for (const Interval& span : spans) {
        scan.add_span(span, y, row, strip, shift);
      }
    }
  };
  std::vector<double> levels;
  for (int row = 0; row < tile.rows(); ++row) {
    find_levels(piece, row, levels);
    for (int k = 1; k < length(levels); ++k) {
      scan_band(row, levels[k - 1], levels[k] - levels[k - 1]);
    }
  }
  return scan.take();
}

}  // namespace gpp
