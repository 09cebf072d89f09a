# Stepwise building of a hybrid.

#' Build a hybrid model, one component at a time
#'
#' Scans families and distances for the component that the fitted model most
#' lacks, adds it, fits again, and repeats until none is significant.
#'
#' A candidate with change statistic \eqn{T} is judged by its pseudoscore residual
#' \deqn{\sum_i T(x_i, x \setminus x_i) - \int T(u, x) \lambda(u, x) \, du,}
#' divided by its standard deviation. That allows for the estimated coefficients
#' and for the dependence between pairs of points, as [vcov.gpp_ppm()] does. The
#' search stops when no \eqn{|z|} exceeds Bonferroni's bound for the candidates
#' scanned, so a step adds to a true model with chance at most about `alpha`.
#'
#' Otherwise each family whose \eqn{|z|} is at least three quarters of the largest
#' has its distance refined between its neighbours in `r`. Of these, the one that
#' raises the pseudolikelihood most is added, after a charge of \eqn{(\log n) / 2}
#' for Geyer's saturation parameter.
#'
#' A candidate is skipped if the model expects fewer than 5 of the pairs or
#' triangles that it counts. A hard core is judged by the chance of having no
#' pair closer than the closest.
#'
#' A component that attracts without limit brings a [Hardcore()] with it; where
#' points coincide, such candidates are skipped. Any model that is still invalid
#' goes through [emend()]. The fit's other arguments are kept, so a default
#' border grows with the reach. Standard errors of the final model do not allow
#' for the search, and it warns of that wherever it gives a p-value.
#'
#' @param fit Fitted model to start from.
#' @param families Any of `"strauss"`, `"geyer"`, `"area"`, `"triplets"` and
#'   `"hardcore"`. By default, all that the fit's edge correction allows. They
#'   do not tell marks apart.
#' @param r Increasing distances at which a pair interacts; the discs of
#'   `"area"` have half that radius. By default, 11 in geometric progression up to
#'   1.5 times the root of the area per point, or an eighth of the shorter side.
#' @param sat Numeric: the saturations to try for `"geyer"`.
#' @param alpha Number: the level of each step's test.
#' @param max_steps Whole number: the most components to add.
#' @param verbose Flag: report each step.
#' @param x Result of `hybrid_search()`.
#' @param ... Must be empty.
#' @return A list of the final `fit`; the `path`, a data frame with each step's
#'   `component`, `family`, `r`, `sat`, `z` and `critical` value; `fits`, the
#'   model before each step and after the last; and `scans`, a data frame for each
#'   of those. `plot()` draws the scans, with the bound shaded and the choice marked.
#' @inherit Kres references
#' @examples
#' found <- hybrid_search(ppm(swedishpines ~ 1))
#' found
#' plot(found)
#' @export
hybrid_search <- function(fit, families = NULL, r = NULL, sat = 1:2, alpha = 0.05,
                          max_steps = 6, verbose = FALSE) {
  grid <- search_grid(check_fit(fit)$spec, families, r, sat)
  check_number(alpha, min = 0, max = 1, above = TRUE)
  check_count(max_steps, min = 0)
  check_flag(verbose)
  fits <- list(emend(fit))
  scans <- steps <- list()
  repeat {
    fit <- fits[[length(fits)]]
    scan <- scan_candidates(fit, grid, alpha)
    scans <- c(scans, list(scan))
    best <- scan[which.max(abs(scan$z)), ]
    finished <- !any(abs(best$z) > best$critical)
    if (finished || length(steps) == max_steps) break
    best <- choose_candidate(fit, scan, grid$r)
    fits <- c(fits, list(add_component(fit, best, grid$core)))
    steps <- c(steps, list(best))
    if (verbose) cli::cli_inform("Added {candidate_text(best)}: z = {figures(best$z, 3)}.")
  }
  path <- do.call(rbind, c(list(scan[0, ]), steps))
  structure(list(
    fit = fit, path = data.frame(component = candidate_text(path), path, row.names = NULL),
    fits = fits, scans = scans, finished = finished, format = format_version
  ), class = "gpp_search")
}

#' What to scan
#' @return List of the `candidates`, the distances `r`, and the smallest distance
#'   in the data, `core`.
#' @noRd
search_grid <- function(spec, families, r, sat) {
  X <- spec$X
  if (X$n < 2) fail("A search needs at least 2 points.")
  if (spec$correction == "ripley") fail("Ripley's method cannot fit a hybrid.", "correction")
  top <- min(1.5 * sqrt(area(X$window) / X$n), shorter_side(window_frame(X$window)) / 8)
  r <- distance_grid(X$window, X$n, r %||% (top / 1.25^(10:0)))
  if (r[1] == 0) fail_argument(r, "r", "positive distances")
  if (length(sat) == 0) fail_argument(sat, "sat", "positive numbers")
  sat <- unique(vapply(sat, check_positive, 0, "sat"))
  weighted <- spec$correction %in% c("translate", "isotropic")
  families <- families %||% if (weighted) c("strauss", "hardcore") else names(scan_families)
  if (length(families) == 0) fail_argument(families, "families", "one or more strings")
  families <- unique(vapply(families, check_choice, "", names(scan_families), "families"))
  core <- closest_pair(spec)
  candidates <- rbind(
    candidate_grid(setdiff(families, "hardcore"), r, sat),
    if (core > 0) candidate_grid(intersect(families, "hardcore"), core, sat)
  )
  if (is.null(candidates)) fail("Some points coincide, so there can be no hard core.", "hard_core")
  if (weighted || spec$correction == "periodic") {
    check_correction(do.call(Hybrid, candidate_components(candidates)), spec$correction, X$window)
  }
  list(candidates = candidates, r = r, core = core)
}

closest_pair <- function(spec) {
  least <- min(nndist(spec$X$x, spec$X$y))
  if (least == 0 || spec$correction != "periodic") {
    return(least)
  }
  scene <- local_scene(Poisson(), spec$setting, spec_sites(spec), "periodic")
  min(least, cpp_pair_distances(scene, 0, least, 1e6))
}

#' The candidates, with their `z` and its `critical` value
#' @noRd
scan_candidates <- function(fit, grid, alpha) {
  scan <- grid$candidates
  scan$z <- candidate_scores(fit, scan)
  if (all(own_hard_cores(fit$spec$interaction, fit_psi(fit)) > 0)) {
    scan$z[scan$family == "hardcore"] <- NA
  } else if (grid$core == 0) {
    scan$z[which(scan$family %in% c("strauss", "triplets") & scan$z > 0)] <- NA
  }
  scan$critical <- stats::qnorm(alpha / (2 * max(1, sum(!is.na(scan$z)))), lower.tail = FALSE)
  scan
}

#' The candidate to add, from a scan in which some are significant
#'
#' Far from the null, a score is a poor judge between like families. So those
#' that come close are each given their best distance, and then fitted.
#' @param r The distances of the scan.
#' @noRd
choose_candidate <- function(fit, scan, r) {
  scan <- scan[order(-abs(scan$z)), ]
  close <- abs(scan$z) > pmax(0.75 * abs(scan$z[1]), scan$critical)
  finalists <- scan[which(close & !duplicated(scan[c("family", "sat")])), ]
  finalists <- refine_candidates(fit, finalists, r)
  if (nrow(finalists) == 1) {
    return(finalists)
  }
  gains <- vapply(seq_len(nrow(finalists)), function(k) candidate_gain(fit, finalists[k, ]), 0)
  finalists[which.max(gains - log(fit$spec$X$n) / 2 * !is.na(finalists$sat)), ]
}

#' Each candidate at its best distance between its neighbours in `r`
#' @noRd
refine_candidates <- function(fit, candidates, r) {
  movable <- which(candidates$family != "hardcore")
  if (length(movable) == 0 || length(r) == 1) {
    return(candidates)
  }
  owner <- rep(movable, each = 12)
  finer <- candidates[owner, ]
  finer$r <- c(vapply(candidates$r[movable], function(middle) {
    ends <- log(r[clamp(match(middle, r) + c(-1, 1), 1, length(r))])
    signif(exp(ends[1] + diff(ends) * (1:12 - 0.5) / 12), 3)
  }, numeric(12)))
  finer$z <- candidate_scores(fit, finer)
  owner <- c(owner, seq_len(nrow(candidates)))
  finer <- rbind(finer, candidates)
  ranked <- order(-finer$z * sign(candidates$z[owner]))
  finer[ranked[!duplicated(owner[ranked])], ]
}

#' The rise in the log pseudolikelihood from one candidate, on the fit's domain
#' @noRd
candidate_gain <- function(fit, candidate) {
  wide <- with_candidates(fit, candidate)
  estimate <- fit_pseudolikelihood(lone_study(wide$spec), list(tol = 0.2, emend = FALSE))
  objective <- estimate$problem$objective
  objective(estimate$theta)$value - objective(wide$theta)$value
}

#' A valid fit with the candidate as one more component
#' @param core Number: the smallest distance in the data.
#' @noRd
add_component <- function(fit, candidate, core) {
  n <- fit$spec$X$n
  hard_core <- if (core > 0) Hardcore(core * n / (n + 1))
  added <- if (candidate$family == "hardcore") hard_core else candidate_components(candidate)[[1]]
  interaction <- Hybrid(fit$args$interaction, added)
  bounded <- all(own_hard_cores(fit$spec$interaction, fit_psi(fit)) > 0)
  if (!bounded && candidate$z > 0 && candidate$family %in% c("strauss", "triplets")) {
    interaction <- Hybrid(interaction, hard_core)
  }
  chosen <- new_choices("hybrid_search", "interaction", interaction_values(added))
  fit$args$chosen <- c(fit$args[["chosen"]], chosen)
  emend(quietly(stats::update(fit, interaction = interaction)))
}

candidate_text <- function(candidates) {
  r <- figures(candidates$r / ifelse(candidates$family == "area", 2, 1), 3)
  titles <- c(
    strauss = "Strauss", geyer = "Geyer", area = "AreaInter", triplets = "Triplets",
    hardcore = "Hardcore"
  )
  sat <- ifelse(is.na(candidates$sat), "", paste0(", ", candidates$sat))
  sprintf("%s(%s%s)", titles[candidates$family], r, sat)
}

#' @export
print.gpp_search <- function(x, ...) {
  check_no_dots(...)
  writeLines(paste("Hybrid search:", counted(nrow(x$path), "step")))
  if (nrow(x$path) > 0) print(x$path[c("component", "z", "critical")], digits = 3)
  last <- x$scans[[length(x$scans)]]
  best <- last[which.max(abs(last$z)), ]
  writeLines(c(
    if (!x$finished) "Stopped at max_steps.",
    if (nrow(best) == 0) "No further candidate can be tested.",
    sprintf(
      "The best candidate left is %s, with z = %.2f against %.2f.",
      candidate_text(best), best$z, best$critical
    ),
    "", "Interaction:",
    paste0("  ", interaction_lines(x$fit$spec$interaction, fit_psi(x$fit)) %||% "none")
  ))
  invisible(x)
}

#' @rdname hybrid_search
#' @export
plot.gpp_search <- function(x, ...) {
  check_no_dots(...)
  count <- length(x$scans)
  old <- graphics::par(c("mfrow", "cex", "mar", "mgp"))
  on.exit(graphics::par(old))
  graphics::par(mfrow = rev(grDevices::n2mfrow(count)))
  graphics::par(mar = c(3.5, 3.5, 2, 1), mgp = c(2.2, 0.7, 0))
  titles <- c(sprintf("Step %d: %s", seq_len(count - 1), x$path$component), "Final model")
  for (k in seq_len(count)) {
    plot_scan(x$scans[[k]], titles[k], legend = k == count)
    if (k < count) graphics::points(x$path$r[k], x$path$z[k], cex = 2, lwd = 2)
  }
  invisible(x)
}

plot_scan <- function(scan, main, legend) {
  label <- paste0(scan$family, ifelse(is.na(scan$sat), "", paste(",", scan$sat)))
  curves <- split(scan, factor(label, unique(label)))
  bound <- scan$critical[1] * c(-1, 1)
  heights <- 1.1 * range(scan$z, bound, na.rm = TRUE)
  if (legend) heights[2] <- heights[2] + 0.4 * diff(heights)
  graphics::plot.default(range(scan$r), heights,
    type = "n", log = "x", main = main, xlab = "r", ylab = "z", las = 1, bty = "l"
  )
  draw_band(graphics::grconvertX(0:1, "npc"), rbind(bound, bound))
  colours <- type_colours(length(curves))
  for (k in seq_along(curves)) {
    graphics::lines(curves[[k]]$r, curves[[k]]$z, type = "o", col = colours[k], pch = k, cex = 0.6)
  }
  if (legend) {
    graphics::legend("top", names(curves),
      col = colours, pch = seq_along(curves), lty = 1, bty = "n", ncol = 3, cex = key_cex
    )
  }
}
