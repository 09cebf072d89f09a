# Simulation envelopes of summary functions.

#' Simulation envelopes
#'
#' Compares a summary function of the data with those of patterns simulated
#' from a fitted model, or from complete spatial randomness.
#'
#' A pointwise envelope runs from the `nrank`-th smallest to the `nrank`-th
#' largest simulated value. At one distance, chosen in advance, the data leave
#' it with probability `2 * nrank / (nsim + 1)`; somewhere along the curve they
#' do so far more often. Missing values are left out at each distance.
#'
#' A global envelope tests the whole curve, at level `nrank / (nsim + 1)`. The
#' curves, that of the data among them, are ranked at each distance from the
#' nearer end, and ordered by extreme rank length: by how often they have rank
#' 1, then rank 2, and so on. The p-value is the share of the curves at least as
#' extreme as that of the data. The envelope holds the curves whose p-values
#' exceed the level. Distances at which any curve is missing are not used.
#'
#' A simulated pattern for which `fun` fails or has no value, as when it lacks a
#' rare type, is replaced by another, with a warning. The data have a value, so
#' this keeps the level. If a given list of patterns has none to spare, there
#' are fewer simulations.
#'
#' Fitting the model to the same data makes either test conservative.
#' Simulation and the package's own summaries run on threads, and the result
#' does not depend on their number.
#'
#' @param Y Point pattern, or fitted model with a `simulate()` method. Or an
#'   envelope, to use again its saved curves or, with a new `fun`, its patterns.
#'   If it saved only patterns, `fun` has its usual default.
#' @param fun Summary function, or its name. Your own must take a pattern, and
#'   return a numeric vector, one of spatstat's tables, or a data frame with the
#'   argument first and the estimate last. It must use the same distances each
#'   time, or accept `r`.
#' @param nsim,nrank Whole numbers: the count of simulations, and the rank of
#'   the limits.
#' @param ...,funargs Arguments for `fun`; `funargs` is a list of more. The
#'   package's own summaries use `correction = "best"` by default.
#' @param simulate What to simulate instead: an `expression()`, a function of
#'   the data pattern, a list of patterns, an envelope that saved its patterns,
#'   or a fitted model.
#' @param fix.n,fix.marks Flags: keep the number of points; keep also the number
#'   with each mark. Otherwise a pattern's marks are drawn with replacement.
#' @param verbose Flag: show progress.
#' @param transform An `expression()` in `.`, applied to each curve.
#' @param global Flag: make a global envelope.
#' @param ginterval Two numbers: the range of distances for a global envelope.
#' @param alternative `"two.sided"`, `"less"` or `"greater"`.
#' @param savefuns,savepatterns Flags: keep the simulated curves, or patterns, in
#'   the attributes `simfuns` and `simpatterns`.
#' @param funYargs List that replaces `funargs` for the data alone.
#' @param clipdata Flag: restrict the data to the window of the simulations.
#'   Otherwise that must cover the window of the data.
#' @param use.theory Flag: show the column `theo` of `fun`, in place of the mean
#'   of the simulations. The default is to do so for complete spatial randomness.
#' @param VARIANCE,nSD A flag and a number: make the limits the mean of the
#'   simulations plus or minus `nSD` standard deviations. They are not a test.
#' @param maxnerr,rejectNA,silent The most simulations to replace; and flags:
#'   replace those with no value, as well as those that fail; do not warn.
#' @param Yname String: the name of the data, for tests.
#' @param envir.simul Environment in which to evaluate `simulate`.
#' @param nsim2,scale,clamp Without effect: ranks need no estimate of the mean,
#'   and do not change with the scale at each distance.
#' @param start,control,nrep For a fit by [ppm()], how its chains run; see [rmhcontrol()].
#' @seealso [dclf.test()], [eval.fv()]
#' @return A data frame that [plots][plot.gpp_fv], with `r`, `obs`, `lo`, `hi`,
#'   and either `theo`, for complete spatial randomness, or the simulations' mean
#'   `mmean`. The attribute `alpha` is the level; a global envelope has `p.value`.
#' @references Myllymaki, M., Mrkvicka, T., Grabarnik, P., Seijo, H. and Hahn, U.
#'   (2017) Global envelope tests for spatial processes. *Journal of the Royal
#'   Statistical Society B*, 79, 381-404.
#' @examples
#' plot(envelope(cells, Gest, nsim = 39))
#' fit <- ppm(swedishpines ~ 1, Strauss(7))
#' E <- envelope(fit, Lest, nsim = 99, nrank = 5, global = TRUE)
#' E
#' plot(E, . - r ~ r)
#' @export
envelope <- function(Y, fun = Kest, nsim = 99, nrank = 1, ..., funargs = list(), simulate = NULL,
                     fix.n = FALSE, fix.marks = FALSE, verbose = TRUE, transform = NULL,
                     global = FALSE, ginterval = NULL,
                     alternative = c("two.sided", "less", "greater"),
                     savefuns = FALSE, savepatterns = FALSE, funYargs = funargs,
                     clipdata = FALSE, use.theory = NULL, VARIANCE = FALSE, nSD = 2,
                     maxnerr = 10 * nsim, rejectNA = TRUE, silent = FALSE, Yname = NULL,
                     envir.simul = NULL, nsim2 = nsim, scale = NULL, clamp = FALSE,
                     start = NULL, control = NULL, nrep = NULL) {
  env <- parent.frame()
  Yname <- Yname %||% attr(Y, "einfo")[["Yname"]] %||% typed_title(substitute(Y))
  from_curves <- is_envelope(Y) && missing(fun) && is.null(simulate) && has_saved_curves(Y)
  if (is_envelope(Y) && missing(nsim)) nsim <- saved_count(Y)
  rule <- envelope_rule(nsim, nrank, global, ginterval, alternative, VARIANCE, nSD)
  check_unused_settings(nsim2, scale, clamp)
  check_flag(savefuns)
  check_flag(savepatterns)
  chain <- chain_arguments(Y, simulate, list(start = start, control = control, nrep = nrep))
  if (from_curves) {
    check_nothing_to_compute(c(list(...), funargs, funYargs), fix.n, fix.marks)
    run <- saved_run(Y, nsim, transform, env)
  } else {
    source <- envelope_source(Y, simulate, nsim, fix.n, fix.marks, envir.simul %||% env, chain)
    if (check_flag(clipdata)) source$X <- clipped_to_simulations(source)
    summary <- curve_maker(source$X, summary_function(fun), c(list(...), funargs), transform, env,
      data_args = c(list(...), funYargs)
    )
    rejection <- rejection_rule(summary$observed, maxnerr, rejectNA, silent)
    run <- simulate_curves(source, summary, nsim, rejection, savepatterns, verbose)
  }
  with_simulations(envelope_table(run, rule, use.theory, Yname), run, savefuns, savepatterns)
}

check_unused_settings <- function(nsim2, scale, clamp) {
  check_count(nsim2)
  check_flag(clamp)
  if (!is.null(scale) && !is.function(scale)) {
    fail(c(
      "{.arg scale} must be a function of distance, not {describe(scale)}.",
      i = "If it is meant for {.arg fun}, put it in {.arg funargs}."
    ))
  }
}

#' Those of the `arguments` of `rmh()` that were given
#' @noRd
chain_arguments <- function(Y, simulate, arguments) {
  arguments <- Filter(Negate(is.null), arguments)
  if (length(arguments) > 0 && !(inherits(Y, "gpp_ppm") && is.null(simulate))) {
    fail("{.arg {names(arguments)}} appl{?ies/y} only when a fit by {.fn ppm} is simulated.")
  }
  arguments
}

#' The result of `pattern_source()`, with the data `X`
#' @param chain Result of `chain_arguments()`.
#' @noRd
envelope_source <- function(Y, simulate, nsim, fix.n, fix.marks, env, chain = list()) {
  if (is_envelope(Y)) {
    patterns <- saved_patterns(Y, needs_data = TRUE)
    X <- check_pattern(attr(Y, "datapattern"))
    source <- pattern_source(X, X, simulate %||% patterns, nsim, fix.n, fix.marks, env)
    if (is.null(simulate)) source[c("label", "random")] <- saved_origin(Y)[c("label", "random")]
    return(c(source, list(X = X)))
  }
  Y <- from_gis_boxed(Y)
  X <- if (inherits(Y, "ppp")) check_pattern(Y) else fit_data(Y)
  if (is_envelope(simulate)) simulate <- saved_patterns(simulate)
  c(pattern_source(Y, X, simulate, nsim, fix.n, fix.marks, env, chain), list(X = X))
}

clipped_to_simulations <- function(source) {
  W <- intersect.owin(source$X$window, check_simulation(source$draw(1)[[1]])$window)
  if (!area(W) > 0) fail("The window of a simulated pattern does not overlap that of the data.")
  restrict_pattern(source$X, W)
}

#' Where the simulated patterns come from
#' @return List of `draw`, a function of the simulations' numbers that gives a
#'   list of patterns, which is short if they have run out; a `label`; and the
#'   flag `random`, for complete randomness.
#' @noRd
pattern_source <- function(Y, X, simulate, nsim, fix.n, fix.marks, env, chain = list()) {
  fixed <- check_flag(fix.n) | check_flag(fix.marks)
  if (!is.null(simulate)) {
    if (fixed) fail("{.arg fix.n} and {.arg fix.marks} do not apply to {.arg simulate}.")
    return(list(draw = user_source(simulate, X, nsim, env), label = "the given process"))
  }
  if (inherits(Y, "ppp")) {
    draw <- function(batch) random_patterns(X, length(batch), fixed, fix.marks)
    return(list(draw = draw, label = "complete spatial randomness", random = TRUE))
  }
  if (fixed) chain <- with_fixed_count(chain, Y, X, fix.marks)
  list(draw = model_source(Y, chain), label = "the fitted model")
}

model_source <- function(fit, chain = list()) {
  function(batch) {
    patterns <- do.call(function(...) stats::simulate(fit, nsim = length(batch), ...), chain)
    if (inherits(patterns, "ppp")) list(patterns) else patterns
  }
}

with_fixed_count <- function(chain, fit, X, fix.marks) {
  if (!inherits(fit, "gpp_ppm")) {
    fail("{.arg fix.n} and {.arg fix.marks} apply only to patterns and to fits by {.fn ppm}.")
  }
  by_type <- fix.marks && is.factor(X$marks)
  fixing <- list(p = 1, expand = 1, fixall = by_type)
  clash <- c(intersect("start", names(chain)), intersect(names(fixing), names(chain$control)))
  if (length(clash) > 0) fail("{.arg fix.n} and {.arg fix.marks} set {.arg {clash}} themselves.")
  chain$start <- list(n.start = if (by_type) tabulate(X$marks, nlevels(X$marks)) else X$n)
  chain$control <- c(rmhcontrol(chain$control), fixing)
  chain
}

user_source <- function(simulate, X, nsim, env) {
  if (is.language(simulate) || is.function(simulate)) {
    one <- function(i) if (is.function(simulate)) simulate(X) else eval(simulate, env)
    return(function(batch) lapply(batch, one))
  }
  if (!is.list(simulate) || inherits(simulate, "ppp")) {
    fail_argument(simulate, "simulate", "an expression, a function, a list of patterns or a fit")
  }
  if (is.object(simulate) && !inherits(simulate, "list")) {
    return(model_source(simulate))
  }
  if (length(simulate) < nsim) {
    fail("{.arg simulate} has {length(simulate)} pattern{?s}, but {.arg nsim} is {nsim}.")
  }
  function(batch) unclass(simulate)[batch[batch <= length(simulate)]]
}

random_patterns <- function(X, count, fixed, fix.marks) {
  sizes <- if (fixed) rep(X$n, count) else stats::rpois(count, X$n)
  pool <- runifpoint(sum(sizes), X$window)
  Map(function(n, before) {
    i <- before + seq_len(n)
    marks <- if (!is.null(X$marks)) subset_marks(X$marks, sample.int(X$n, n, !fix.marks))
    new_ppp(pool$x[i], pool$y[i], X$window, marks)
  }, sizes, cumsum(sizes) - sizes)
}

check_simulation <- function(pattern) {
  if (!inherits(pattern, "ppp")) fail("A simulation gave {describe(pattern)}, not a point pattern.")
  check_pattern(pattern)
}

in_data_window <- function(pattern, W) {
  pattern <- check_simulation(pattern)
  if (identical(pattern$window, W)) {
    return(pattern)
  }
  if (area(intersect.owin(pattern$window, W)) < (1 - 1e-6) * area(W)) {
    fail(c(
      "The window of a simulated pattern does not cover that of the data.",
      i = "If all the simulations share a smaller window, use {.code clipdata = TRUE}."
    ))
  }
  points_at(pattern, which(window_covers(W, pattern$x, pattern$y)), W)
}
