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
#' points coincide it is skipped, as is any attraction between those points alone.
#' Any model that is still invalid
#' goes through [emend()]. The fit's other arguments are kept, so a default
#' border grows with the reach. But a stationary model with no `rbord` or `subset` gives
#' up the border, with a warning, if the density inside it would put the count off by more
#' than 10% and by more than 1.5 of its roots. Standard errors of the final model do not allow
#' for the search, and it warns of that wherever it gives a p-value.
#'
#' @section Sound models:
#' The model that is returned is sound, unless it is the one that was given:
#' * its estimate is finite;
#' * its chains do not run away, and hold between a third and three times the data's points;
#' * they forget their past within 40 sweeps, or 80,000 steps if that is more. Area terms
#'   make a step dearer, and lower the limit to as little as 15 sweeps;
#' * refitted with `method = "mle"`, it mixes as well, it is clear of any phase transition,
#'   and its simulations draw no warning about their count. Their mean is within 25% of
#'   the data's, or within 1.5 of their standard deviations.
#'
#' These trials have a fixed seed. A component that fails is taken back, and its kind is not
#' tried again. If only such kinds remain significant, or four have failed, the search ends at
#' the last sound model, and warns with what to try.
#'
#' The fit that it returns has the method of `fit`; use
#' `update(found$fit, method = "mle")` for one that reproduces the count.
#'
#' @param fit Fitted model to start from.
#' @param families Any of `"strauss"`, `"geyer"`, `"area"`, `"triplets"` and
#'   `"hardcore"`. By default, all that the fit's edge correction allows. They
#'   do not tell marks apart.
#' @param r Increasing distances at which a pair interacts; the discs of
#'   `"area"` have half that radius. By default, 11 in geometric progression up to
#'   1.5 times the root of the area per point, or an eighth of the shorter side. In a
#'   window so thin that few pairs are that close, they follow the spacing of the points.
#' @param sat Numeric: the saturations to try for `"geyer"`.
#' @param alpha Number: the level of each step's test.
#' @param max_steps Whole number: the most components to add.
#' @param verbose Flag: report each step.
#' @param x Result of `hybrid_search()`.
#' @param ... Must be empty.
#' @return A list of the final `fit`; the `path`, a data frame with each step's
#'   `component`, `family`, `r`, `sat`, `z` and `critical` value; `fits`, the
#'   model before each step and after the last; and `scans`, a data frame for each
#'   of those. `rejected` lists any components that were not sound, with the `reason`, and
#'   `blocked` says whether the search ended for that.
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
  first <- list(fit = check_search_start(emend(fit)))
  search <- list(stages = list(scanned_stage(first, grid, alpha)))
  repeat {
    search <- extended_search(search, grid, alpha, max_steps, verbose)
    last <- last_stage(search)
    reason <- if (length(search$stages) > 1) full_fault(last$fit)
    if (is.null(reason)) break
    if (verbose) cli::cli_inform("Took back {candidate_text(last$added)}: {reason}.")
    search <- with_rejection(search, last$added, reason)
    search$stages <- utils::head(search$stages, -1)
  }
  new_search(search)
}

check_search_start <- function(fit) {
  if (is_unbounded(fit)) fail("{.arg fit} has no finite estimate to start from.", "no_estimate")
  fit
}

# After this many components have proved unsound, no more are added.
most_rejections <- 4

last_stage <- function(search) search$stages[[length(search$stages)]]

scanned_stage <- function(stage, grid, alpha) {
  c(stage, list(scan = scan_candidates(stage$fit, grid, alpha)))
}

with_rejection <- function(search, candidate, reason) {
  replace(search, "rejected", list(rbind(search[["rejected"]], cbind(candidate, reason = reason))))
}

#' The search, with as many more components as are significant and pass the quick trial
#' @param search List of the `stages` so far, and the candidates `rejected`. A stage has a `fit`,
#'   its `scan`, and the candidate `added` to make it.
#' @noRd
extended_search <- function(search, grid, alpha, max_steps, verbose) {
  ranked <- list()
  while (length(search$stages) <= max_steps && NROW(search[["rejected"]]) < most_rejections) {
    last <- last_stage(search)
    open <- open_candidates(last$scan, search[["rejected"]])
    if (nrow(open) == 0) break
    if (length(ranked) == 0) ranked <- ranked_candidates(last$fit, open, grid$r)
    best <- ranked[[1]]
    found <- tried_component(last$fit, best, grid$core)
    if (is.character(found)) {
      search <- with_rejection(search, best, found)
      ranked <- ranked[-1]
      next
    }
    if (verbose) cli::cli_inform("Added {candidate_text(best)}: z = {figures(best$z, 3)}.")
    stage <- scanned_stage(list(fit = found, added = best), grid, alpha)
    search$stages <- c(search$stages, list(stage))
    ranked <- list()
  }
  search
}

#' The fit with one more component; or a string, if that fails the quick trial
#' @inheritParams add_component
#' @noRd
tried_component <- function(fit, candidate, core) {
  tol <- fit$args$tol
  rough <- as_trial(fit, add_component(fit, candidate, core, max(tol, trial_tol)))
  if (is.character(rough)) {
    return(rough)
  }
  quick_fault(rough, fit) %||%
    if (tol < trial_tol) add_component(fit, candidate, core, tol) else rough
}

#' The result of `hybrid_search()`, with a warning if all that the data call for is unsound
#' @noRd
new_search <- function(search) {
  each <- function(name) lapply(search$stages, `[[`, name)
  listed <- function(rows) data.frame(component = candidate_text(rows), rows, row.names = NULL)
  last <- last_stage(search)
  rejected <- search[["rejected"]]
  finished <- nrow(significant_candidates(last$scan)) == 0
  is_out <- NROW(rejected) >= most_rejections || nrow(open_candidates(last$scan, rejected)) == 0
  found <- structure(list(
    fit = last$fit, path = listed(do.call(rbind, c(list(last$scan[0, ]), each("added")))),
    fits = each("fit"), scans = each("scan"), finished = finished, blocked = !finished && is_out,
    rejected = if (!is.null(rejected)) listed(rejected), format = format_version
  ), class = "gpp_search")
  if (last$fit$spec$correction != found$fits[[1]]$spec$correction) {
    caution(c(
      "The model has {.code correction = \"none\"}: the points in its border are too unlike the
       rest for the border correction to reproduce their number.",
      i = "Give {.arg rbord} to keep a border."
    ), "search")
  }
  if (found$blocked) caution(rlang::set_names(blocked_lines(found), c("", "x", "i")), "search")
  found
}
