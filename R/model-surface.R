# The trend of a model to simulate: its values, and where it jumps.

is_flat <- function(model) {
  trend <- model$trend
  all(vapply(trend$shapes, is.numeric, NA)) &&
    (is.null(trend$formula) || is_stationary(trend$formula))
}

#' The partition of a model's trend, for use in `W`
#' @noRd
model_partition <- function(model, W) {
  if (!is.null(model$trend$formula)) {
    return(trend_partition(model$trend$formula, W, n = model$intensity * area(W)))
  }
  shapes <- model$trend$shapes
  traced <- lapply(which(vapply(shapes, is.function, NA)), trace_shape, model, W)
  known <- lapply(Filter(Negate(is.numeric), shapes), covariate_partition)
  do.call(join_partitions, unname(c(known, traced)))
}

#' The partition that follows the `k`-th of a model's shapes, a function
#'
#' It is traced on the scale of roots, where the noise of a count is even.
#' @noRd
trace_shape <- function(k, model, W) {
  marks <- if (is.null(model$setting$types)) mark_nodes(model$setting, most_states) else k - 1
  if (!takes_marks(model$trend$shapes[[k]])) marks <- marks[1]
  landmarks <- landmarks_of(model$trend$shapes[k], W)
  do.call(join_partitions, lapply(marks, function(mark) {
    values <- function(at) model_trend(model, cross_sites(at, mark))
    expected <- mean(values(grid_nodes(W, basis_side))) * area(W)
    # A feature that the grid missed may hold many more.
    straightness <- chord_straightness(10 * expected, 0.05)
    trace_signal(function(at) sqrt(values(at)), W, join_sites(), landmarks, straightness)
  }))
}

#' The model's trend at `sites`
#'
#' Within the window of a fit it is zero where a covariate is NA, as the fit
#' left that area out.
#' @noRd
model_trend <- function(model, sites) {
  trend <- model$trend
  values <- if (is.null(trend$formula)) {
    listed_trend(trend, sites, model$setting)
  } else {
    exp(log_trend(trend$formula, trend$theta, sites))
  }
  gaps <- which(is.na(values))
  if (length(gaps) > 0 && !is.null(trend$home)) {
    values[gaps[window_covers(trend$home, sites$x[gaps], sites$y[gaps])]] <- 0
  }
  bad <- which(is.na(values) | values < 0 | values == Inf)[1]
  if (!is.na(bad)) {
    fail(c(
      "The trend is {values[bad]} at {place_text(sites, bad)}, inside the window.",
      i = if (is.na(values[bad])) "Each covariate must cover the whole window."
    ), "covariate")
  }
  values
}

listed_trend <- function(trend, sites, setting) {
  values <- numeric(length(sites$x))
  for (k in seq_along(trend$shapes)) {
    rows <- which(is.null(setting$types) | sites$mark == k - 1)
    shape <- trend$shapes[[k]]
    if (!is.numeric(shape) && length(rows) > 0) {
      at <- sites_at(sites, rows)
      at$marks <- site_marks(at, setting)
      shape <- covariate_values(shape, at, "trend")
      if (is.factor(shape) || is.character(shape)) {
        fail("The trend must be numeric, not {describe(shape)}.")
      }
    }
    if (length(rows) > 0) values[rows] <- trend$beta[k] * shape
  }
  values
}
