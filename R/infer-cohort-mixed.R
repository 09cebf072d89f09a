# A linear mixed model for each pair's values, whose variances of measurement are known.
#
# A value is x' beta, plus a deviation of the subject, one of the unit, and an error of measurement.
# The *rows* of a pair are its `value`, `variance`, `x` and `subject`, for the units that inform it.

#' @param value,variance Matrices of units by pairs.
#' @param design Result of `subject_design()`.
#' @return List with a result of `pair_model()` for each pair.
#' @noRd
pair_models <- function(value, variance, design) {
  each <- lapply(seq_len(ncol(value)), function(k) pair_rows(value[, k], variance[, k], design))
  Map(pair_model, each, shared_variances(each, variance_grid(variance, design)),
    MoreArgs = list(design = design)
  )
}

#' The rows of a pair, with `x` in a `basis` of what they can estimate
#' @noRd
pair_rows <- function(value, variance, design) {
  least_share <- 1e-8
  used <- which(!is.na(value))
  sizes <- sqrt(colSums(design$x^2))
  x <- design$x[used, , drop = FALSE] / rep(sizes, each = length(used))
  parts <- svd(rbind(x, 0), nu = 0)
  span <- parts$v[, parts$d > least_share, drop = FALSE]
  list(
    value = value[used], variance = variance[used], x = x %*% span, basis = span / sizes,
    subject = match(design$subject[used], unique(design$subject[used])),
    is_estimable = rowSums(span^2) > 1 - least_share
  )
}

#' The variances to try: a matrix with a row for each, and columns `subject` and `unit`
#' @noRd
variance_grid <- function(variance, design) {
  count <- 12
  most_spread <- 2
  least_spread <- min(0.1, sqrt(variance) / 4, na.rm = TRUE)
  totals <- exp(2 * seq(log(least_spread), log(most_spread), length.out = count))
  shares <- if (anyDuplicated(design$subject)) c(0.05, 0.35, 0.65, 0.95) else 0
  cbind(subject = c(outer(totals, shares)), unit = c(outer(totals, 1 - shares)))
}

#' The rows' `value` and `x`, transformed to be independent with variance 1, and the `log_det`
#'
#' A subject's covariance is D + s 11'. After division by the root of D it is I + s dd', whose
#' inverse root shortens only the direction of d.
#' @param variances Numeric: of `subject` and `unit`.
#' @noRd
independent_rows <- function(rows, variances) {
  d <- 1 / sqrt(rows$variance + variances[["unit"]])
  m <- cbind(rows$value, rows$x) * d
  stretch <- 1
  if (variances[["subject"]] > 0) {
    squares <- c(rowsum(d^2, rows$subject))
    stretch <- 1 + variances[["subject"]] * squares
    along <- rowsum(d * m, rows$subject) * (1 - 1 / sqrt(stretch)) / squares
    m <- m - d * along[rows$subject, , drop = FALSE]
  }
  list(value = m[, 1], x = m[, -1, drop = FALSE], log_det = sum(log(stretch)) - 2 * sum(log(d)))
}

restricted_likelihood <- function(rows, variances) {
  white <- independent_rows(rows, variances)
  fit <- stats::.lm.fit(white$x, white$value, tol = 0)
  -(white$log_det + sum(fit$residuals^2)) / 2 - sum(log(abs(diag(fit$qr))))
}

#' Each pair's variances: their posterior geometric mean, under a prior that all the pairs choose
#'
#' A few subjects say little of a variance, and one estimated as zero would give the subject with
#' most cells nearly all the weight.
#' @noRd
shared_variances <- function(each, grid) {
  rounds <- 10
  # The prior starts from as much weight as this many pairs have, spread evenly.
  even_weight <- 2
  likelihood <- vapply(each, FUN.VALUE = grid[, 1], function(rows) {
    if (length(rows$value) <= ncol(rows$x)) {
      return(rep(1, nrow(grid)))
    }
    logs <- apply(grid, 1, restricted_likelihood, rows = rows)
    exp(logs - max(logs))
  })
  prior <- 1
  for (round in seq_len(rounds)) {
    posterior <- proportions(prior * likelihood, 2)
    prior <- rowSums(posterior) + even_weight / nrow(grid)
  }
  totals <- exp(crossprod(posterior, log(rowSums(grid))))
  asplit(drop(totals) * crossprod(posterior, proportions(grid, 1)), 1)
}

#' @return List of the `variances`; each unit's `fitted` value and `fitted_variance`; the count of
#'   `subjects`; and `terms`, a matrix with a row for each, and columns as from `term_test()`.
#' @noRd
pair_model <- function(rows, variances, design) {
  terms <- matrix(NA_real_, ncol(design$x), 3, dimnames = list(NULL, c("estimate", "error", "df")))
  none <- rep(NA_real_, nrow(design$x))
  model <- list(
    variances = variances, subjects = length(unique(rows$subject)), terms = terms, fitted = none,
    fitted_variance = none
  )
  if (ncol(rows$x) == 0) {
    return(model)
  }
  fit <- whitened_fit(rows, variances)
  at_units <- design$x %*% fit$to_terms
  model$fitted <- drop(at_units %*% fit$projection)
  model$fitted_variance <- rowSums(at_units^2)
  if (length(design$tested) > 0 && length(rows$value) > ncol(rows$x) && model$subjects > 1) {
    testable <- intersect(design$tested, which(rows$is_estimable & is_seen_enough(rows, design)))
    for (k in testable) model$terms[k, ] <- term_test(fit, rows, fit$to_terms[k, ])
  }
  model
}

#' Least squares on the whitened rows
#' @return List of an orthonormal `span` of the design; the value's `projection` on it, and its
#'   `residuals`; and the matrix `to_terms` from a projection to coefficients.
#' @noRd
whitened_fit <- function(rows, variances) {
  white <- independent_rows(rows, variances)
  parts <- svd(white$x)
  projection <- drop(crossprod(parts$u, white$value))
  list(
    span = parts$u, projection = projection, residuals = white$value - drop(parts$u %*% projection),
    to_terms = rows$basis %*% t(t(parts$v) / parts$d)
  )
}

#' Flags for the terms that the close pairs could measure to within a step, if subjects did not vary
#'
#' With less, a single close pair would decide the test, and its normal law would not hold.
#' @noRd
is_seen_enough <- function(rows, design) {
  fit <- whitened_fit(rows, c(subject = 0, unit = 0))
  ranges <- apply(design$x, 2, function(column) diff(range(column)))
  rowSums(fit$to_terms^2) * ifelse(ranges > 0, ranges, 1)^2 < 1
}

# A subject's residual counts half towards its variance when it has this many close pairs.
telling_pairs <- 10

#' A term's `estimate`, its `error`, and the degrees of freedom `df` of that
#'
#' The variance blends Bell and McCaffrey's with the model's own, scaled by all the residuals. Both
#' are quadratic forms in the residuals, so Satterthwaite's rule serves for the blend.
#' @param direction Numeric: the term's row of `to_terms`.
#' @noRd
term_test <- function(fit, rows, direction) {
  weights <- drop(fit$span %*% direction)
  total <- sum(weights^2)
  trust <- sum(weights^2 / (1 + telling_pairs * rows$variance)) / total
  robust <- clustered_form(fit, rows$subject, weights)
  left <- total - trust * robust$mean
  df <- length(weights) - ncol(fit$span)
  # Counts that are all zero have no spread, but they are not exact.
  least_scale <- (1 - trust) / 2
  scale <- max(sum(fit$residuals^2) / df, least_scale)
  spread <- trust^2 * robust$squares + (2 * trust * robust$mean + left) * left / df
  c(
    estimate = sum(direction * fit$projection), error = sqrt(trust * robust$value + left * scale),
    df = min(total^2 / spread, max(rows$subject) - 1)
  )
}

#' Bell and McCaffrey's variance of a weighted sum of the values
#' @return List of its `value`; and under the model its `mean`, and half its variance as `squares`.
#' @noRd
clustered_form <- function(fit, subject, weights) {
  # A subject that alone decides a direction leaves no residual in it.
  least_left <- 1e-8
  inflation <- function(left) ifelse(left > least_left, 1 / sqrt(abs(left)), 0)
  raised <- weights * inflation(1 - rowSums(fit$span^2))
  for (own in Filter(function(own) length(own) > 1, split_indices(subject))) {
    parts <- eigen(diag(length(own)) - tcrossprod(fit$span[own, , drop = FALSE]), symmetric = TRUE)
    raised[own] <- parts$vectors %*%
      (inflation(parts$values) * crossprod(parts$vectors, weights[own]))
  }
  squares <- c(rowsum(raised^2, subject))
  taken <- rowsum(fit$span * raised, subject)
  list(
    value = sum(rowsum(raised * fit$residuals, subject)^2), mean = sum(squares) - sum(taken^2),
    squares = sum(squares^2) - 2 * sum(squares * taken^2) + sum(crossprod(taken)^2)
  )
}

#' Matrices of terms by pairs: `estimate`, `error`, `df` and `p`; and each pair's `subjects`
#' @noRd
pair_tests <- function(models) {
  tests <- lapply(c(estimate = "estimate", error = "error", df = "df"), function(name) {
    do.call(cbind, lapply(models, function(model) unname(model$terms[, name])))
  })
  tests$p <- 2 * stats::pt(-abs(tests$estimate / tests$error), tests$df)
  c(tests, list(subjects = vapply(models, `[[`, 0L, "subjects")))
}
