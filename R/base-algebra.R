# Linear algebra in which a coefficient may be infinite or unknown.

#' `x %*% theta`, where `NA` counts as 0, and so does 0 times infinity
#' @param x Matrix, dense or sparse.
#' @param theta Numeric.
#' @return Numeric vector.
#' @noRd
linear_predictor <- function(x, theta) {
  if (is.list(x)) {
    return(drop(sparse_times(x, as.double(or_zero(theta)))))
  }
  eta <- drop(x %*% ifelse(is.finite(theta), theta, 0))
  for (k in which(is.infinite(theta))) {
    hit <- which(x[, k] != 0)
    eta[hit] <- eta[hit] + x[hit, k] * theta[k]
  }
  eta
}

#' Coefficients as the core takes them: finite, so that 0 times any is 0
#' @noRd
finite_coefs <- function(theta) clamp(as.double(or_zero(theta)), -1e100, 1e100)

# Up to this many columns, R's own algebra is quick enough, and eigenvalues are used.
small_side <- 100

# In a matrix with 1 on its diagonal, an eigenvalue or pivot below this is raised to it.
least_pivot <- 1e-15

product <- function(a, b) if (length(a) < small_side^2) a %*% b else cpp_product(a, b)

#' `t(a) %*% b`
#' @noRd
cross_product <- function(a, b = a) cpp_weighted_cross(a, rep(1, nrow(a)), b)

#' `a %*% t(a)`
#' @noRd
square_of <- function(a) product(a, t(a))

#' The Cholesky factor of `information`, whose pivots are raised where they fail
#' @return Upper triangular matrix.
#' @noRd
raised_factor <- function(information) {
  least <- least_pivot * pmax(diag(information), 1e-300)
  found <- cpp_cholesky(information, least)
  raised <- which(found$skipped)
  found$factor[cbind(raised, raised)] <- sqrt(least[raised])
  found$factor
}

#' A matrix `w` with `w %*% t(w)` the inverse of `information`
#'
#' Scaling first makes the result independent of the units of the columns.
#' @param information Positive definite matrix.
#' @noRd
inverse_root <- function(information) {
  n <- nrow(information)
  if (n == 0) {
    return(information)
  }
  if (n > small_side) {
    return(cpp_triangular_inverse(raised_factor(information)))
  }
  scale <- 1 / sqrt(pmax(diag(information), 1e-300))
  parts <- eigen(information * tcrossprod(scale), symmetric = TRUE)
  scale * parts$vectors * rep(1 / sqrt(pmax(parts$values, least_pivot)), each = n)
}

invert <- function(information) square_of(inverse_root(information))

solve_positive <- function(information, b) {
  if (nrow(information) <= small_side) {
    return(drop(invert(information) %*% b))
  }
  factor <- raised_factor(information)
  backsolve(factor, backsolve(factor, b, transpose = TRUE))
}

# A column is a combination of earlier ones if they leave less than this share of its square.
alias_share <- 1e-11

#' The columns that are combinations of earlier ones
#' @param information Positive semidefinite matrix.
#' @param scale Numeric: the squares against which what is left of each is judged.
#' @return Logical.
#' @noRd
aliased_columns <- function(information, scale = diag(information)) {
  alias_factor(information, scale, scale - diag(information))$skipped
}

#' The result of `cpp_cholesky()` that skips aliases
#'
#' What has `cancelled` in a column leaves its rounding error in every combination with it. Beside
#' a small column, such as a rare type's, that error would pass for information.
#' @noRd
alias_factor <- function(information, scale, cancelled) {
  noise <- if (any(cancelled > 0, na.rm = TRUE)) alias_share * pmax(cancelled, 0, na.rm = TRUE)
  cpp_cholesky(information, alias_share * scale, as.numeric(noise))
}

#' Collect the garbage before making a matrix with this many `entries`, if it is large
#'
#' R would otherwise let several dead ones pile up.
#' @noRd
free_memory <- function(entries) {
  large <- 4e6
  if (entries > large) gc()
  invisible()
}

clamp <- function(x, low, high) pmin(pmax(x, low), high)

or_zero <- function(m) ifelse(is.na(m), 0, m)

#' @param m Positive semidefinite matrix.
#' @noRd
largest_eigenvalue <- function(m) {
  power_steps <- 40
  if (nrow(m) <= small_side) {
    return(if (nrow(m) == 0) 0 else max(0, eigen(m, TRUE, only.values = TRUE)$values))
  }
  # The power method, which is within a few per cent even if the largest are close together.
  direction <- sqrt(diag(m)) * (2 + sin(seq_len(nrow(m))))
  for (step in seq_len(power_steps)) {
    direction <- drop(m %*% direction) / max(sqrt(sum(direction^2)), 1e-300)
  }
  sqrt(sum(direction^2))
}

is_positive_definite <- function(m) {
  least_share <- 1e-13
  !any(cpp_cholesky(m, least_share * pmax(diag(m), 0))$skipped)
}
