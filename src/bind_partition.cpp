// Bindings for the cells of a partition, and for tracing a function's jumps.

#include "bind_partition.h"

#include <optional>

#include "partition/outline.h"
#include "partition/trace.h"

namespace {

using Rcpp::Named;

template <class T, class Place>
Rcpp::List place_list(const std::vector<T>& items, const Place& place) {
  Rcpp::NumericVector x(gpp::length(items));
  Rcpp::NumericVector y(gpp::length(items));
  for (int i = 0; i < gpp::length(items); ++i) {
    const gpp::Vec at = place(items[i]);
    x[i] = at.x;
    y[i] = at.y;
  }
  return Rcpp::List::create(Named("x") = x, Named("y") = y);
}

Rcpp::List place_list(const std::vector<gpp::Vec>& places) {
  return place_list(places, [](gpp::Vec at) { return at; });
}

// For anything with the two ends a and b.
template <class T>
Rcpp::List end_list(const std::vector<T>& items) {
  const Rcpp::List a = place_list(items, [](const T& item) { return item.a; });
  const Rcpp::List b = place_list(items, [](const T& item) { return item.b; });
  return Rcpp::List::create(Named("x0") = a["x"], Named("y0") = a["y"],
                            Named("x1") = b["x"], Named("y1") = b["y"]);
}

// Indexes boxes as their diagonals.
gpp::SegmentTree box_tree(const std::vector<gpp::Box>& boxes) {
  std::vector<gpp::Segment> diagonals;
  diagonals.reserve(boxes.size());
  for (const gpp::Box& box : boxes) {
    diagonals.push_back({{box.x0, box.y0}, {box.x1, box.y1}});
  }
  return gpp::SegmentTree(std::move(diagonals));
}

// For each point, the first box, counting from 1, that holds it and for which
// accepts(box, point); otherwise NA.
template <class Accepts>
Rcpp::IntegerVector first_holders(const std::vector<gpp::Box>& boxes,
                                  const Rcpp::List& points,
                                  const Accepts& accepts) {
  constexpr int kCheckEvery = 1 << 16;
  const gpp::SegmentTree tree = box_tree(boxes);
  const std::vector<gpp::Vec> at = bind::locations(points);
  Rcpp::IntegerVector out(gpp::length(at));
  for (int i = 0; i < gpp::length(at); ++i) {
    if (i % kCheckEvery == 0) Rcpp::checkUserInterrupt();
    int first = gpp::length(boxes);
    tree.near(gpp::Box::around(at[i], 0), [&](const gpp::Segment& diagonal) {
      const int box = static_cast<int>(&diagonal - tree.segments().data());
      if (box < first && accepts(box, at[i])) first = box;
    });
    out[i] = first < gpp::length(boxes) ? first + 1 : NA_INTEGER;
  }
  return out;
}

}  // namespace

// The centre, area and tile of each cell of a mesh, the empty ones too. With
// `spread`, also the covariance of a uniform point in it, and whether it is a
// whole rectangle.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_mesh_cells(const Rcpp::List& parts, bool spread,
                          const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  const auto mesh = bind::mesh(parts, runner);
  Rcpp::NumericVector x(mesh->size());
  Rcpp::NumericVector y(mesh->size());
  Rcpp::NumericVector area(mesh->size());
  Rcpp::IntegerVector tile(mesh->size());
  Rcpp::NumericMatrix covariance(spread ? mesh->size() : 0, 3);
  Rcpp::LogicalVector is_whole(spread ? mesh->size() : 0);
  int i = 0;
  for (int k = 0; k < gpp::length(mesh->pieces()); ++k) {
    const gpp::Piece& piece = mesh->pieces()[k];
    for (int cell = 0; cell < piece.tile.size(); ++cell, ++i) {
      const gpp::Moments moments = piece.moments_of(cell);
      x[i] = moments.centre.x;
      y[i] = moments.centre.y;
      area[i] = moments.area;
      tile[i] = mesh->tile_of(k) + 1;
      if (!spread) continue;
      covariance(i, 0) = moments.xx;
      covariance(i, 1) = moments.xy;
      covariance(i, 2) = moments.yy;
      is_whole[i] = piece.holds_whole(cell) ? 1 : 0;
    }
  }
  return Rcpp::List::create(Named("x") = x, Named("y") = y,
                            Named("area") = area, Named("tile") = tile,
                            Named("covariance") = covariance,
                            Named("is_whole") = is_whole);
}

// Whether the partition's cuts may cross each box.
// [[Rcpp::export(rng = false)]]
std::vector<bool> cpp_boxes_cut(const Rcpp::List& list,
                                const Rcpp::List& boxes) {
  const gpp::Partition partition = bind::partition(list);
  std::vector<bool> out;
  for (const gpp::Box& box : bind::boxes(boxes))
    out.push_back(partition.is_cut(box));
  return out;
}

// The rings round the chosen cells of a mesh.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_outline_cells(const Rcpp::List& parts,
                             const std::vector<bool>& chosen, double hair,
                             const Rcpp::List& job) {
  gpp::Runner runner = bind::runner(job);
  const gpp::Rings rings =
      gpp::outline_cells(*bind::mesh(parts, runner), chosen, hair);
  Rcpp::List out(gpp::length(rings));
  for (int i = 0; i < gpp::length(rings); ++i) out[i] = place_list(rings[i]);
  return out;
}

// `f` is an R function of a list with x and y.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_trace(const Rcpp::Function& f, const Rcpp::List& window,
                     const Rcpp::List& witnesses, const Rcpp::List& landmarks,
                     double straightness) {
  const gpp::Region region = bind::region(window);
  gpp::Signal signal(
      [&](const std::vector<gpp::Vec>& places) {
        return Rcpp::as<std::vector<double>>(f(place_list(places)));
      },
      region);
  const gpp::Traced traced =
      gpp::trace(signal, bind::locations(witnesses), bind::locations(landmarks),
                 straightness);
  std::vector<double> areas;
  areas.reserve(traced.doubts.size());
  for (const gpp::Doubt& doubt : traced.doubts) areas.push_back(doubt.area);
  Rcpp::List doubts = end_list(traced.doubts);
  doubts["area"] = areas;
  return Rcpp::List::create(Named("chords") = end_list(traced.chords),
                            Named("focus") = end_list(traced.focus),
                            Named("doubts") = doubts,
                            Named("strays") = place_list(traced.strays));
}

// The first of the boxes that holds each point, or NA.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_box_of(const Rcpp::List& boxes,
                               const Rcpp::List& points) {
  return first_holders(bind::boxes(boxes), points,
                       [](int, gpp::Vec) { return true; });
}

// The same for windows, each given by its edges.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_window_of(const Rcpp::List& windows,
                                  const Rcpp::List& points) {
  std::vector<gpp::Box> boxes(windows.size());
  for (int k = 0; k < gpp::length(boxes); ++k) {
    gpp::Box& box = boxes[k];
    for (const gpp::Segment& edge : bind::segments(windows[k])) {
      box.include(edge.a);
    }
    // An empty window has an arbitrary box, and covers nothing.
    box = box.width() > 0 ? box.grown(gpp::Ties(box).slack())
                          : gpp::Box{0, 0, 0, 0};
  }
  std::vector<std::optional<gpp::Region>> regions(boxes.size());
  return first_holders(boxes, points, [&](int k, gpp::Vec at) {
    std::optional<gpp::Region>& region = regions[k];
    if (!region) region = bind::region(windows[k]);
    return region->covers(at);
  });
}
