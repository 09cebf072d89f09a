# The curves of the data and of the simulations, for envelopes and tests.
#
# A *run* is a list of the table `observed`; the matrix `curves`, with a column for each
# simulation; the `label` of the process, and the flag `random`, for complete randomness; the count
# `rejected`; and, if they were kept, the `patterns` and the data `X`.

takes_batches <- function(fun) {
  any(vapply(list(
    Kest, Kcross, Kdot, Lest, Lcross, Ldot, Kinhom, Linhom, Kcross.inhom, Kdot.inhom,
    Lcross.inhom, Ldot.inhom, pcf, pcfcross, pcfdot, pcfinhom, Fest, Gest, Gcross, Gdot,
    Jest, Jcross, Jdot
  ), identical, NA, fun))
}

#' The summary of the data, and a way to get the same for other patterns
#' @param args,data_args Lists of arguments for `fun`: for other patterns, and for the data.
#' @return List of the table `observed`, and `curves`, a function of a list of
#'   patterns that gives for each its values, or the error that `fun` raised.
#' @noRd
curve_maker <- function(X, fun, args, transform, env, data_args = args) {
  batched <- takes_batches(fun)
  apply_to <- function(pattern, args) {
    if (batched) args[["correction"]] <- args[["correction"]] %||% "best"
    do.call(function(...) fun(pattern, ...), args, quote = TRUE)
  }
  attempt <- function(pattern, args) tryCatch(apply_to(pattern, args), error = identity)
  observed <- transformed_fv(as_fv(apply_to(X, data_args)), transform, env)
  r <- observed[[1]]
  on_grid <- c(args[!rlang::names2(args) %in% c("r", "rmax")], list(r = r))
  if (batched) args <- on_grid
  strays <- function(table) !is_failure(table) && !isTRUE(all.equal(as_fv(table)[[1]], r))
  one <- function(pattern) {
    table <- attempt(pattern, args)
    if (strays(table) && any(c("r", "...") %in% names(formals(fun)))) {
      args <<- on_grid
      table <- attempt(pattern, args)
    }
    if (strays(table)) fail("{.arg fun} must use the same distances each time, or take {.arg r}.")
    table
  }
  curves <- function(patterns) {
    tables <- if (batched) attempt(new_batch(patterns), args)
    if (!batched || is_failure(tables)) tables <- lapply(patterns, one)
    lapply(tables, function(table) {
      if (is_failure(table)) table else fv_values(transformed_fv(as_fv(table), transform, env))
    })
  }
  list(observed = observed, curves = curves)
}

#' The Poisson value and the recommended estimate, after the user's `transform`
#' @noRd
transformed_fv <- function(x, transform, env, columns = c("theo", attr(x, "valu"))) {
  if (is.null(transform)) {
    return(x)
  }
  side <- if (is.expression(transform)) transform[[1]] else transform
  if (!is.language(side) || !"." %in% all.vars(side)) {
    fail_argument(transform, "transform", "an expression in `.`, such as expression(sqrt(.))")
  }
  columns <- stats::setNames(nm = intersect(columns, names(x)))
  values <- lapply(columns, function(dot) fv_evaluate(x, side, env, dot))
  fv_like(x, c(unclass(x)[1], values), paste("transformed", fv_name(x)))
}

#' Which simulations to replace, and how many
#' @return List of `most`, `silent`, and `reason`: a function of a curve or an error, which says
#'   why it is of no use, or gives `NULL`.
#' @noRd
rejection_rule <- function(observed, maxnerr, rejectNA, silent) {
  needs_value <- check_flag(rejectNA) && any(is.finite(fv_values(observed)))
  reason <- function(curve) {
    if (is_failure(curve)) {
      return(conditionMessage(curve))
    }
    if (needs_value && !any(is.finite(curve))) "It had no value at any distance."
  }
  list(most = check_count(maxnerr, 0), silent = check_flag(silent), reason = reason)
}

# Batches bound the memory. Their size must not depend on the threads.
points_in_batch <- 2e6
patterns_in_batch <- c(8, 250)

#' Simulate until `nsim` patterns have a curve, or there are no more
#' @param source,summary,rejection From `envelope_source()`, `curve_maker()`, `rejection_rule()`.
#' @return A run.
#' @noRd
simulate_curves <- function(source, summary, nsim, rejection, keep_patterns, verbose) {
  size <- clamp(floor(points_in_batch / source$X$n), patterns_in_batch[1], patterns_in_batch[2])
  report <- new_runner(if (check_flag(verbose)) "Simulating envelopes")$report
  curves <- list()
  patterns <- list()
  reasons <- character()
  while (length(curves) < nsim) {
    report(length(curves) / nsim)
    batch <- length(curves) + length(reasons) + seq_len(min(size, nsim - length(curves)))
    drawn <- unname(lapply(source$draw(batch), in_data_window, source$X$window))
    if (length(drawn) == 0) break
    found <- summary$curves(drawn)
    faults <- lapply(found, rejection$reason)
    usable <- lengths(faults) == 0
    curves <- c(curves, found[usable])
    if (keep_patterns) patterns <- c(patterns, drawn[usable])
    reasons <- c(reasons, unlist(faults))
    if (length(reasons) > rejection$most) break
  }
  report_rejections(reasons, length(curves), nsim, rejection)
  list(
    observed = summary$observed, curves = matrix(as.double(unlist(curves)), ncol = length(curves)),
    label = source$label, random = isTRUE(source$random), rejected = length(reasons),
    patterns = patterns, X = source$X
  )
}

report_rejections <- function(reasons, kept, nsim, rejection) {
  if (length(reasons) > rejection$most || kept == 0) {
    fail(c(
      "{.arg fun} works for the data, but not for {length(reasons)} of
       {length(reasons) + kept} simulated pattern{?s}.",
      x = "{reasons[1]}",
      i = "If simulations have too few points, try {.code fix.n = TRUE} or
           {.code fix.marks = TRUE}, or raise {.arg maxnerr}."
    ), "simulation")
  }
  if (length(reasons) > 0 && !rejection$silent) {
    caution(c(
      "{.arg fun} did not work for {length(reasons)} simulated pattern{?s}, which {?was/were}
       {if (kept < nsim) 'left out' else 'replaced'}.",
      x = "{reasons[1]}"
    ), "simulation")
  }
}
