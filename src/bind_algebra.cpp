// The sums that each step of the weighted least squares in R needs.

#include <RcppEigen.h>

#include <algorithm>
#include <cmath>

// t(x) %*% diag(w) %*% y, in blocks that stay in the cache.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_weighted_cross(Rcpp::NumericMatrix x,
                                       Rcpp::NumericVector w,
                                       Rcpp::NumericMatrix y) {
  using Matrix = Eigen::Map<Eigen::MatrixXd>;
  constexpr int kBlock = 256;
  const Matrix left(x.begin(), x.nrow(), x.ncol());
  const Matrix right(y.begin(), y.nrow(), y.ncol());
  const Eigen::Map<Eigen::VectorXd> weight(w.begin(), w.size());
  Rcpp::NumericMatrix out(x.ncol(), y.ncol());
  Matrix sum(out.begin(), out.nrow(), out.ncol());
  Eigen::MatrixXd scaled;
  for (int start = 0; start < x.nrow(); start += kBlock) {
    const int rows = std::min(kBlock, x.nrow() - start);
    scaled = weight.segment(start, rows).asDiagonal() *
             right.middleRows(start, rows);
    sum.noalias() += left.middleRows(start, rows).transpose() * scaled;
  }
  return out;
}

// With e = weight * exp(psi . T) for each row: by cell, the sums of e (`mass`)
// and e T (`first`); and over all rows, the sum of trend * e T T' (`second`).
// An infinite psi counts for nothing where T is zero.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_cell_moments(const Rcpp::List& rows,
                            const Rcpp::NumericVector& psi,
                            const Rcpp::NumericVector& trend) {
  const Rcpp::IntegerVector cells = rows["cell"];
  const Rcpp::IntegerVector columns = rows["column"];
  const Rcpp::NumericVector weights = rows["weight"];
  const Rcpp::NumericMatrix statistic = rows["statistic"];
  const std::ptrdiff_t size = statistic.nrow();
  const std::ptrdiff_t count = trend.size();
  const double* values = statistic.begin();
  const double* theta = psi.begin();
  std::vector<double> factor(statistic.ncol());
  for (std::ptrdiff_t j = 0; j < statistic.ncol(); ++j) {
    double energy = 0;
    for (std::ptrdiff_t k = 0; k < size; ++k) {
      const double t = values[j * size + k];
      if (t != 0) energy += theta[k] * t;
    }
    factor[j] = std::isnan(energy) ? 0 : std::exp(energy);
  }
  Rcpp::NumericVector mass(count);
  Rcpp::NumericMatrix first(static_cast<int>(count), static_cast<int>(size));
  Rcpp::NumericMatrix second(static_cast<int>(size), static_cast<int>(size));
  std::vector<double> total(factor.size());
  const R_xlen_t n = cells.size();
  for (R_xlen_t i = 0; i < n; ++i) {
    const int cell = cells.begin()[i] - 1;
    const int column = columns.begin()[i] - 1;
    const double e = weights.begin()[i] * factor[column];
    mass.begin()[cell] += e;
    total[column] += e * trend.begin()[cell];
    for (std::ptrdiff_t k = 0; k < size; ++k) {
      const double t = values[column * size + k];
      if (t != 0) first.begin()[k * count + cell] += e * t;
    }
  }
  for (const double mu : total) {
    for (std::ptrdiff_t k = 0; k < size; ++k) {
      const double scaled = mu * values[k];
      for (std::ptrdiff_t j = 0; j < size && scaled != 0; ++j) {
        second.begin()[k * size + j] += scaled * values[j];
      }
    }
    values += size;
  }
  return Rcpp::List::create(Rcpp::Named("mass") = mass,
                            Rcpp::Named("first") = first,
                            Rcpp::Named("second") = second);
}
