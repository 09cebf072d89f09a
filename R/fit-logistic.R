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
  # Each cell's dummy point against a second one shows the variance they add.
  term <- function(rows) rows$x * stats::plogis(log(row_intensity(rows, estimate$theta)) - log_rho)
  variance <- crossprod(term(dummy) - term(stratified_rows(spec, scene, boxes))) / 2
  start$dummy <- list(log_rho = log_rho, variance = variance, n = sum(dummy$offset > -Inf))
  with_estimate(start, estimate)
}

dummy_boxes <- function(spec, nd) {
  frame <- window_frame(spec$domain)
  side <- sqrt(area(spec$domain) / max(4 * sum(spec$used), 4096))
  nd <- nd %||% ceiling((frame[c(2, 4)] - frame[c(1, 3)]) / side)
  nd <- check_grid(nd, spec$setting$types, "nd")
  even_boxes(frame, nd[1], nd[2])
}

#' Design rows at one uniform point in each box, for each type
#' @noRd
stratified_rows <- function(spec, scene, boxes) {
  types <- seq_len(max(1, length(spec$setting$types))) - 1
  n <- length(boxes$x0) * length(types)
  range <- spec$setting$mark_range
  sites <- list(
    x = stats::runif(n, boxes$x0, boxes$x1), y = stats::runif(n, boxes$y0, boxes$y1),
    mark = rep(types, each = length(boxes$x0))
  )
  if (!is.null(range)) sites$mark <- stats::runif(n, range[1], range[2])
  inside <- window_covers(spec$domain, sites$x, sites$y)
  found <- site_rows(spec, scene, sites_at(sites, inside))
  rows <- list(x = matrix(0, n, ncol(found$x)), offset = rep(-Inf, n))
  rows$x[inside, ] <- found$x
  rows$offset[inside] <- found$offset
  rows
}
