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
#' Fitting the model to the same data makes either test conservative.
#' Simulation and the package's own summaries run on threads, and the result
#' does not depend on their number.
#'
#' @param Y Point pattern, or fitted model with a `simulate()` method.
#' @param fun Summary function, or its name. Your own must take a pattern, and
#'   return a numeric vector or a data frame with the argument first and the
#'   estimate last. It must use the same distances each time, or accept `r`.
#' @param nsim,nrank Whole numbers: the count of simulations, and the rank of
#'   the limits.
#' @param ...,funargs Arguments for `fun`; `funargs` is a list of more. The
#'   package's own summaries use `correction = "best"` by default.
#' @param simulate What to simulate instead: an `expression()`, a function of
#'   the data pattern, a list of patterns or a fitted model.
#' @param fix.n,fix.marks Flags: keep the number of points; keep also the number
#'   with each mark. Otherwise a pattern's marks are drawn with replacement.
#' @param verbose Flag: show progress.
#' @param transform An `expression()` in `.`, applied to each curve.
#' @param global Flag: make a global envelope.
#' @param ginterval Two numbers: the range of distances for a global envelope.
#' @param alternative `"two.sided"`, `"less"` or `"greater"`.
#' @param savefuns,savepatterns Flags: keep the simulated curves, or patterns, in
#'   the attributes `simfuns` and `simpatterns`.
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
                     savefuns = FALSE, savepatterns = FALSE) {
  env <- parent.frame()
  Y <- from_gis_boxed(Y)
  X <- if (inherits(Y, "ppp")) check_pattern(Y) else fit_data(Y)
  rule <- envelope_rule(nsim, nrank, global, ginterval, alternative)
  source <- pattern_source(Y, X, simulate, nsim, fix.n, fix.marks, env)
  summary <- curve_maker(X, summary_function(fun), c(list(...), funargs), transform, env)
  check_flag(savefuns)
  check_flag(savepatterns)
  # Batches bound the memory. Their size must not depend on the threads.
  size <- clamp(floor(2e6 / X$n), 8, 250)
  label <- if (check_flag(verbose)) "Simulating envelopes"
  runs <- run_tasks(batches(nsim, size), label = label, here = TRUE, function(batch) {
    patterns <- lapply(source$draw(batch), in_data_window, X$window)
    list(curves = summary$curves(patterns), patterns = if (savepatterns) patterns)
  })
  curves <- do.call(cbind, lapply(runs, `[[`, "curves"))
  result <- envelope_table(summary$observed, curves, rule, source)
  if (savefuns) attr(result, "simfuns") <- simulated_table(summary$observed, curves)
  if (savepatterns) {
    attr(result, "simpatterns") <- as_simulations(do.call(c, lapply(runs, `[[`, "patterns")), FALSE)
  }
  result
}

#' Where the simulated patterns come from
#' @return List of `draw`, a function of the simulations' numbers that gives a
#'   list of patterns; a `label`; and the flag `random`, for complete randomness.
#' @noRd
pattern_source <- function(Y, X, simulate, nsim, fix.n, fix.marks, env) {
  fixed <- check_flag(fix.n) | check_flag(fix.marks)
  if (!is.null(simulate)) {
    if (fixed) fail("{.arg fix.n} and {.arg fix.marks} do not apply to {.arg simulate}.")
    return(list(draw = user_source(simulate, X, nsim, env), label = "the given process"))
  }
  if (inherits(Y, "ppp")) {
    draw <- function(batch) random_patterns(X, length(batch), fixed, fix.marks)
    return(list(draw = draw, label = "complete spatial randomness", random = TRUE))
  }
  draw <- if (fixed) conditional_source(Y, X, fix.marks) else model_source(Y)
  list(draw = draw, label = "the fitted model")
}

model_source <- function(fit, ...) {
  function(batch) {
    patterns <- stats::simulate(fit, nsim = length(batch), ...)
    if (inherits(patterns, "ppp")) list(patterns) else patterns
  }
}

conditional_source <- function(fit, X, fix.marks) {
  if (!inherits(fit, "gpp_ppm")) {
    fail("{.arg fix.n} and {.arg fix.marks} apply only to patterns and to fits by {.fn ppm}.")
  }
  by_type <- fix.marks && is.factor(X$marks)
  model_source(fit,
    start = list(n.start = if (by_type) tabulate(X$marks, nlevels(X$marks)) else X$n),
    control = list(p = 1, expand = 1, fixall = by_type)
  )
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
  function(batch) unclass(simulate)[batch]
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

in_data_window <- function(pattern, W) {
  if (!inherits(pattern, "ppp")) fail("A simulation gave {describe(pattern)}, not a point pattern.")
  pattern <- check_pattern(pattern)
  if (identical(pattern$window, W)) {
    return(pattern)
  }
  if (area(intersect.owin(pattern$window, W)) < (1 - 1e-6) * area(W)) {
    fail("The window of a simulated pattern does not cover that of the data.")
  }
  points_at(pattern, which(window_covers(W, pattern$x, pattern$y)), W)
}

takes_batches <- function(fun) {
  any(vapply(list(
    Kest, Kcross, Kdot, Lest, Lcross, Ldot, Kinhom, Linhom, Kcross.inhom, Kdot.inhom,
    Lcross.inhom, Ldot.inhom, pcf, pcfcross, pcfdot, pcfinhom, Fest, Gest, Gcross, Gdot,
    Jest, Jcross, Jdot
  ), identical, NA, fun))
}

#' The summary of the data, and a way to get the same for other patterns
#' @param args List of arguments for `fun`.
#' @return List of the table `observed`, and `curves`, a function of a list of
#'   patterns that gives a matrix with a column for each.
#' @noRd
curve_maker <- function(X, fun, args, transform, env) {
  batched <- takes_batches(fun)
  if (batched) args[["correction"]] <- args[["correction"]] %||% "best"
  apply_to <- function(pattern, args) do.call(function(...) fun(pattern, ...), args, quote = TRUE)
  finish <- function(table) transformed_fv(as_fv(table), transform, env)
  observed <- finish(apply_to(X, args))
  r <- observed[[1]]
  on_grid <- c(args[!rlang::names2(args) %in% c("r", "rmax")], list(r = r))
  matches <- function(table) isTRUE(all.equal(as_fv(table)[[1]], r))
  one <- function(pattern) {
    table <- apply_to(pattern, args)
    if (!matches(table) && any(c("r", "...") %in% names(formals(fun)))) {
      args <<- on_grid
      table <- apply_to(pattern, args)
    }
    if (!matches(table)) fail("{.arg fun} must use the same distances each time, or take {.arg r}.")
    table
  }
  curves <- function(patterns) {
    tables <- if (batched) apply_to(new_batch(patterns), on_grid) else lapply(patterns, one)
    matrix(vapply(tables, function(table) fv_values(finish(table)), as.double(r)), length(r))
  }
  list(observed = observed, curves = curves)
}

transformed_fv <- function(x, transform, env) {
  if (is.null(transform)) {
    return(x)
  }
  side <- if (is.expression(transform)) transform[[1]] else transform
  if (!is.language(side) || !"." %in% all.vars(side)) {
    fail_argument(transform, "transform", "an expression in `.`, such as expression(sqrt(.))")
  }
  columns <- intersect(c("theo", attr(x, "valu")), names(x))
  x[columns] <- lapply(columns, function(dot) fv_evaluate(x, side, env, dot))
  structure(x, fname = paste("transformed", attr(x, "fname")))
}
