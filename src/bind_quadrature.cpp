#include <numeric>

#include "bind_model.h"
#include "bind_partition.h"
#include "bind_sparse.h"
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
  return {std::move(entries),
          bind::partition(plan["partition"]),
          bind::get<int>(plan, "type"),
          bind::get<bool>(plan, "for_all"),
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

// The rows of all the patches, whose cells are numbered one after another. With
// `pool`, equal descriptions are kept once. Frees each patch once it is copied.
gpp::Rows joined_rows(std::vector<gpp::Patch>& patches, bool pool) {
  gpp::RowPool all;
  gpp::Rows& out = all.rows();
  int first_cell = 0;
  std::vector<int> number;
  for (gpp::Patch& patch : patches) {
    const gpp::Rows& rows = patch.rows;
    number.assign(rows.descriptions.size(), -1);
    for (int row = 0; row < rows.size(); ++row) {
      const gpp::SparseRow own = rows.descriptions[rows.description[row]];
      int& description = number[rows.description[row]];
      if (description < 0) {
        description = pool ? all.description_of(own) : out.descriptions.size();
        if (!pool) out.descriptions.add(own);
      }
      out.cell.push_back(first_cell + rows.cell[row]);
      out.description.push_back(description);
    }
    out.weight.insert(out.weight.end(), rows.weight.begin(), rows.weight.end());
    out.node.insert(out.node.end(), rows.node.begin(), rows.node.end());
    first_cell += gpp::length(patch.cells);
    patch = {};
  }
  return std::move(out);
}

// The rows in the order of their descriptions. Those and cells count from 1.
Rcpp::List row_list(gpp::Rows rows, int features) {
  const int n = rows.size();
  std::vector<int> next(rows.descriptions.size() + 1);
  for (const int description : rows.description) ++next[description + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  Rcpp::IntegerVector cell(Rcpp::no_init(n));
  Rcpp::IntegerVector description(Rcpp::no_init(n));
  Rcpp::NumericVector weight(Rcpp::no_init(n));
  Rcpp::NumericVector x(gpp::length(rows.node));
  Rcpp::NumericVector y(gpp::length(rows.node));
  for (int row = 0; row < n; ++row) {
    const int i = next[rows.description[row]]++;
    cell.begin()[i] = rows.cell[row] + 1;
    description.begin()[i] = rows.description[row] + 1;
    weight.begin()[i] = rows.weight[row];
    if (rows.node.empty()) continue;
    x.begin()[i] = rows.node[row].x;
    y.begin()[i] = rows.node[row].y;
  }
  std::vector<gpp::SparseRows> descriptions(1);
  descriptions[0] = std::move(rows.descriptions);
  return Rcpp::List::create(
      Named("cell") = cell, Named("description") = description,
      Named("weight") = weight, Named("x") = x, Named("y") = y,
      Named("descriptions") =
          bind::sparse_list(std::move(descriptions), features));
}

// The number of each row_at(i) among the distinct ones, from 1.
template <class RowAt>
std::vector<int> kinds_of(int rows, RowAt&& row_at) {
  gpp::KeyMap known;
  std::vector<int> kind(rows);
  int count = 0;
  for (int i = 0; i < rows; ++i) {
    int& number = known[gpp::fingerprint(row_at(i))];
    if (number == gpp::KeyMap::kUnknown) number = ++count;
    kind[i] = number;
  }
  return kind;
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
  const Rcpp::List rows =
      row_list(joined_rows(patches, scene.view(0).is_step() && !steps.located),
               scene.interaction().features());
  return Rcpp::List::create(Named("cells") = cells, Named("rows") = rows);
}

// The number of each row of a matrix among the distinct ones, from 1.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_row_kinds(const Rcpp::NumericMatrix& x) {
  const int width = x.ncol();
  std::vector<int> columns(width);
  std::iota(columns.begin(), columns.end(), 0);
  std::vector<double> values(width);
  return kinds_of(x.nrow(), [&](int i) {
    for (int k = 0; k < width; ++k) values[k] = x(i, k);
    return gpp::SparseRow{columns.data(), values.data(), width};
  });
}

// The same for a sparse matrix.
// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_sparse_kinds(const Rcpp::List& x) {
  const gpp::SparseView rows = bind::sparse(x);
  return kinds_of(rows.rows, [&](int i) { return rows[i]; });
}

// One row for all that share a cell and a description.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_merge_rows(const std::vector<int>& cell,
                          const std::vector<int>& description,
                          const std::vector<double>& weight) {
  gpp::RowPool pool;
  gpp::Rows& rows = pool.rows();
  for (int i = 0; i < gpp::length(cell); ++i) {
    const int row = pool.row_of(cell[i], description[i]);
    rows.weight[row] += weight[i];
  }
  return Rcpp::List::create(Named("cell") = rows.cell,
                            Named("description") = rows.description,
                            Named("weight") = rows.weight);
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
