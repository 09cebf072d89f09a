#include "bind_model.h"
#include "quadrature/row_table.h"
#include "quadrature/scheme.h"

namespace {

using Rcpp::Named;

gpp::Plan read_plan(const Rcpp::List& plan) {
  const auto tiles = bind::get<Rcpp::List>(plan, "tiles");
  const auto column = [&](const char* name) {
    return bind::get<std::vector<double>>(tiles, name);
  };
  const auto x0 = column("x0");
  const auto x1 = column("x1");
  const auto y0 = column("y0");
  const auto y1 = column("y1");
  const auto cells = column("cells");
  const auto lines = column("lines");
  const auto seeds = bind::seeds(tiles["seed"]);
  gpp::Plan out;
  for (int i = 0; i < gpp::length(x0); ++i) {
    out.tiles.push_back({{x0[i], x1[i], y0[i], y1[i]},
                         static_cast<int>(cells[i]),
                         static_cast<int>(lines[i]),
                         seeds[i]});
  }
  out.pixel_x = bind::get<std::vector<double>>(plan, "pixel_x");
  out.pixel_y = bind::get<std::vector<double>>(plan, "pixel_y");
  out.types = bind::get<int>(plan, "types");
  out.mark_breaks = bind::get<std::vector<double>>(plan, "mark_breaks");
  out.located = bind::get<bool>(plan, "located");
  return out;
}

// x and y hold every cell's first node, then every cell's second.
Rcpp::List cell_list(const std::vector<gpp::Patch>& patches) {
  R_xlen_t n = 0;
  for (const gpp::Patch& patch : patches) n += gpp::length(patch.cells);
  Rcpp::NumericVector x(2 * n);
  Rcpp::NumericVector y(2 * n);
  Rcpp::NumericVector mark(n);
  Rcpp::IntegerVector tile(n);
  Rcpp::IntegerVector draw(n);
  R_xlen_t i = 0;
  for (int k = 0; k < gpp::length(patches); ++k) {
    for (const gpp::Cell& cell : patches[k].cells) {
      for (const int j : {0, 1}) {
        x[j * n + i] = cell.node[j].x;
        y[j * n + i] = cell.node[j].y;
      }
      mark[i] = cell.mark;
      draw[i] = cell.draw;
      tile[i++] = k + 1;
    }
  }
  return Rcpp::List::create(Named("x") = x, Named("y") = y,
                            Named("mark") = mark, Named("tile") = tile,
                            Named("draw") = draw);
}

// Rows refer to cells and to the columns of `statistic`, counting from 1. With
// `pool`, equal statistics share a column. Frees each patch once it is copied.
Rcpp::List row_list(std::vector<gpp::Patch>& patches, int size, bool pool,
                    bool located) {
  int n = 0;
  for (const gpp::Patch& patch : patches) n += gpp::length(patch.rows.cell);
  Rcpp::IntegerVector cell(Rcpp::no_init(n));
  Rcpp::IntegerVector column(Rcpp::no_init(n));
  Rcpp::NumericVector weight(Rcpp::no_init(n));
  Rcpp::NumericVector x(located ? n : 0);
  Rcpp::NumericVector y(located ? n : 0);
  Rcpp::NumericMatrix statistic(size, pool ? 0 : n);
  gpp::RowTable distinct(size);
  double* next = statistic.begin();
  int i = 0;
  int first_cell = 1;
  for (gpp::Patch& patch : patches) {
    const gpp::Rows& rows = patch.rows;
    const double* values = rows.statistic.data();
    for (int row = 0; row < gpp::length(rows.cell); ++row, ++i) {
      cell[i] = first_cell + rows.cell[row];
      weight[i] = rows.weight[row];
      column[i] = 1 + (pool ? distinct.find_or_add(0, values) : i);
      if (!pool) next = std::copy_n(values, size, next);
      values += size;
      if (!located) continue;
      x[i] = rows.node[row].x;
      y[i] = rows.node[row].y;
    }
    first_cell += gpp::length(patch.cells);
    patch = {};
  }
  if (pool) {
    statistic = Rcpp::NumericMatrix(size, distinct.size(), distinct.values(0));
  }
  return Rcpp::List::create(Named("cell") = cell, Named("column") = column,
                            Named("weight") = weight, Named("x") = x,
                            Named("y") = y, Named("statistic") = statistic);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_integrate(SEXP handle, const Rcpp::List& domain,
                         const Rcpp::List& plan, const Rcpp::List& job) {
  const gpp::Scene& scene = bind::held_scene(handle);
  const gpp::Plan steps = read_plan(plan);
  gpp::Runner runner = bind::runner(job);
  std::vector<gpp::Patch> patches =
      gpp::integrate(scene, bind::region(domain), steps, runner);
  const Rcpp::List cells = cell_list(patches);
  const Rcpp::List rows = row_list(patches, scene.interaction().size(),
                                   scene.view(0).is_step(), steps.located);
  return Rcpp::List::create(Named("cells") = cells, Named("rows") = rows);
}

// The area of the window in each box.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_box_areas(const Rcpp::List& window,
                                  const Rcpp::List& boxes) {
  const gpp::Region region = bind::region(window);
  std::vector<double> areas;
  for (const gpp::Segment& diagonal : bind::segments(boxes)) {
    const gpp::Box box = diagonal.bounds().moved(gpp::Vec{} - diagonal.a);
    areas.push_back(region.area_within(gpp::corners(box), diagonal.a));
  }
  return areas;
}
