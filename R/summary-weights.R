# Weights for the points of a pattern, from any of the ways to give them.

#' @param weights `NULL`, numbers, flags, a matrix or data frame of them, an image, a function,
#'   an expression, `"x"` or `"y"`.
#' @return Matrix with a row for each point.
#' @noRd
read_weight_columns <- function(weights, X) {
  weights <- from_gis(weights)
  if (is.language(weights)) {
    weights <- evaluated_weights(weights, X)
  } else if (is.function(weights) || inherits(weights, "im") || rlang::is_string(weights)) {
    weights <- covariate_reader(weights, X$window, "weights")(X)
  }
  if (length(dim(weights)) != 2) {
    return(matrix(check_point_weights(weights, X$n)))
  }
  columns <- lapply(seq_len(ncol(weights)), function(k) as.matrix(weights)[, k])
  if (length(columns) == 0) fail("{.arg weights} has no columns.")
  values <- unlist(lapply(columns, check_point_weights, X$n))
  matrix(values, X$n, length(columns), dimnames = list(NULL, colnames(weights)))
}

#' The same as one vector
#' @param signed Flag: whether a weight may be negative.
#' @noRd
read_weights <- function(weights, X, signed = FALSE) {
  weights <- read_weight_columns(weights, X)
  if (ncol(weights) > 1) fail("{.arg weights} must have one column, not {ncol(weights)}.")
  if (!signed && any(weights < 0)) {
    fail("{.arg weights} is negative at points {some_of(which(weights < 0))}.")
  }
  weights[, 1]
}

evaluated_weights <- function(expression, X) {
  variables <- c(list(x = X$x, y = X$y), mark_columns(X))
  tryCatch(eval(expression, variables, globalenv()), error = function(e) {
    fail(c("{.arg weights} could not be evaluated.", x = "{conditionMessage(e)}"))
  })
}

check_point_weights <- function(weights, n) {
  weights <- weights %||% 1
  is_sound <- (is.numeric(weights) || is.logical(weights)) && length(weights) %in% c(1, n)
  if (!is_sound) fail_argument(weights, "weights", paste(n, "finite numbers"))
  faulty <- which(!is.finite(weights))
  if (length(faulty) > 0) {
    fail("{.arg weights} must be {n} finite numbers, but is not so at {some_of(faulty)}.")
  }
  rep_len(as.double(weights), n)
}

#' What each point adds to the variance of a weighted sum over a Poisson process
#' @param wtype `"value"` or `"multiplicity"`.
#' @noRd
weight_variances <- function(weights, wtype) {
  if (check_choice(wtype, c("value", "multiplicity")) == "value") {
    return(weights^2)
  }
  if (any(weights < 0)) fail("{.arg weights} that are multiplicities cannot be negative.")
  weights
}
