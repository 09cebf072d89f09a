# The limits of an envelope, from the ranks of the curves.

#' The checked settings of an envelope, and its level `alpha`
#' @noRd
envelope_rule <- function(nsim, nrank, global, ginterval, alternative) {
  alternative <- check_choice(alternative, c("two.sided", "less", "greater"))
  tails <- if (!check_flag(global) && alternative == "two.sided") 2 else 1
  alpha <- tails * check_count(nrank) / (check_count(nsim) + 1)
  if (alpha > 1 || nrank > nsim) fail("{.arg nrank} is too large for {nsim} simulation{?s}.")
  if (!is.null(ginterval) && !global) fail("{.arg ginterval} applies only to a global envelope.")
  list(
    nrank = nrank, global = global, alternative = alternative, alpha = alpha,
    ginterval = if (is.null(ginterval)) c(-Inf, Inf) else check_range(ginterval)
  )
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

#' @param observed The table of the data.
#' @param source Result of `pattern_source()`.
#' @noRd
envelope_table <- function(observed, curves, rule, source) {
  obs <- fv_values(observed)
  limits <- if (rule$global) {
    global_limits(observed[[1]], cbind(obs, curves), rule)
  } else {
    pointwise_limits(curves, rule$nrank)
  }
  if (rule$alternative == "less") limits$hi[] <- Inf
  if (rule$alternative == "greater") limits$lo[] <- -Inf
  centre <- if (isTRUE(source$random) && "theo" %in% names(observed)) {
    unclass(observed)["theo"]
  } else {
    list(mmean = finite_or_na(rowMeans(curves, na.rm = TRUE)))
  }
  kind <- if (rule$global) "Global" else "Pointwise"
  notes <- c(
    paste(kind, "envelope of", counted(ncol(curves), "simulation"), "of", source$label),
    paste0(kind, " level ", figures(rule$alpha), ", alternative ", rule$alternative),
    if (rule$global) paste("Extreme rank length test: p =", figures(limits$p.value))
  )
  # A global test may reject anywhere in its range, so the plot shows all of it.
  alim <- if (rule$global) range(observed[[1]][is.finite(pmin(abs(limits$lo), abs(limits$hi)))])
  table <- new_fv(c(unclass(observed)[1], list(obs = obs), centre, limits[c("lo", "hi")]),
    attr(observed, "fname"), "obs", c("obs", names(centre)), c("lo", "hi"),
    units = attr(observed, "units"), alim = alim %||% attr(observed, "alim"), notes = notes
  )
  structure(table, alpha = rule$alpha, p.value = limits$p.value)
}

simulated_table <- function(observed, curves) {
  columns <- stats::setNames(split(curves, col(curves)), paste0("sim", seq_len(ncol(curves))))
  new_fv(c(unclass(observed)[1], columns), attr(observed, "fname"), "sim1", names(columns),
    units = attr(observed, "units"), alim = attr(observed, "alim")
  )
}
