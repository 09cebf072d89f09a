# The distribution of a score over the points and over the window, for roc() and auc().

# Fitted trends within this ratio of each other differ only by rounding, and are tied.
tied_log_trend <- 1e-11

#' The distinct scores from the best to the worst, with what each holds
#' @inheritParams roc
#' @return List of the `score`; its `area` or mass of baseline; the weight of the points `seen`;
#'   any count `expected` by a model; the scores of the `data`; and their effective `size`.
#' @noRd
score_ranking <- function(X, covariate, baseline, high, weights, subset) {
  source <- ranking_source(X, weights, subset)
  score <- read_score(source, covariate)
  data <- score$at(source$sites)
  check_scored(data, "points", source$numbers)
  nodes <- window_scores(source, score, baseline)
  weights <- source$weights
  n <- length(data)
  all <- c(data, nodes$score)
  by <- order(all, decreasing = check_flag(high))
  sorted <- all[by]
  is_fresh <- c(TRUE, sorted[-1] != sorted[-length(sorted)] & abs(diff(sorted)) > score$slack)
  group <- replace(by, by, cumsum(is_fresh))
  total <- function(masses, members) drop(group_sums(masses, group[members], sum(is_fresh)))
  list(
    score = score$shown(sorted[is_fresh]), data = score$shown(data),
    area = total(nodes$area, -seq_len(n)), seen = total(weights, seq_len(n)),
    expected = if (!is.null(nodes$expected)) total(nodes$expected, -seq_len(n)),
    size = sum(weights)^2 / sum(weights^2)
  )
}

check_scored <- function(scores, what, numbers = seq_along(scores)) {
  if (anyNA(scores)) {
    fail(c(
      "The covariate has no value at {what} {some_of(numbers[is.na(scores)])}.",
      i = "Give the region in which it has values as {.arg subset}."
    ), "covariate")
  }
}

#' The points and the window to rank
#' @return List of any `fit`; the pattern `X` and its `setting`; the `sites` that count, with their
#'   `numbers` and `weights`; and the `domain`.
#' @noRd
ranking_source <- function(object, weights, subset) {
  fit <- trend_fit(object)
  if (is.null(fit)) {
    X <- check_pattern(object, "X")
    spec <- list(X = X, setting = new_setting(X$window), domain = X$window, used = rep(TRUE, X$n))
  } else {
    spec <- check_fit(fit)$spec
    refuse_table(spec$trend, "The ROC curve")
  }
  X <- spec$X
  if (!is.null(subset)) {
    subset <- selected_window(from_gis(subset))
    spec$domain <- intersect.owin(spec$domain, subset)
    spec$used <- spec$used & window_covers(subset, X$x, X$y)
  }
  weights <- read_weights(weights, X)
  numbers <- which(spec$used & weights > 0)
  if (length(numbers) == 0 || is_empty_window(spec$domain)) fail("There are no points to rank.")
  list(
    fit = fit, X = X, setting = spec$setting, domain = spec$domain, numbers = numbers,
    sites = sites_at(as_sites(X, spec$setting), numbers), weights = weights[numbers]
  )
}

#' @return List of `at`, a function of sites; any `partition`; the `slack` within which values are
#'   tied; and the function that turns them into what is `shown`.
#' @noRd
read_score <- function(source, covariate) {
  fit <- source$fit
  if (!is.null(covariate)) {
    return(list(
      at = covariate_reader(covariate, source$X$window, "covariate"),
      partition = pattern_partition(covariate, source$X), slack = 0, shown = identity
    ))
  }
  if (is.null(fit)) fail("A pattern needs a {.arg covariate}.")
  list(at = function(sites) fitted_log_trend(fit, sites), slack = tied_log_trend, shown = exp)
}

fitted_log_trend <- function(fit, sites) log_intensity(fit$spec, NULL, effective_theta(fit), sites)

#' The `score` and the `area` of each cell or control, and any count that a model `expected` there
#' @noRd
window_scores <- function(source, score, baseline) {
  baseline <- from_gis_boxed(baseline, warn = FALSE)
  by_controls <- inherits(baseline, "ppp")
  if (by_controls && is.null(source$fit)) {
    return(control_scores(source, score, baseline))
  }
  nodes <- mesh_scores(source, score, if (!by_controls) baseline)
  if (!is.null(source$fit) && is.null(saddlepoint_obstacle(source$fit))) {
    trend <- exp(nodes$log_trend)
    is_exact <- is_poisson(source$fit$spec$interaction)
    lambda <- if (is_exact) trend else approximate_intensity(source$fit, trend)
    nodes$expected <- if (!is.null(lambda)) nodes$size * lambda
  }
  if (!by_controls) {
    return(nodes)
  }
  controls <- control_scores(source, score, baseline)
  list(
    score = c(nodes$score, controls$score), area = c(0 * nodes$area, controls$area),
    expected = if (!is.null(nodes$expected)) c(nodes$expected, 0 * controls$area)
  )
}

#' The saddlepoint intensity, or `NULL` if its equation has no solution
#' @noRd
approximate_intensity <- function(fit, trend) {
  if (min(trend) == max(trend)) {
    return(trend)
  }
  tryCatch(saddlepoint_intensity(fit, trend)$values, gpp_error_intensity = function(e) NULL)
}

control_scores <- function(source, score, controls) {
  controls <- check_pattern(controls, "baseline")
  common_space(source$domain, controls$window)
  numbers <- which(window_covers(source$domain, controls$x, controls$y))
  if (length(numbers) == 0) fail("{.arg baseline} has no points in the window.")
  marks <- mark_nodes(source$setting, pooled_mark_slices)
  scores <- score$at(cross_sites(list(x = controls$x[numbers], y = controls$y[numbers]), marks))
  check_scored(scores, "the controls", rep(numbers, length(marks)))
  list(score = scores, area = rep(1, length(scores)))
}

#' The `score`, `size`, weighted `area` and any `log_trend` of the cells in which all are known
#' @param baseline Image, function or `NULL`.
#' @noRd
mesh_scores <- function(source, score, baseline) {
  fit <- source$fit
  mass <- if (!is.null(baseline)) covariate_reader(baseline, source$X$window, "baseline")
  partition <- join_partitions(
    new_partition(smooth = !is.null(source$setting$mark_range)), score$partition,
    if (!is.null(baseline)) pattern_partition(baseline, source$X),
    if (!is.null(fit)) {
      spec_partition(with_fitted_peaks(fit$spec, trend_part(fit$spec, fit$theta)))
    }
  )
  reference <- list(X = list(window = source$domain), partition = partition)
  parts <- over_reference(reference, flat_partition, function(at) {
    sites <- marked_nodes(at, source$setting)
    size <- rep_len(at$area, length(sites$x))
    scores <- score$at(sites)
    list(
      score = scores, size = size, area = if (is.null(mass)) size else size * mass(sites),
      log_trend = if (is.null(fit)) {
        0 * size
      } else if (is.null(score$partition)) {
        scores
      } else {
        fitted_log_trend(fit, sites)
      }
    )
  })
  known_cells(bind_columns(parts, c("score", "size", "area", "log_trend")))
}

# The step of a Kronecker sequence of marks, unrelated to those in x and y.
mark_step <- sqrt(2) - 1

#' Some locations with every type, or each with one of an even sequence of numeric marks
#' @noRd
marked_nodes <- function(at, setting) {
  range <- setting$mark_range
  if (is.null(range)) {
    return(cross_sites(at, mark_nodes(setting, 1)))
  }
  list(x = at$x, y = at$y, mark = range[1] + diff(range) * (seq_along(at$x) * mark_step) %% 1)
}

#' The cells that count, with a warning for any that the fit had not already left out
#' @noRd
known_cells <- function(cells) {
  is_fitted <- !is.na(cells$log_trend)
  is_known <- is_fitted & !is.na(cells$score) & !is.na(cells$area)
  lost <- sum(cells$size[is_fitted & !is_known]) / sum(cells$size[is_fitted])
  if (!any(is_known)) fail("The covariate has no value in the window.", "covariate")
  if (lost > least_lost_share) {
    caution("{figures(100 * lost, 2)}% of the window has no value, and is left out.", "covariate")
  }
  if (!all(is_known)) cells <- lapply(cells, `[`, is_known)
  if (any(cells$area < 0 | cells$area == Inf) || !any(cells$area > 0)) fail_baseline()
  cells
}
