// Bindings for windows, pixels, nearest neighbours and Dirichlet tiles.

#include <stdexcept>

#include "bind_common.h"
#include "geometry/dirichlet.h"
#include "geometry/outline.h"
#include "geometry/pixels.h"
#include "geometry/polygons.h"
#include "index/kd_tree.h"

namespace {

// Calls task(i) for each i below `count`, on worker threads if that pays.
template <class Task>
void each_index(std::size_t count, const Rcpp::List& job, const Task& task) {
  constexpr std::size_t kGrain = 2048;
  const auto run = [&](std::size_t begin, std::size_t end) {
    for (std::size_t i = begin; i < end; ++i) task(i);
  };
  if (count <= kGrain) {
    run(0, count);
  } else {
    bind::runner(job).ranges(count, kGrain, run);
  }
}

gpp::Rings read_rings(const Rcpp::List& rings) {
  gpp::Rings out(rings.size());
  for (int i = 0; i < gpp::length(out); ++i) out[i] = bind::locations(rings[i]);
  return out;
}

Rcpp::List write_rings(const gpp::Rings& rings) {
  Rcpp::List out(gpp::length(rings));
  for (int i = 0; i < gpp::length(rings); ++i) {
    const gpp::Ring& ring = rings[i];
    Rcpp::NumericVector x(gpp::length(ring));
    Rcpp::NumericVector y(gpp::length(ring));
    for (int j = 0; j < gpp::length(ring); ++j) {
      x[j] = ring[j].x;
      y[j] = ring[j].y;
    }
    out[i] = Rcpp::List::create(Rcpp::Named("x") = x, Rcpp::Named("y") = y);
  }
  return out;
}

// From a matrix whose first columns are x and y. Repeated vertices are dropped.
gpp::Ring read_path(const Rcpp::NumericMatrix& path) {
  const auto same = [](gpp::Vec a, gpp::Vec b) {
    return a.x == b.x && a.y == b.y;
  };
  if (path.nrow() > 0 && path.ncol() < 2) {
    throw std::runtime_error("a ring needs two coordinates.");
  }
  gpp::Ring ring(path.nrow());
  for (int i = 0; i < path.nrow(); ++i) {
    ring[i] = {path(i, 0), path(i, 1)};
    if (!std::isfinite(ring[i].x + ring[i].y)) {
      throw std::runtime_error("a ring has a missing or infinite coordinate.");
    }
  }
  ring.erase(std::unique(ring.begin(), ring.end(), same), ring.end());
  if (ring.size() > 1 && same(ring.front(), ring.back())) ring.pop_back();
  return ring;
}

Rcpp::List write_tidied(const gpp::Tidied& tidied) {
  std::vector<double> flaw;
  if (tidied.flaw) flaw = {tidied.flaw->x, tidied.flaw->y};
  return Rcpp::List::create(Rcpp::Named("rings") = write_rings(tidied.rings),
                            Rcpp::Named("flaw") = flaw,
                            Rcpp::Named("overlapping") = tidied.overlapping);
}

Rcpp::List write_regions(const std::vector<gpp::Rings>& regions) {
  Rcpp::List out(gpp::length(regions));
  for (int i = 0; i < out.size(); ++i) out[i] = write_rings(regions[i]);
  return out;
}

// Matrices of distances and 1-based indices, which workers may fill in.
class NearestTable {
 public:
  NearestTable(int rows, int columns)
      : distance_(rows, columns),
        which_(rows, columns),
        distances_(distance_.begin()),
        indices_(which_.begin()),
        rows_(rows) {}

  void set(std::size_t row, std::size_t column, double distance2, int index) {
    distances_[column * rows_ + row] = std::sqrt(distance2);
    indices_[column * rows_ + row] = index < 0 ? NA_INTEGER : index + 1;
  }

  Rcpp::List list() const {
    return Rcpp::List::create(Rcpp::Named("dist") = distance_,
                              Rcpp::Named("which") = which_);
  }

 private:
  Rcpp::NumericMatrix distance_;
  Rcpp::IntegerMatrix which_;
  double* distances_;
  int* indices_;
  std::size_t rows_;
};

// `ranks` counts from 1; allowed(i, j) says whether j may be a neighbour of i.
template <class Allowed>
Rcpp::List nearest_points(const std::vector<gpp::KdTree::Item>& from,
                          const gpp::KdTree& to, const std::vector<int>& ranks,
                          const Allowed& allowed, const Rcpp::List& job) {
  const int most = *std::max_element(ranks.begin(), ranks.end());
  // Every rank beyond the number of points gives the same empty answer.
  const int kept = std::min(most, gpp::length(to.items()) + 1);
  NearestTable table(gpp::length(from), gpp::length(ranks));
  each_index(from.size(), job, [&](std::size_t at) {
    thread_local std::vector<gpp::KdTree::Found> best;
    best.resize(kept);
    const int i = from[at].index;
    to.nearest(
        from[at].at, [&](int j) { return allowed(i, j); }, best);
    for (std::size_t column = 0; column < ranks.size(); ++column) {
      const auto& found = best[std::min(ranks[column], kept) - 1];
      table.set(i, column, found.distance2, found.index);
    }
  });
  return table.list();
}

}  // namespace

// [[Rcpp::export(rng = false)]]
double cpp_tie_slack(const Rcpp::NumericVector& frame) {
  return gpp::Ties(bind::box(frame)).slack();
}

// [[Rcpp::export(rng = false)]]
Rcpp::LogicalVector cpp_covers(const Rcpp::List& edges,
                               const Rcpp::List& points,
                               const Rcpp::List& job) {
  const gpp::Region region = bind::region(edges);
  const auto at = bind::locations(points);
  Rcpp::LogicalVector out(gpp::length(at));
  int* inside = out.begin();
  each_index(at.size(), job, [&](std::size_t i) {
    inside[i] = std::isfinite(at[i].x + at[i].y) && region.covers(at[i]);
  });
  return out;
}

// 1-based positions in a matrix with dimensions `dim`; NA outside the frame.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_pixel_index(const Rcpp::NumericVector& frame,
                                    const Rcpp::IntegerVector& dim,
                                    const Rcpp::List& points) {
  const auto x = bind::get<Rcpp::NumericVector>(points, "x");
  const auto y = bind::get<Rcpp::NumericVector>(points, "y");
  const gpp::Pixels pixels(bind::box(frame), dim[0], dim[1]);
  const R_xlen_t count = x.size();
  Rcpp::IntegerVector out(count);
  for (R_xlen_t i = 0; i < count; ++i) {
    const int index = pixels.index({x[i], y[i]});
    out[i] = index < 0 ? NA_INTEGER : index + 1;
  }
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_tidy_rings(const Rcpp::List& rings) {
  return write_tidied(gpp::tidy(read_rings(rings)));
}

// Each polygon is a list of matrices, as in sf: a shell, and then its holes.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_unite_polygons(const Rcpp::List& polygons) {
  std::vector<gpp::Rings> read(polygons.size());
  for (int i = 0; i < gpp::length(read); ++i) {
    const Rcpp::List paths = polygons[i];
    for (int j = 0; j < paths.size(); ++j) {
      read[i].push_back(read_path(paths[j]));
    }
  }
  return write_tidied(gpp::unite_polygons(read));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_unite_rings(const Rcpp::List& a, const Rcpp::List& b) {
  return write_rings(gpp::unite(read_rings(a), read_rings(b)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_subtract_rings(const Rcpp::List& a, const Rcpp::List& b) {
  return write_rings(gpp::subtract(read_rings(a), read_rings(b)));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_intersect_rings(const Rcpp::List& a, const Rcpp::List& b) {
  return write_rings(gpp::intersect({read_rings(a)}, read_rings(b))[0]);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_buffer_rings(const Rcpp::List& rings, double r) {
  return write_rings(gpp::buffer(read_rings(rings), r));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_outline(const Rcpp::List& points, double gap, double spacing) {
  const gpp::Outline found =
      gpp::outline(bind::locations(points), gap, spacing);
  return Rcpp::List::create(Rcpp::Named("rings") = write_rings(found.rings),
                            Rcpp::Named("isolated") = found.isolated);
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_nearest_segment(const Rcpp::List& points, const Rcpp::List& ends,
                               const Rcpp::List& job) {
  const gpp::SegmentTree tree(bind::segments(ends));
  const auto at = bind::locations(points);
  NearestTable table(gpp::length(at), 1);
  each_index(at.size(), job, [&](std::size_t i) {
    const auto found = tree.nearest(at[i]);
    table.set(i, 0, found.distance2, found.index);
  });
  return table.list();
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_nearest_within(const Rcpp::List& points,
                              const std::vector<int>& ranks,
                              const Rcpp::List& job) {
  const gpp::KdTree tree(bind::locations(points));
  return nearest_points(
      tree.items(), tree, ranks, [](int i, int j) { return i != j; }, job);
}

// Points with equal ids are not neighbours; the ids may be empty.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_nearest_between(const Rcpp::List& from, const Rcpp::List& to,
                               const std::vector<int>& ranks,
                               const std::vector<int>& from_id,
                               const std::vector<int>& to_id,
                               const Rcpp::List& job) {
  const auto at = bind::locations(from);
  std::vector<gpp::KdTree::Item> queries(at.size());
  for (int i = 0; i < gpp::length(at); ++i) queries[i] = {at[i], i};
  return nearest_points(
      queries, gpp::KdTree(bind::locations(to)), ranks,
      [&](int i, int j) { return to_id.empty() || from_id[i] != to_id[j]; },
      job);
}

// The points must be distinct.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_dirichlet_areas(const Rcpp::List& points,
                                        const Rcpp::List& edges,
                                        const Rcpp::List& job) {
  const gpp::KdTree sites(bind::locations(points));
  const gpp::Region region = bind::region(edges);
  std::vector<double> areas(sites.items().size());
  each_index(areas.size(), job, [&](std::size_t i) {
    const auto& site = sites.items()[i];
    areas[site.index] = region.area_within(
        gpp::dirichlet_cell(sites, site.at, region.bounds()), site.at);
  });
  return areas;
}

// The points must be distinct.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_dirichlet_tiles(const Rcpp::List& points,
                               const Rcpp::List& rings,
                               const Rcpp::NumericVector& frame,
                               const Rcpp::List& job) {
  const gpp::KdTree sites(bind::locations(points));
  // A margin leaves the window alone to decide where the outer tiles end.
  const gpp::Box tight = bind::box(frame);
  const gpp::Box box = tight.grown(tight.width() / 100);
  std::vector<gpp::Rings> cells(sites.items().size());
  each_index(cells.size(), job, [&](std::size_t i) {
    const auto& site = sites.items()[i];
    gpp::Convex cell = gpp::dirichlet_cell(sites, site.at, box);
    for (gpp::Vec& vertex : cell) vertex = vertex + site.at;
    cells[site.index] = {cell};
  });
  return write_regions(gpp::intersect(cells, read_rings(rings)));
}
