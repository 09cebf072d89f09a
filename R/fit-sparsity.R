# The lasso and the group lasso, as Newton's method meets them.
#
# A `sparsity` costs `lambda` times the sum of the lengths of some `groups` of coefficients; group 0
# is spared. Lengths are measured in a standard basis: each coefficient times its `weights`, and
# then the `columns` of each of the `bends` times its matrix `to_standard`. Each step maximises the
# objective's quadratic less that cost (Lee, Sun and Saunders 2014).

is_shrunk <- function(sparsity) if (is.null(sparsity)) FALSE else sparsity$groups > 0

#' Coefficients in the standard basis; or with `dual`, a score or the rows of a matrix
#' @param columns Integer: the coefficients that `x` is for, in whole groups.
#' @noRd
standardised <- function(sparsity, x, columns = seq_len(NROW(x)), dual = FALSE) {
  x <- as.matrix(x) * sparsity$weights[columns]^if (dual) -1 else 1
  for (bend in sparsity$bends) {
    own <- match(bend$columns, columns)
    map <- if (dual) t(solve(bend$to_standard)) else bend$to_standard
    if (!anyNA(own)) x[own, ] <- map %*% x[own, , drop = FALSE]
  }
  x
}

from_standard <- function(sparsity, x, columns) {
  for (bend in sparsity$bends) {
    own <- match(bend$columns, columns)
    if (!anyNA(own)) x[own] <- solve(bend$to_standard, x[own])
  }
  x / sparsity$weights[columns]
}

#' The length of the group that each coefficient is in; 0 if it is spared
#' @noRd
group_lengths <- function(sparsity, x, dual = FALSE) {
  shrunk <- sparsity$groups > 0
  squares <- standardised(sparsity, ifelse(shrunk, x, 0), dual = dual)^2
  sqrt(group_sums(squares, sparsity$groups + 1, max(sparsity$groups) + 1))[sparsity$groups + 1]
}

sparsity_cost <- function(sparsity, theta) {
  if (is.null(sparsity)) {
    return(0)
  }
  sparsity$lambda * sum(group_lengths(sparsity, theta)[!duplicated(sparsity$groups)])
}

#' The coefficients that a step may move: a group at zero stays unless its score outweighs its cost
#' @noRd
is_working <- function(sparsity, theta, score) {
  if (is.null(sparsity)) {
    return(TRUE)
  }
  sparsity$groups == 0 | group_lengths(sparsity, theta) > 0 |
    group_lengths(sparsity, score, dual = TRUE) > sparsity$lambda
}

#' The information of the `shrunk` coefficients, once the others have followed them
#' @param m Matrix.
#' @param shrunk Logical.
#' @return List of a `root` of the others' inverse, and `cross`, whose cross-product is what they
#'   take.
#' @noRd
spared_part <- function(m, shrunk) {
  root <- inverse_root(m[!shrunk, !shrunk, drop = FALSE])
  list(root = root, cross = cross_product(root, m[!shrunk, shrunk, drop = FALSE]))
}

#' The step in some coefficients, given their information `m` and score `b`
#' @param columns Integer: which they are.
#' @noRd
sparse_step <- function(m, b, columns, theta, rules) {
  shrunk <- is_shrunk(rules$sparsity)[columns]
  spared <- spared_part(m, shrunk)
  own <- crossprod(spared$root, b[!shrunk])
  change <- numeric(length(b))
  change[shrunk] <- descend(
    m[shrunk, shrunk, drop = FALSE] - cross_product(spared$cross),
    b[shrunk] - crossprod(spared$cross, own), columns[shrunk], theta, rules
  )
  replace(change, !shrunk, spared$root %*% (own - spared$cross %*% change[shrunk]))
}

#' The same when all are shrunk
#' @noRd
descend <- function(m, b, columns, theta, rules) {
  sparsity <- rules$sparsity
  by <- order(sparsity$groups[columns])
  columns <- columns[by]
  dual <- function(x) standardised(sparsity, x, columns, dual = TRUE)
  bound <- function(values) values[columns] * sparsity$weights[columns]
  found <- cpp_descend(list(
    hessian = dual(t(dual(m[by, by, drop = FALSE]))), slope = dual(b[by]),
    start = standardised(sparsity, theta[columns], columns), strength = sparsity$lambda,
    ends = cumsum(rle(sparsity$groups[columns])$lengths), lower = bound(rules$lower),
    upper = bound(rules$upper)
  ), new_runner())
  (from_standard(sparsity, found, columns) - theta[columns])[order(by)]
}
