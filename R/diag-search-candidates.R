# The components that a search may add, and which of them it tries first.

# Fits that are only to be judged have this tolerance, in standard errors.
trial_tol <- 0.2

# Without a trend they may take this many nodes, and the second number more for each point.
# One that needs more has an intensity so peaked that it is on its way to infinity.
trial_nodes <- c(5e5, 300)

#' The value of a fit that is only to be judged; or a string, if it fails
#' @param fit The model that it extends.
#' @noRd
as_trial <- function(fit, expression) {
  nodes <- sum(trial_nodes * c(1, fit$spec$X$n)) * type_count(fit$spec$setting)
  is_plain <- !is.null(fit$plan) && is_stationary(fit$spec$trend)
  if (is_plain) rlang::local_options(gibbspp.max_nodes = min(nodes, limit("nodes")))
  tryCatch(
    suppressWarnings(classes = "gpp_warning", withCallingHandlers(expression,
      gpp_warning_integration = function(w) if (is_plain) fail(infinite_reason, "no_estimate")
    )),
    gpp_error_border = function(e) "its border would leave nothing to fit",
    gpp_error_no_estimate = function(e) infinite_reason,
    gpp_error_hard_core = function(e) "the data break its hard core"
  )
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
  open[!candidate_kinds(open) %in% candidate_kinds(rejected), ]
}

#' What to scan
#' @return List of the `candidates`, the distances `r`, and the smallest distance
#'   in the data, `core`. If that is 0, the next smallest is `apart`.
#' @noRd
search_grid <- function(spec, families, r, sat) {
  X <- spec$X
  if (X$n < 2) fail("A search needs at least 2 points.")
  if (spec$correction == "ripley") fail("Ripley's method cannot fit a hybrid.", "correction")
  top <- min(1.5 * sqrt(area(X$window) / X$n), shorter_side(window_frame(X$window)) / 8)
  r <- distance_grid(X$window, X$n, r %||% (telling_distance(top, X$window, X$n) / 1.25^(10:0)))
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
  places <- !duplicated(complex(real = X$x, imaginary = X$y))
  apart <- if (core == 0 && sum(places) > 1) min(nndist(X$x[places], X$y[places])) else 0
  list(candidates = candidates, r = r, core = core, apart = apart)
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
    # Attraction among coincident points alone would fit no distance at all.
    scan$z[which(is_boundless_attraction(scan) | (scan$z > 0 & scan$r < grid$apart))] <- NA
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
  estimate <- as_trial(fit, {
    fit_pseudolikelihood(lone_study(wide$spec), list(tol = trial_tol, emend = FALSE))
  })
  if (is.character(estimate) || is_unbounded(estimate)) {
    return(-Inf)
  }
  objective <- estimate$problem$objective
  objective(estimate$theta)$value - objective(wide$theta)$value
}

#' A valid fit with the candidate as one more component
#' @param core Number: the smallest distance in the data.
#' @noRd
add_component <- function(fit, candidate, core, tol) {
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
  args <- list(interaction = interaction, tol = tol)
  if (has_unlike_border(fit, interaction)) args$correction <- "none"
  emend(quietly(do.call(stats::update, c(list(fit), args))))
}

#' Whether a stationary fit's default border would hide a part of the pattern unlike the rest
#'
#' The likelihood matches the density inside the border, and simulations spread that over the
#' window.
#' @noRd
has_unlike_border <- function(fit, interaction) {
  limits <- c(factor = 1.1, z = 1.5)
  spec <- fit$spec
  if (spec$correction != "border" || !is_stationary(spec$trend) ||
    !is.null(fit$args$rbord) || !is.null(fit$args$subset)) {
    return(FALSE)
  }
  X <- spec$X
  reach <- finite_reach(prepare_interaction(interaction, spec$setting, X))
  inner <- with_domain(spec, reach, NULL)
  spread <- sum(inner$used) * area(X$window) / area(inner$domain)
  is_far(list(seen = X$n, simulated = spread, sd = sqrt(X$n)), limits)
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
