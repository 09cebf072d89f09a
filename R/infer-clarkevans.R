# The Clark-Evans test of complete spatial randomness.

#' The Clark-Evans test
#'
#' Tests complete spatial randomness by the [index][clarkevans] \eqn{R}.
#'
#' The Monte Carlo test simulates patterns with as many points as the data, and
#' is exact with any correction. Its two-sided p-value is twice the smaller
#' one-sided one.
#'
#' The asymptotic test refers \eqn{R - 1} to a normal law. The variance depends
#' on the correction:
#'
#' * `"Donnelly"`: the mean distance has variance
#'   \eqn{0.0703 |W| / n^2 + 0.037 P \sqrt{|W| / n^5}}, for a perimeter \eqn{P}.
#' * `"guard"` and `"cdf"`: \eqn{R} has variance
#'   \eqn{(0.2812 + (1 - m / n) / 4) / m}, where \eqn{m} points are in
#'   `clipregion`, or are uncensored. For `"cdf"`, fewer than 20 draw a warning.
#' * `"none"`: \eqn{R} has Clark and Evans' variance \eqn{(4 / \pi - 1) / n}.
#'   This ignores the boundary, and finds regularity too often.
#'
#' @inheritParams clarkevans
#' @param ... Must be empty.
#' @param correction One correction of [clarkevans()]. The default is `"guard"`
#'   if there is a `clipregion`, and otherwise `"none"` for the Monte Carlo test,
#'   `"Donnelly"` for a rectangle and `"cdf"` for another window.
#' @param clipregion Window, for the correction `"guard"`.
#' @param alternative `"two.sided"`; `"less"` or `"clustered"`; `"greater"` or `"regular"`.
#' @param method `"asymptotic"` or `"MonteCarlo"`. Giving `nsim` chooses the latter.
#' @param nsim Whole number: the count of simulations.
#' @return An `htest`.
#' @references Donnelly, K. (1978) Simulations to determine the variance and
#'   edge-effect of total nearest neighbour distance. In *Simulation Studies in
#'   Archaeology*, 91-95. Cambridge University Press.
#' @examples
#' clarkevans.test(redwood, alternative = "clustered")
#' clarkevans.test(swedishpines, nsim = 99)
#' @export
clarkevans.test <- function(X, ..., correction = NULL, clipregion = NULL,
                            alternative = c("two.sided", "less", "greater", "clustered", "regular"),
                            method = c("asymptotic", "MonteCarlo"), nsim = 999) {
  check_no_dots(...)
  name <- typed_title(substitute(X))
  if (missing(method) && !missing(nsim)) method <- "MonteCarlo"
  simulated <- check_choice(method, c("asymptotic", "MonteCarlo")) == "MonteCarlo"
  side <- index_sides[[check_choice(alternative, names(index_sides))]]
  X <- check_pattern(X)
  correction <- test_correction(X, correction, clipregion, simulated)
  guard <- guard_region(X, clipregion, correction == "guard")
  index <- aggregation_index(X, neighbour_distances(X), correction, guard)
  if (is.na(index[["R"]])) {
    fail("{.arg X} has too few points for the index, with the correction {.val {correction}}.")
  }
  tails <- if (simulated) {
    simulated_tails(X, index[["R"]], correction, guard, check_count(nsim))
  } else {
    normal_tails(X, index, correction)
  }
  structure(list(
    statistic = index["R"],
    p.value = switch(side, less = tails[1], greater = tails[2], both = min(1, 2 * tails)),
    alternative = index_alternatives[[side]],
    method = c(
      "Clark-Evans test", paste("Edge correction:", correction),
      if (simulated) paste("Monte Carlo test with", counted(nsim, "simulation")) else "Z-test"
    ),
    data.name = name
  ), class = "htest")
}

index_sides <- c(
  two.sided = "both", less = "less", greater = "greater", clustered = "less", regular = "greater"
)

index_alternatives <- c(both = "two-sided", less = "clustered (R < 1)", greater = "regular (R > 1)")

test_correction <- function(X, correction, clipregion, simulated) {
  is_rectangle <- X$window$type == "rectangle"
  usual <- if (simulated) "none" else if (is_rectangle) "Donnelly" else "cdf"
  if (!is.null(clipregion)) usual <- "guard"
  correction <- check_choice(correction %||% usual, unname(index_corrections), "correction")
  if (correction == "Donnelly" && !is_rectangle) fail("Donnelly's correction needs a rectangle.")
  if (correction != "guard" && !is.null(clipregion)) {
    fail("{.arg clipregion} applies only to the correction {.val guard}.")
  }
  correction
}

# With fewer uncensored distances, the Kaplan-Meier mean is too low for the normal law.
least_uncensored <- 20

#' The asymptotic p-values for small and for large values of the index
#' @param index Result of `aggregation_index()`.
#' @noRd
normal_tails <- function(X, index, correction) {
  used <- index[["used"]]
  if (correction == "cdf" && used < least_uncensored) {
    caution(c(
      "Only {used} point{?s} {?is/are} nearer to a neighbour than to the boundary, so the p-value
       is unreliable.",
      i = "Use {.code method = \"MonteCarlo\"}."
    ), "approximation")
  }
  stats::pnorm(c(1, -1) * (index[["R"]] - 1) / index_sd(X, correction, used))
}

# Donnelly's coefficients in the variance of the mean distance, for n fixed.
donnelly_interior <- 0.0703
donnelly_edge <- 0.037

#' The standard deviation of the index under complete randomness
#' @param used Count of the distances in the mean.
#' @noRd
index_sd <- function(X, correction, used) {
  n <- X$n
  if (correction == "none") {
    return(sqrt((4 / pi - 1) / n))
  }
  if (correction == "Donnelly") {
    size <- area(X$window)
    edge <- donnelly_edge * frame_perimeter(X$window) * sqrt(size / n^5)
    return(sqrt(donnelly_interior * size / n^2 + edge) / donnelly_mean(X))
  }
  # The count used is binomial, and the mean distance goes as its inverse root.
  sqrt((4 * donnelly_interior + (1 - used / n) / 4) / used)
}

#' The Monte Carlo p-values for small and for large values of the index
#'
#' The data have a value, so leaving out the simulations that have none keeps the test exact.
#' @noRd
simulated_tails <- function(X, observed, correction, guard, nsim) {
  size <- clamp(floor(points_in_batch / X$n), 1, patterns_in_batch[2])
  index_of <- function(Y) aggregation_index(Y, uniform_distances(Y), correction, guard)[["R"]]
  values <- run_tasks(batches(nsim, size), label = "Simulating", random = TRUE, function(batch) {
    vapply(uniform_patterns(X$n, X$window, length(batch)), index_of, 0)
  })
  values <- c(observed, stats::na.omit(unlist(values)))
  c(mean(values <= observed), mean(values >= observed))
}

uniform_patterns <- function(n, W, count) {
  if (W$type != "rectangle") {
    return(runifpoint(n, W, nsim = count, drop = FALSE))
  }
  along <- function(limits) stats::runif(n, limits[1], limits[2])
  replicate(count, new_ppp(along(W$xrange), along(W$yrange), W), simplify = FALSE)
}

# Cell lists cover the frame, so they do not suit a window that fills less of it than this.
least_share_of_frame <- 1 / 16

#' `neighbour_distances()`, for a pattern known to be uniform
#' @noRd
uniform_distances <- function(X) {
  frame <- window_frame(X$window)
  size <- area(X$window)
  # 96% of the points have a neighbour within this distance.
  reach <- sqrt(size / X$n)
  is_compact <- shorter_side(frame) > reach &&
    size > least_share_of_frame * diff(frame[1:2]) * diff(frame[3:4])
  if (is_compact) cpp_uniform_nearest(X, frame, reach) else neighbour_distances(X)
}
