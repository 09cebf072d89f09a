#include "bind_sparse.h"

#include "algebra/descent.h"
#include "algebra/products.h"

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_sparse_times(const Rcpp::List& x,
                                     const Rcpp::NumericMatrix& y,
                                     const Rcpp::List& job) {
  const gpp::SparseView left = bind::sparse(x);
  if (left.width != y.nrow()) Rcpp::stop("The matrices do not conform.");
  Rcpp::NumericMatrix out(left.rows, y.ncol());
  gpp::Runner runner = bind::runner(job);
  gpp::sparse_times(left, y.begin(), y.ncol(), out.begin(), runner);
  return out;
}

// The sum of the rows, each times its weight.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_sparse_total(const Rcpp::List& x,
                                     const Rcpp::NumericVector& weight) {
  const gpp::SparseView rows = bind::sparse(x);
  if (rows.rows != weight.size()) Rcpp::stop("The weights do not conform.");
  Rcpp::NumericVector out(rows.width);
  double* total = out.begin();
  for (int i = 0; i < rows.rows; ++i) {
    const gpp::SparseRow row = rows[i];
    for (int k = 0; k < row.size; ++k) {
      total[row.column[k]] += weight.begin()[i] * row.value[k];
    }
  }
  return out;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_sparse_cross(const Rcpp::List& x,
                                     const Rcpp::NumericVector& weight,
                                     const Rcpp::List& y,
                                     const Rcpp::List& job) {
  const gpp::SparseView left = bind::sparse(x);
  const gpp::SparseView right = bind::sparse(y);
  if (left.rows != right.rows || left.rows != weight.size()) {
    Rcpp::stop("The matrices do not conform.");
  }
  Rcpp::NumericMatrix out(left.width, right.width);
  gpp::Runner runner = bind::runner(job);
  gpp::sparse_cross(left, weight.begin(), right, out.begin(), runner);
  return out;
}

// The sum of matrices of one shape, each times its factor.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_sparse_sum(const Rcpp::List& terms,
                          const std::vector<double>& factors,
                          const Rcpp::List& job) {
  constexpr int kGrain = 512;
  std::vector<gpp::SparseView> views;
  for (const Rcpp::List term : terms) views.push_back(bind::sparse(term));
  const int width = views.at(0).width;
  const auto add = [&](int begin, int end, gpp::SparseRows& out) {
    gpp::SparseSum sum(width);
    for (int i = begin; i < end; ++i) {
      for (int k = 0; k < gpp::length(views); ++k) {
        sum.add(views[k][i], factors[k]);
      }
      sum.move_to(out);
      out.end_row();
    }
  };
  gpp::Runner runner = bind::runner(job);
  return bind::sparse_list(
      gpp::rows_in_parts(views[0].rows, kGrain, add, runner), width);
}

// `blocks` is an array of one square matrix for each type.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_merge_types(const Rcpp::List& map,
                                    const Rcpp::NumericVector& blocks,
                                    int side) {
  const gpp::SparseView rows = bind::sparse(map);
  Rcpp::NumericMatrix out(rows.width, rows.width);
  gpp::merge_blocks(rows, blocks.begin(), side, out.begin());
  return out;
}

// Each site's basis, mapped as its type has it, and then its statistic. Types
// count from 0.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_design_rows(const Rcpp::NumericMatrix& basis,
                           const Rcpp::List& statistic,
                           const std::vector<int>& type, const Rcpp::List& map,
                           const Rcpp::List& job) {
  constexpr int kGrain = 4096;
  const gpp::SparseView seen = bind::sparse(statistic);
  const gpp::SparseView to = bind::sparse(map);
  if (seen.rows != basis.nrow()) Rcpp::stop("The matrices do not conform.");
  const double* values = basis.begin();
  const int width = basis.ncol();
  const auto make = [&](int begin, int end, gpp::SparseRows& out) {
    gpp::SparseSum sum(to.width);
    for (int i = begin; i < end; ++i) {
      for (int l = 0; l < width; ++l) {
        const double value = values[std::ptrdiff_t{l} * seen.rows + i];
        if (value != 0) sum.add(to[type[i] * width + l], value);
      }
      sum.move_to(out);
      const gpp::SparseRow own = seen[i];
      for (int k = 0; k < own.size; ++k) {
        out.push(to.width + own.column[k], own.value[k]);
      }
      out.end_row();
    }
  };
  gpp::Runner runner = bind::runner(job);
  return bind::sparse_list(gpp::rows_in_parts(seen.rows, kGrain, make, runner),
                           to.width + seen.width);
}

// See gpp::Descent.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_descend(const Rcpp::List& problem,
                                const Rcpp::List& job) {
  const auto vector = [&](const char* name) {
    return bind::get<std::vector<double>>(problem, name);
  };
  const gpp::Descent own{bind::numbers(problem["hessian"]),
                         vector("slope"),
                         vector("start"),
                         bind::get<std::vector<int>>(problem, "ends"),
                         bind::get<double>(problem, "strength"),
                         vector("lower"),
                         vector("upper")};
  std::vector<double> found;
  gpp::Runner runner = bind::runner(job);
  runner.each(1, [&](std::size_t) { found = gpp::descend(own, runner); });
  return found;
}
