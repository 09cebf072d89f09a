# The limits of an envelope, from the ranks of the curves.

#' The checked settings of an envelope
#' @noRd
envelope_rule <- function(nsim, nrank, global, ginterval, alternative, variance, nSD) {
  rule <- list(
    nrank = check_count(nrank), global = check_flag(global),
    alternative = check_choice(alternative, c("two.sided", "less", "greater")),
    ginterval = if (is.null(ginterval)) c(-Inf, Inf) else check_range(ginterval),
    variance = check_flag(variance, "VARIANCE"), nSD = check_positive(nSD)
  )
  envelope_level(rule, check_count(nsim))
  if (!is.null(ginterval) && !global) fail("{.arg ginterval} applies only to a global envelope.")
  if (variance && global) fail("{.arg VARIANCE} applies only to a pointwise envelope.")
  rule
}

envelope_level <- function(rule, nsim) {
  tails <- if (!rule$global && rule$alternative == "two.sided") 2 else 1
  alpha <- tails * rule$nrank / (nsim + 1)
  if (alpha > 1 || rule$nrank > nsim) fail("{.arg nrank} is too large for {nsim} simulation{?s}.")
  if (rule$variance) NA_real_ else alpha
}

#' Sort each row of a matrix, with missing values last
#' @noRd
sort_rows <- function(m) matrix(m[order(row(m), m)], nrow(m), byrow = TRUE)

#' @param curves Matrix with a column for each simulation.
#' @return List of `lo` and `hi`.
#' @noRd
pointwise_limits <- function(curves, nrank) {
  sorted <- sort_rows(curves)
  known <- rowSums(!is.na(curves))
  known[known < min(2 * nrank - 1, ncol(curves))] <- NA
  at <- function(rank) sorted[cbind(seq_along(known), rank)]
  list(lo = at(nrank + 0 * known), hi = at(known + 1 - nrank))
}

#' For each curve, the count of those at least as extreme in rank length
#' @param curves Matrix with a column for each curve, and no missing values.
#' @noRd
extreme_rank_counts <- function(curves, alternative) {
  n <- ncol(curves)
  # Rounding error must not break ties.
  below <- t(apply(signif(curves, 11), 1, rank))
  above <- n + 1 - below
  ranks <- switch(alternative, less = below, greater = above, two.sided = pmin(below, above))
  profiles <- sort_rows(t(ranks))
  sorted <- do.call(order, unname(split(profiles, col(profiles))))
  differs <- rowSums(profiles[sorted[-1], , drop = FALSE] != profiles[sorted[-n], , drop = FALSE])
  group <- cumsum(c(TRUE, differs > 0))
  replace(integer(n), sorted, cumsum(tabulate(group))[group])
}

#' @param curves Matrix: the curve of the data, then those of the simulations.
#' @return List of `lo`, `hi` and `p.value`.
#' @noRd
global_limits <- function(r, curves, rule) {
  used <- intersect(within_range(r, rule$ginterval), which(!is.na(rowSums(curves))))
  if (length(used) == 0) {
    fail(c(
      "There is no distance at which all the curves have a value.",
      i = "Some patterns may have too few points, or {.arg ginterval} may miss the distances."
    ))
  }
  counts <- extreme_rank_counts(curves[used, , drop = FALSE], rule$alternative)
  limits <- pointwise_limits(curves[, counts > rule$nrank, drop = FALSE], 1)
  c(lapply(limits, replace, -used, NA), list(p.value = counts[1] / ncol(curves)))
}

#' Limits at `nSD` standard deviations from the mean
#' @return List of `lo` and `hi`, and then the columns that spatstat gives with them.
#' @noRd
variance_limits <- function(obs, curves, nSD) {
  count <- rowSums(!is.na(curves))
  mean <- rowMeans(curves, na.rm = TRUE)
  var <- rowSums((curves - mean)^2, na.rm = TRUE) / ifelse(count > 1, count - 1, NA)
  margin <- nSD * sqrt(var)
  lapply(finite_or_na, X = list(
    lo = mean - margin, hi = mean + margin, mmean = mean, var = var, res = obs - mean,
    stdres = (obs - mean) / sqrt(var),
    loCI = mean - margin / sqrt(count), hiCI = mean + margin / sqrt(count)
  ))
}

variance_meanings <- c(
  var = "variance of the simulations", res = "data less mean", stdres = "the same, standardised",
  loCI = "lower limit for the mean", hiCI = "upper limit for the mean"
)

envelope_limits <- function(run, rule) {
  obs <- fv_values(run$observed)
  limits <- if (rule$global) {
    global_limits(run$observed[[1]], cbind(obs, run$curves), rule)
  } else if (rule$variance) {
    variance_limits(obs, run$curves, rule$nSD)
  } else {
    pointwise_limits(run$curves, rule$nrank)
  }
  if (rule$alternative == "less") limits$hi[] <- Inf
  if (rule$alternative == "greater") limits$lo[] <- -Inf
  limits
}

#' The reference curve, as a list of `theo` or `mmean`
#' @noRd
envelope_centre <- function(run, use.theory) {
  has_theory <- "theo" %in% names(run$observed)
  if (!check_flag(use.theory %||% (run$random && has_theory), "use.theory")) {
    return(list(mmean = finite_or_na(rowMeans(run$curves, na.rm = TRUE))))
  }
  if (!has_theory) fail("{.arg use.theory} needs a summary with the column {.field theo}.")
  unclass(run$observed)["theo"]
}

envelope_notes <- function(run, rule, alpha, p.value) {
  kind <- if (rule$global) "Global" else "Pointwise"
  width <- if (rule$variance) {
    paste("Mean plus or minus", figures(rule$nSD), "standard deviations")
  } else {
    paste(kind, "level", figures(alpha))
  }
  c(
    paste(kind, "envelope of", counted(ncol(run$curves), "simulation"), "of", run$label),
    if (run$rejected > 0) paste("Rejected for want of a curve:", counted(run$rejected, "pattern")),
    paste0(width, ", alternative ", rule$alternative),
    if (rule$global) paste("Extreme rank length test: p =", figures(p.value))
  )
}

#' @param run As in infer-envelope-curves.R.
#' @param name String: the name of the data.
#' @noRd
envelope_table <- function(run, rule, use.theory, name) {
  observed <- run$observed
  alpha <- envelope_level(rule, ncol(run$curves))
  limits <- envelope_limits(run, rule)
  centre <- envelope_centre(run, use.theory)
  columns <- c(unclass(observed)[1], list(obs = fv_values(observed)), centre)
  columns <- c(columns, limits[setdiff(names(limits), c("p.value", names(centre)))])
  # A global test may reject anywhere in its range, so the plot shows all of it.
  alim <- if (rule$global) range(observed[[1]][is.finite(pmin(abs(limits$lo), abs(limits$hi)))])
  table <- new_fv(columns, fv_name(observed), "obs", c("obs", names(centre)), c("lo", "hi"),
    units = attr(observed, "units"), alim = alim %||% attr(observed, "alim"),
    about = if (rule$variance) variance_meanings,
    notes = envelope_notes(run, rule, alpha, limits$p.value)
  )
  structure(table,
    alpha = alpha, p.value = limits$p.value, class = append(class(table), "envelope", 1),
    einfo = envelope_info(run, rule, "theo" %in% names(centre), name)
  )
}

#' How an envelope was made, in the fields of the class `envelope`; `process` is our own
#' @noRd
envelope_info <- function(run, rule, has_theory, name) {
  nsim <- ncol(run$curves)
  list(
    call = "envelope()", Yname = name, valname = attr(run$observed, "valu"), csr = run$random,
    csr.theo = run$random && has_theory, use.theory = has_theory, pois = run$random,
    simtype = if (run$random) "csr" else "list", constraints = "",
    sim.value = "simulated pattern", sim.realisations = paste("simulations of", run$label),
    nrank = rule$nrank, nsim = nsim, Nsim = nsim, global = rule$global,
    ginterval = if (all(is.finite(rule$ginterval))) rule$ginterval, dual = FALSE, nsim2 = nsim,
    VARIANCE = rule$variance, nSD = rule$nSD, alternative = rule$alternative, scale = NULL,
    clamp = FALSE, use.weights = FALSE, do.pwrong = FALSE, gaveup = FALSE, process = run$label
  )
}
