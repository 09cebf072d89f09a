# Linear algebra in which a coefficient may be infinite or unknown.

#' `x %*% theta`, where `NA` counts as 0, and so does 0 times infinity
#' @param x Matrix.
#' @param theta Numeric.
#' @return Numeric vector.
#' @noRd
linear_predictor <- function(x, theta) {
  eta <- drop(x %*% ifelse(is.finite(theta), theta, 0))
  for (k in which(is.infinite(theta))) {
    hit <- which(x[, k] != 0)
    eta[hit] <- eta[hit] + x[hit, k] * theta[k]
  }
  eta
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
  scale <- 1 / sqrt(pmax(diag(information), 1e-300))
  parts <- eigen(information * outer(scale, scale), symmetric = TRUE)
  scale * parts$vectors * rep(1 / sqrt(pmax(parts$values, 1e-15)), each = n)
}

invert <- function(information) tcrossprod(inverse_root(information))

#' The columns that are combinations of earlier ones
#' @param information Positive semidefinite matrix.
#' @return Logical.
#' @noRd
aliased_columns <- function(information) {
  aliased <- !(diag(information) > 0)
  kept <- which(!aliased)
  if (length(kept) > 1) {
    parts <- qr(stats::cov2cor(information[kept, kept]), tol = 1e-11)
    aliased[kept[parts$pivot[-seq_len(parts$rank)]]] <- TRUE
  }
  aliased
}

clamp <- function(x, low, high) pmin(pmax(x, low), high)

or_zero <- function(m) ifelse(is.na(m), 0, m)

largest_eigenvalue <- function(m) {
  if (nrow(m) == 0) 0 else max(0, eigen(m, TRUE, only.values = TRUE)$values)
}

is_positive_definite <- function(m) {
  all(diag(m) > 0) && min(eigen(stats::cov2cor(m), TRUE, only.values = TRUE)$values) > 1e-13
}
