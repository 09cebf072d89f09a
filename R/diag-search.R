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
#' Otherwise it takes the candidates of the same sign as the largest. Each family whose
#' \eqn{|z|} is at least three quarters of the largest
#' has its distance refined between its neighbours in `r`. Of these, the one that
#' raises the pseudolikelihood most is added, after a charge of \eqn{(\log n) / 2}
#' for Geyer's saturation parameter.
#'
#' A candidate is skipped if the model expects fewer than 5 of the pairs or
#' triangles that it counts. A hard core is judged by the chance of having no
#' pair closer than the closest.
#'
#' Attraction that saturates comes first. Attraction without limit is tried only if
#' no other is significant, and brings a [Hardcore()] with it; where
#' points coincide, it is skipped. Any model that is still invalid
#' goes through [emend()]. The fit's other arguments are kept, so a default
#' border grows with the reach. Standard errors of the final model do not allow
#' for the search, and it warns of that wherever it gives a p-value.
#'
#' @section Sound models:
#' A component is added only if the model stays sound:
#' * its estimate is finite;
#' * its chains do not run away, and hold between a third and three times the data's points;
#' * they forget their past within 40 sweeps, or 150,000 steps if that is more. Area terms
#'   make a step dearer, and lower the limit to as little as 15 sweeps;
#' * refitted with `method = "mle"`, it mixes as well, it is clear of any phase transition,
#'   and its simulations draw no warning about their count.
#'
#' These trials have a fixed seed. A kind of component that fails is not tried again. If
#' only such kinds remain significant, the search ends at the last sound model, and warns
#' with what to try. The fit that it returns has the method of `fit`; use
#' `update(found$fit, method = "mle")` for one that reproduces the count.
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
#'   of those. `rejected` lists any components that were not sound, with the `reason`.
#'   `plot()` draws the scans, with the bound shaded and the choice marked.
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
  fits <- list(check_search_start(emend(fit)))
  scans <- steps <- list()
  rejected <- NULL
  repeat {
    fit <- fits[[length(fits)]]
    scan <- scan_candidates(fit, grid, alpha)
    scans <- c(scans, list(scan))
    open <- open_candidates(scan, rejected)
    if (nrow(open) == 0 || length(steps) == max_steps) break
    step <- sound_step(fit, open, grid)
    rejected <- rbind(rejected, step$rejected)
    if (is.null(step[["fit"]])) break
    fits <- c(fits, list(step$fit))
    steps <- c(steps, list(step$added))
    if (verbose) {
      cli::cli_inform("Added {candidate_text(step$added)}: z = {figures(step$added$z, 3)}.")
    }
  }
  listed <- function(rows) data.frame(component = candidate_text(rows), rows, row.names = NULL)
  found <- structure(list(
    fit = fit, path = listed(do.call(rbind, c(list(scan[0, ]), steps))), fits = fits, scans = scans,
    finished = nrow(open_candidates(scan)) == 0, rejected = if (!is.null(rejected)) listed(rejected),
    format = format_version
  ), class = "gpp_search")
  if (is_blocked(found)) caution(rlang::set_names(blocked_lines(found), c("", "x", "i")), "search")
  found
}

check_search_start <- function(fit) {
  if (is_unbounded(fit)) fail("{.arg fit} has no finite estimate to start from.", "no_estimate")
  fit
}

#' What kind of component each candidate is: its family, saturation and direction
#' @noRd
candidate_kinds <- function(candidates) paste(candidates$family, candidates$sat, candidates$z > 0)

#' The significant candidates, from the strongest down
#' @noRd
significant_candidates <- function(scan) {
  scan <- scan[which(abs(scan$z) > scan$critical), ]
  scan[order(-abs(scan$z)), ]
}

#' Those that may be added, but for the kinds that were `rejected`
#'
#' They pull the same way as the strongest, since the others would only patch what it leaves.
#' Attraction without a bound is left out if any other would do.
#' @noRd
open_candidates <- function(scan, rejected = NULL) {
  open <- significant_candidates(scan)
  open <- open[sign(open$z) == sign(open$z[1]), ]
  is_boundless <- is_boundless_attraction(open)
  if (!all(is_boundless)) open <- open[!is_boundless, ]
  untried(open, rejected)
}

untried <- function(open, rejected) open[!candidate_kinds(open) %in% candidate_kinds(rejected), ]

#' Add the best of the `open` candidates that leaves the model sound
#' @return List of the `fit` and the candidate `added`, if there is one; and those `rejected`, each
#'   with its `reason`.
#' @noRd
sound_step <- function(fit, open, grid) {
  rejected <- NULL
  while (nrow(open) > 0) {
    for (best in ranked_candidates(fit, open, grid$r)) {
      wider <- if_possible(add_component(fit, best, grid$core))
      reason <- if (is_failure(wider)) "it cannot be fitted" else unsound_reason(wider, fit)
      if (is.null(reason)) {
        return(list(fit = wider, added = best, rejected = rejected))
      }
      rejected <- rbind(rejected, cbind(best, reason = reason))
    }
    open <- untried(open, rejected)
  }
  list(rejected = rejected)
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
    scan$z[which(is_boundless_attraction(scan))] <- NA
  }
  scan$critical <- stats::qnorm(alpha / (2 * max(1, sum(!is.na(scan$z)))), lower.tail = FALSE)
  scan
}

#' The candidates to try next, as a list from the best down
#'
#' Far from the null, a score is a poor judge between like families. So those
#' that come close are each given their best distance, and then fitted.
#' @param open Result of `open_candidates()`.
#' @param r The distances of the scan.
#' @noRd
ranked_candidates <- function(fit, open, r) {
  close_share <- 0.75
  is_close <- abs(open$z) > close_share * abs(open$z[1])
  finalists <- open[is_close & !duplicated(open[c("family", "sat")]), ]
  finalists <- refine_candidates(fit, finalists, r)
  finalists <- split(finalists, seq_len(nrow(finalists)))
  if (length(finalists) == 1) {
    return(finalists)
  }
  merit <- function(own) candidate_gain(fit, own) - log(fit$spec$X$n) / 2 * !is.na(own$sat)
  finalists[order(-vapply(finalists, merit, 0))]
}

is_boundless_attraction <- function(candidates) {
  candidates$family %in% c("strauss", "triplets") & candidates$z > 0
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
  if (is_unbounded(estimate)) -Inf else objective(estimate$theta)$value - objective(wide$theta)$value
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
  if (!bounded && is_boundless_attraction(candidate)) {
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
