# The logistic composite likelihood (Baddeley, Coeurjolly, Rubak and
# Waagepetersen 2014): a logistic regression of data points against random
# dummy points of known intensity rho, with log odds log(lambda / rho).

#' @param start Result of `fit_pseudolikelihood()`.
#' @return It, with the new estimate and the `dummy` points' part.
#' @noRd
fit_logistic <- function(start, args) {
  spec <- start$spec
  scene <- spec_scene(spec)
  data <- data_rows(spec, data_statistics(spec, scene))
  boxes <- dummy_boxes(spec, args$nd)
  log_rho <- -log(box_areas(boxes)[1])
  dummy <- stratified_rows(spec, scene, boxes)
  x <- rbind(data$x, dummy$x)
  offset <- c(data$offset, dummy$offset) - log_rho
  is_data <- seq_along(offset) <= length(data$offset)
  objective <- function(theta) {
    odds <- log(row_intensity(list(x = x, offset = offset), theta))
    p <- stats::plogis(odds)
    list(
      value = sum(stats::plogis(ifelse(is_data, odds, -odds), log.p = TRUE)),
      score = drop(crossprod(x, is_data - p)), information = cpp_weighted_cross(x, p * (1 - p), x)
    )
  }
  estimate <- maximise(objective, or_zero(start$theta), continued_rules(start, args$emend))
  warn_of_few_dummies(start, estimate)
  # Each cell's dummy point against a second one shows the variance they add.
  term <- function(rows) rows$x * stats::plogis(log(row_intensity(rows, estimate$theta)) - log_rho)
  variance <- crossprod(term(dummy) - term(stratified_rows(spec, scene, boxes))) / 2
  start$dummy <- list(log_rho = log_rho, variance = variance, n = sum(dummy$offset > -Inf))
  # The pseudolikelihood's error is not this estimate's, whose noise is in its covariance.
  start$error <- NULL
  with_estimate(start, estimate)
}

dummy_boxes <- function(spec, nd) {
  frame <- window_frame(spec$domain)
  side <- sqrt(area(spec$domain) / max(4 * sum(spec$used), 4096))
  nd <- nd %||% ceiling((frame[c(2, 4)] - frame[c(1, 3)]) / side)
  nd <- check_grid(nd, spec$setting$types, "nd")
  even_boxes(frame, nd[1], nd[2])
}

#' A scheme of one uniform point in each box, for each type
#' @noRd
stratified_scheme <- function(spec, boxes) {
  types <- seq_len(max(1, length(spec$setting$types))) - 1
  n <- length(boxes$x0) * length(types)
  range <- spec$setting$mark_range
  sites <- list(
    x = stats::runif(n, boxes$x0, boxes$x1), y = stats::runif(n, boxes$y0, boxes$y1),
    mark = rep(types, each = length(boxes$x0))
  )
  if (!is.null(range)) sites$mark <- stats::runif(n, range[1], range[2])
  inside <- which(window_covers(spec$domain, sites$x, sites$y))
  scheme <- point_scheme(sites_at(sites, inside), rep(box_areas(boxes)[1], length(inside)))
  c(scheme, list(stratum = inside, strata = n))
}

#' Design rows at such points; a box without one has an offset of minus infinity
#' @noRd
stratified_rows <- function(spec, scene, boxes) {
  scheme <- stratified_scheme(spec, boxes)
  nodes <- located_nodes(spec, scene, scheme)
  stratum <- scheme$stratum[nodes$points]
  rows <- list(x = matrix(0, scheme$strata, ncol(nodes$x)), offset = rep(-Inf, scheme$strata))
  rows$x[stratum, ] <- nodes$x
  rows$offset[stratum] <- nodes$offset
  rows
}

# With a share of the information below this, a few dummy points stand against many data points,
# and neither the estimate nor its standard error can be trusted.
least_logistic_efficiency <- 0.05

#' @param start,estimate The pseudolikelihood and the logistic estimates.
#' @noRd
warn_of_few_dummies <- function(start, estimate) {
  root <- estimated_root(start)
  if (ncol(root) == 0) {
    return(invisible())
  }
  kept <- crossprod(root, estimate$information %*% root)
  if (min(eigen(kept, TRUE, only.values = TRUE)$values) < least_logistic_efficiency) {
    caution(c(
      "Too few dummy points fell where the intensity is highest, so the estimate is unreliable.",
      i = "Give a larger {.arg nd}, or use {.code method = \"mpl\"}."
    ), "integration")
  }
}
