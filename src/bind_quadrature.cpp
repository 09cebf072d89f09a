#include "bind_model.h"
#include "bind_partition.h"
#include "quadrature/row_table.h"
#include "quadrature/scheme.h"

namespace {

using Rcpp::Named;

gpp::Plan read_plan(const Rcpp::List& plan) {
  const auto tiles = bind::get<Rcpp::List>(plan, "tiles");
  const std::vector<gpp::Box> boxes = bind::boxes(tiles);
  const auto cells = bind::get<std::vector<int>>(tiles, "cells");
  const auto lines = bind::get<std::vector<int>>(tiles, "lines");
  const auto seeds = bind::seeds(tiles["seed"]);
  std::vector<gpp::Plan::Entry> entries(boxes.size());
  for (int i = 0; i < gpp::length(boxes); ++i) {
    entries[i] = {boxes[i], cells[i], lines[i], seeds[i]};
  }
  return {std::move(entries), bind::partition(plan["partition"]),
          bind::get<int>(plan, "types"),
          bind::get<std::vector<double>>(plan, "mark_breaks"),
          bind::get<bool>(plan, "located")};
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

// Merges the cells whose rows of `design` are equal, and then the rows that
// share a cell and a statistic. `kept` lists the first cell of each kind.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_merge_cells(const Rcpp::NumericMatrix& design,
                           const Rcpp::List& rows) {
  const int width = design.ncol();
  gpp::RowTable kinds(width);
  std::vector<double> values(width);
  std::vector<int> kind(design.nrow());
  std::vector<int> kept;
  for (int i = 0; i < design.nrow(); ++i) {
    for (int k = 0; k < width; ++k) values[k] = design(i, k);
    kind[i] = kinds.find_or_add(0, values.data());
    if (kind[i] == gpp::length(kept)) kept.push_back(i + 1);
  }
  const auto old_cell = bind::get<std::vector<int>>(rows, "cell");
  const auto old_column = bind::get<std::vector<double>>(rows, "column");
  const auto old_weight = bind::get<std::vector<double>>(rows, "weight");
  gpp::RowTable pairs(1);
  std::vector<int> cell;
  std::vector<int> column;
  std::vector<double> weight;
  for (int i = 0; i < gpp::length(old_cell); ++i) {
    const int row = pairs.find_or_add(kind[old_cell[i] - 1], &old_column[i]);
    if (row == gpp::length(weight)) {
      cell.push_back(pairs.label(row) + 1);
      column.push_back(static_cast<int>(old_column[i]));
      weight.push_back(0);
    }
    weight[row] += old_weight[i];
  }
  return Rcpp::List::create(Named("kept") = kept, Named("cell") = cell,
                            Named("column") = column, Named("weight") = weight);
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
