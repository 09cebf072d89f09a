# Monte Carlo tests of the deviation of a summary function from its reference.

#' Deviation tests of a model
#'
#' Monte Carlo tests that compare a summary function of the data with those of
#' simulations from a fitted model, or from complete spatial randomness.
#'
#' Let \eqn{d(r)} be a curve less its reference. The statistic of
#' `dclf.test()`, after Diggle, Cressie, Loosmore and Ford, is
#' \eqn{u = \int d(r)^2 \, dr}, taken as the mean over the tabulated distances
#' times the length of the interval. That of `mad.test()` is \eqn{\max |d(r)|}.
#' A one-sided test keeps the sign of \eqn{d}, or of \eqn{-d} for `"less"`.
#' Distances at which any curve is missing are not used.
#'
#' The reference is the Poisson value for complete spatial randomness, and
#' otherwise the mean of the other curves; see `use.theory` in [envelope()].
#'
#' The p-value is \eqn{(k + 1) / (n + 1)}, where \eqn{k} of the \eqn{n}
#' simulations have a statistic at least as large as that of the data. It is
#' exact if the data and the simulations have one law, as they have for complete
#' randomness with `fix.n = TRUE`. Fitting the model, or the intensity, to the
#' same data tends to make the test conservative.
#'
#' @param X Point pattern, fitted model, or an envelope or earlier test that was
#'   made with `savefuns = TRUE` or `savepatterns = TRUE`.
#' @param ... Arguments for [envelope()], starting with `fun` and `nsim`.
#' @param alternative `"two.sided"`, `"less"` or `"greater"`.
#' @param rinterval Two numbers: the range of distances; by default all. If they
#'   are equal, the nearest tabulated distance is used alone.
#' @param leaveout 1, or 0 to count each curve in its own reference. The
#'   p-value is the same.
#' @param scale Function of distance, by which to divide the deviations.
#' @param clamp Flag: in a one-sided test, count deviations to the other side as 0.
#' @param interpolate Flag: take the p-value from a kernel estimate of the
#'   distribution of the simulated statistics. It is then not exact.
#' @return An `htest`. Its `statistic` holds the value and its rank from the top.
#' @references Baddeley, A., Diggle, P. J., Hardegen, A., Lawrence, T., Milne,
#'   R. K. and Nair, G. (2014) On tests of spatial pattern based on simulation
#'   envelopes. *Ecological Monographs*, 84, 477-489.
#' @examples
#' dclf.test(cells, Lest, nsim = 39)
#' E <- envelope(redwood, Lest, nsim = 39, savefuns = TRUE)
#' mad.test(E, rinterval = c(0, 0.1), alternative = "greater")
#' @export
dclf.test <- function(X, ..., alternative = c("two.sided", "less", "greater"), rinterval = NULL,
                      leaveout = 1, scale = NULL, clamp = FALSE, interpolate = FALSE) {
  rule <- deviation_rule("u", alternative, rinterval, leaveout, scale, clamp, interpolate)
  deviation_test(X, list(...), rule, typed_title(substitute(X)), parent.frame())
}

#' @rdname dclf.test
#' @export
mad.test <- function(X, ..., alternative = c("two.sided", "less", "greater"), rinterval = NULL,
                     leaveout = 1, scale = NULL, clamp = FALSE, interpolate = FALSE) {
  rule <- deviation_rule("mad", alternative, rinterval, leaveout, scale, clamp, interpolate)
  deviation_test(X, list(...), rule, typed_title(substitute(X)), parent.frame())
}

deviation_titles <- c(
  u = "Diggle-Cressie-Loosmore-Ford test", mad = "Maximum absolute deviation test"
)

deviation_rule <- function(statistic, alternative, rinterval, leaveout, scale, clamp, interpolate) {
  is_interval <- is.numeric(rinterval) && length(rinterval) == 2 &&
    isTRUE(rinterval[1] <= rinterval[2])
  if (!is.null(rinterval) && !is_interval) {
    fail_argument(rinterval, "rinterval", "two distances, the smaller first")
  }
  if (!is.null(scale) && !is.function(scale)) fail_argument(scale, "scale", "a function")
  list(
    statistic = statistic, rinterval = rinterval %||% c(-Inf, Inf), scale = scale,
    alternative = check_choice(alternative, c("two.sided", "less", "greater")),
    leaveout = check_number(leaveout, 0, 1, whole = TRUE), clamp = check_flag(clamp),
    interpolate = check_flag(interpolate)
  )
}

#' @param args List of arguments for `envelope()`.
#' @param name String: the name of `X`.
#' @param env The user's environment.
#' @noRd
deviation_test <- function(X, args, rule, name, env) {
  if (inherits(X, "htest")) X <- attr(X, "envelope") %||% fail_unsaved("savefuns")
  saved <- check_flag(args[["savefuns"]] %||% FALSE, "savefuns") || isTRUE(args[["savepatterns"]])
  args$savefuns <- TRUE
  # The name in spatstat's book.
  names(args)[names(args) == "use.theo"] <- "use.theory"
  if (is.null(attr(X, "einfo"))) args[["Yname"]] <- args[["Yname"]] %||% name
  E <- do.call(envelope, c(list(X), args), quote = TRUE, envir = env)
  rule$rinterval <- plain_length(rule$rinterval, attr(E, "units"), "rinterval")
  deviations <- curve_deviations(E, rule)
  values <- deviation_statistics(deviations, rule)
  # Rounding error must not break ties.
  rank <- sum(signif(values, 11) >= signif(values[1], 11))
  test <- list(
    statistic = stats::setNames(data.frame(values[1], rank), c(rule$statistic, "rank")),
    p.value = if (rule$interpolate) smoothed_p_value(values) else rank / length(values),
    method = deviation_lines(E, deviations, rule), data.name = attr(E, "einfo")$Yname
  )
  structure(test,
    class = "htest", rinterval = deviations$interval, nsim = length(values) - 1,
    envelope = if (saved) E
  )
}

#' The scaled deviations of the curves of an envelope
#' @return List of the distances `r`, the `interval` that they stand for, and the matrix `d`, with
#'   a column for the data and one for each simulation.
#' @noRd
curve_deviations <- function(E, rule) {
  r <- E[[1]]
  simulated <- as.matrix(plain_frame(attr(E, "simfuns"))[-1])
  # A simulation with no value at all would leave no distance to use.
  curves <- cbind(E$obs, simulated[, colSums(is.finite(simulated)) > 0, drop = FALSE])
  n <- ncol(curves)
  # A curve less the mean of the others is n / (n - 1) times itself less the mean of all.
  d <- if ("theo" %in% names(E)) {
    curves - E$theo
  } else {
    (curves - rowMeans(curves)) * n / (n - rule$leaveout)
  }
  rows <- rows_in_interval(r, rule$rinterval)
  d <- d[rows, , drop = FALSE] / deviation_scale(rule$scale, r[rows])
  known <- is.finite(rowSums(d))
  if (!any(known) || n == 1) {
    fail(c(
      "There is no distance at which all the curves have a value.",
      i = "Some patterns may have too few points, or {.arg rinterval} may miss the distances."
    ))
  }
  interval <- if (all(known)) clamp(rule$rinterval, min(r), max(r)) else range(r[rows][known])
  list(r = r[rows][known], d = d[known, , drop = FALSE], interval = interval)
}

rows_in_interval <- function(r, interval) {
  is_point <- interval[1] == interval[2] && interval[1] >= min(r) && interval[1] <= max(r)
  if (is_point) which.min(abs(r - interval[1])) else within_range(r, interval)
}

# A scale of zero, as at r = 0, leaves that distance out.
deviation_scale <- function(scale, r) {
  values <- if (is.null(scale)) 1 else scale(r)
  if (!is.numeric(values) || !length(values) %in% c(1, length(r)) || !isTRUE(all(values >= 0))) {
    fail("{.arg scale} must give a number for each distance, none negative or missing.")
  }
  as.vector(values)
}

#' The statistic of each curve
#' @param deviations Result of `curve_deviations()`.
#' @noRd
deviation_statistics <- function(deviations, rule) {
  d <- unname(deviations$d)
  d <- switch(rule$alternative, two.sided = abs(d), less = -d, greater = d)
  if (rule$clamp) d <- pmax(d, 0)
  if (rule$statistic == "mad") {
    return(apply(d, 2, max))
  }
  width <- diff(deviations$interval)
  colSums(spacing_weights(deviations$r) * d * abs(d)) * if (width > 0) width else 1
}

#' Weights that add to 1, each in proportion to the gaps on either side of a distance
#' @noRd
spacing_weights <- function(r) {
  if (length(r) == 1) {
    return(1)
  }
  gaps <- abs(diff(r))
  weights <- c(gaps[1], gaps) + c(gaps, gaps[length(gaps)])
  weights / sum(weights)
}

#' @param values Numeric: the statistic of the data, then those of the simulations.
#' @noRd
smoothed_p_value <- function(values) {
  simulated <- values[-1]
  if (length(unique(simulated)) < 2) fail("{.arg interpolate} needs simulations that differ.")
  mean(stats::pnorm(values[1], simulated, stats::bw.nrd0(simulated), lower.tail = FALSE))
}

deviation_lines <- function(E, deviations, rule) {
  reference <- if ("theo" %in% names(E)) "its Poisson value" else "the mean curve"
  c(
    paste(deviation_titles[[rule$statistic]], "of", attr(E, "einfo")$process),
    paste0(
      "Monte Carlo test with ", counted(ncol(deviations$d) - 1, "simulation"),
      if (rule$interpolate) ", interpolated"
    ),
    paste(if (is.null(rule$scale)) "Deviation" else "Scaled deviation", "of", fv_title(E),
      "from", reference
    ),
    paste(argument_label(E), "from", paste(figures(deviations$interval), collapse = " to ")),
    paste("Alternative:", rule$alternative)
  )
}
