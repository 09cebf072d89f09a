// Dense algebra for Newton's method in R, which R's own BLAS may be slow at.

#include <RcppEigen.h>

#include <algorithm>
#include <cmath>
#include <vector>

namespace {

using Matrix = Eigen::Map<Eigen::MatrixXd>;

Matrix view(Rcpp::NumericMatrix& x) { return {x.begin(), x.nrow(), x.ncol()}; }

// Long products are cut into panels of this many columns, to allow for Ctrl-C.
constexpr int kPanel = 128;

// sum += x' diag(weight) y, in blocks that stay in the cache.
void add_cross(const Matrix& x, const Eigen::VectorXd& weight, const Matrix& y,
               Matrix& sum) {
  constexpr Eigen::Index kBlock = 256;
  Eigen::MatrixXd scaled;
  for (Eigen::Index start = 0; start < x.rows(); start += kBlock) {
    const Eigen::Index rows = std::min(kBlock, x.rows() - start);
    scaled =
        weight.segment(start, rows).asDiagonal() * y.middleRows(start, rows);
    sum.noalias() += x.middleRows(start, rows).transpose() * scaled;
    if (sum.cols() > kPanel) Rcpp::checkUserInterrupt();
  }
}

// The sum of c_k^2 noise_k, where the c_k combine the earlier columns into the
// nearest to column j. The `factor` is complete up to that column.
double inherited_noise(const Matrix& factor, int j,
                       const std::vector<double>& noise) {
  Eigen::VectorXd c = factor.row(j).head(j);
  double sum = 0;
  for (int k = j - 1; k >= 0; --k) {
    const int later = j - k - 1;
    c[k] -= factor.col(k).segment(k + 1, later).dot(c.tail(later));
    c[k] /= factor(k, k);
    sum += c[k] * c[k] * noise.at(k);
  }
  return sum;
}

// Turns the lower triangle of `m` into its Cholesky factor. A column whose
// pivot is not above `least`, plus any `noise` that it inherits, is skipped: it
// is left with 1 on the diagonal and zeros below.
void factorise(Matrix& m, const Rcpp::NumericVector& least,
               const std::vector<double>& noise, Rcpp::LogicalVector& skipped) {
  // A pivot with this share of its diagonal is far above any noise.
  constexpr double kClearShare = 1e-3;
  const Eigen::VectorXd clear = kClearShare * m.diagonal();
  const int n = static_cast<int>(m.rows());
  for (int start = 0; start < n; start += kPanel) {
    const int end = std::min(n, start + kPanel);
    m.block(start, start, n - start, end - start).noalias() -=
        m.block(start, 0, n - start, start) *
        m.block(start, 0, end - start, start).transpose();
    for (int j = start; j < end; ++j) {
      auto column = m.col(j).tail(n - j);
      for (int k = start; k < j; ++k) column -= m(j, k) * m.col(k).tail(n - j);
      double bound = least[j];
      if (!noise.empty() && column[0] > bound && column[0] < clear[j]) {
        bound += inherited_noise(m, j, noise);
      }
      skipped[j] = static_cast<int>(!(column[0] > bound));
      if (skipped[j] != 0) {
        column.setZero();
        column[0] = 1;
      } else {
        column /= std::sqrt(column[0]);
      }
    }
    Rcpp::checkUserInterrupt();
  }
}

}  // namespace

// t(x) %*% diag(w) %*% y.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_weighted_cross(Rcpp::NumericMatrix x,
                                       Rcpp::NumericVector w,
                                       Rcpp::NumericMatrix y) {
  Rcpp::NumericMatrix out(x.ncol(), y.ncol());
  Matrix sum = view(out);
  add_cross(view(x), Eigen::Map<Eigen::VectorXd>(w.begin(), w.size()), view(y),
            sum);
  return out;
}

// t(x) %*% diag(w) %*% x for each row w of `weights`, as an array.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_weighted_squares(Rcpp::NumericMatrix x,
                                         Rcpp::NumericMatrix weights) {
  const std::ptrdiff_t side = x.ncol();
  Rcpp::NumericVector out(Rcpp::Dimension(side, side, weights.nrow()));
  for (int k = 0; k < weights.nrow(); ++k) {
    Matrix sum(out.begin() + k * side * side, side, side);
    add_cross(view(x), view(weights).row(k), view(x), sum);
  }
  return out;
}

// x %*% y.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_product(Rcpp::NumericMatrix x, Rcpp::NumericMatrix y) {
  if (x.ncol() != y.nrow()) Rcpp::stop("The matrices do not conform.");
  Rcpp::NumericMatrix out(x.nrow(), y.ncol());
  for (int start = 0; start < y.ncol(); start += kPanel) {
    const int count = std::min(kPanel, y.ncol() - start);
    view(out).middleCols(start, count).noalias() =
        view(x) * view(y).middleCols(start, count);
    if (start > 0) Rcpp::checkUserInterrupt();
  }
  return out;
}

// The upper triangular `factor` of a positive semidefinite matrix. A column is
// `skipped` if those before it leave no more than `least` of its diagonal; its
// row of the factor is then that of the identity. `noise` is empty, or bounds
// the error in each column's square, which its combinations then share.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_cholesky(
    const Rcpp::NumericMatrix& information, const Rcpp::NumericVector& least,
    const Rcpp::NumericVector& noise = Rcpp::NumericVector::create()) {
  Rcpp::NumericMatrix copy = Rcpp::clone(information);
  Matrix factor = view(copy);
  Rcpp::LogicalVector skipped(copy.nrow());
  factorise(factor, least, Rcpp::as<std::vector<double>>(noise), skipped);
  factor.transposeInPlace();
  factor.triangularView<Eigen::StrictlyLower>().setZero();
  return Rcpp::List::create(Rcpp::Named("skipped") = skipped,
                            Rcpp::Named("factor") = copy);
}

// The inverse of an upper triangular matrix.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_triangular_inverse(Rcpp::NumericMatrix factor) {
  const int n = factor.nrow();
  Rcpp::NumericMatrix inverse(n, n);
  for (int start = 0; start < n; start += kPanel) {
    const int end = std::min(n, start + kPanel);
    Eigen::MatrixXd panel =
        Eigen::MatrixXd::Identity(end, end).rightCols(end - start);
    view(factor)
        .topLeftCorner(end, end)
        .triangularView<Eigen::Upper>()
        .solveInPlace(panel);
    view(inverse).block(0, start, end, end - start) = panel;
    Rcpp::checkUserInterrupt();
  }
  return inverse;
}
