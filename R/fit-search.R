#' Estimate an irregular parameter inside ppm
#'
#' Put `search_range()` in place of a number in an interaction, and [ppm()]
#' finds the value that maximises the profile pseudolikelihood
#' \eqn{p(r) = \max_\theta \log PL(\theta, r)}.
#'
#' For a step-function interaction the profile of a distance is smooth except at
#' the distances between data points, where it jumps by \eqn{\hat\theta} times
#' the jump in the data's statistic. So the candidates are those distances,
#' each taken with and without its pair. A few exact fits give the smooth part;
#' the jumps then rank all the candidates, and the best are fitted until the
#' ranking holds. Other parameters are found on ever finer grids.
#'
#' Several parameters are searched in turn, each on its own, and the result may
#' then be a local maximum. To tie two together, use [profilepl()]. The default
#' border is the reach at the upper ends. A value without a finite estimate is passed
#' over, as in [profilepl()].
#'
#' @param lower,upper Numbers: the ends of the range.
#' @return A range. The fit lists what was found in its entry `irregular`.
#' @references Baddeley, A., Turner, R., Mateu, J. and Bevan, A. (2013) Hybrids
#'   of Gibbs point process models and their implementation. *Journal of
#'   Statistical Software* 55(11), section 6.3.
#' @examples
#' ppm(swedishpines ~ 1, Strauss(search_range(3, 12)))
#' ppm(redwood ~ 1, Hybrid(Hardcore(), Geyer(search_range(0.03, 0.09), sat = 2)))
#' @export
search_range <- function(lower, upper) {
  if (has_unit(lower) && has_unit(upper)) {
    range <- search_range(in_metres(lower, "lower"), in_metres(upper, "upper"))
    range$in_metres <- TRUE
    return(range)
  }
  lower <- check_number(lower)
  structure(
    list(lower = lower, upper = check_number(upper, min = lower, above = TRUE)),
    class = "gpp_search_range"
  )
}

#' @export
print.gpp_search_range <- function(x, ...) {
  check_no_dots(...)
  writeLines(paste0("Search range: ", parameter_text(x), if (is_measured(x)) " metres"))
  invisible(x)
}

#' The parameters to search for: each with its `component`, `name` and range
#' @noRd
open_parameters <- function(interaction) {
  several <- length(interaction$components) > 1
  labels <- component_labels(interaction)
  found <- list()
  for (i in seq_along(labels)) {
    par <- interaction$components[[i]]$par
    for (name in names(Filter(function(x) inherits(x, "gpp_search_range"), par))) {
      role <- unname(family_of(interaction$components[[i]])$roles[name])
      label <- if (several) paste0(labels[i], ".", name) else name
      found[[label]] <- c(list(component = i, name = name, role = role), unclass(par[[name]]))
    }
  }
  found
}

with_values <- function(interaction, open, values) {
  for (k in seq_along(open)) {
    interaction$components[[open[[k]]$component]]$par[[open[[k]]$name]] <- values[[k]]
  }
  interaction
}

# The greatest reach, with hard cores at their least.
at_widest <- function(interaction) {
  open <- open_parameters(interaction)
  with_values(interaction, open, lapply(open, function(p) if (is_core(p)) p$lower else p$upper))
}

#' @return List of the best `study`, the `values` found and a start `from`.
#' @noRd
search_irregular <- function(study, args) {
  open <- open_parameters(args$interaction)
  if (length(open) == 0) {
    return(list(study = study))
  }
  study_at <- function(values) {
    with_specs(study, with_interaction, list(with_values(args$interaction, open, values)))
  }
  values <- vapply(open, function(p) if (is_core(p)) p$lower else (p$lower + p$upper) / 2, 0)
  from <- shared_start(list(study_at(values)), args)
  steady <- 0
  for (turn in seq_len(4 * length(open))) {
    k <- (turn - 1) %% length(open) + 1
    at <- function(value) study_at(replace(values, k, value))
    best <- search_one(open[[k]], values[k], at, args, from)
    steady <- if (best == values[k]) steady + 1 else 1
    values[k] <- best
    if (steady >= length(open)) break
  }
  warn_of_ends(open, values)
  list(study = study_at(values), values = values, from = from)
}

is_core <- function(parameter) parameter$role %in% core_roles

warn_of_ends <- function(open, values) {
  at_end <- mapply(function(p, value) value %in% c(p$lower, p$upper), open, values)
  if (any(at_end)) {
    caution("The best {.field {names(values)[at_end]}} is at an end of its range.", "range")
  }
}

#' The best value of one parameter
#' @param study_at Function from a value to a study.
#' @noRd
search_one <- function(parameter, current, study_at, args, from) {
  ends <- c(parameter$lower, parameter$upper)
  study <- study_at(current)
  # The profile of a hard core rises until the data break it.
  if (parameter$role %in% "hard core") {
    patterns <- lapply(study$specs, `[[`, "X")
    patterns <- Filter(function(X) X$n >= min(2, max(vapply(patterns, `[[`, 0, "n"))), patterns)
    return(clamp(min(vapply(patterns, smallest_distance, 0, parameter$name)), ends[1], ends[2]))
  }
  # Only where the integral is smooth in the radius do the data's totals foretell the jumps.
  jumps <- parameter$role %in% "radius" && args$method != "conditional"
  known <- list(at = numeric(), fits = list())
  trial <- unique(c(seq(ends[1], ends[2], length.out = 13), current))
  for (round in seq_len(if (jumps) 12 else 5)) {
    trial <- possible_values(trial, study_at)
    if (length(trial) == 0) break
    known$fits <- c(known$fits, profile_fits(lapply(trial, study_at), args, from))
    known$at <- c(known$at, trial)
    known <- lapply(known, `[`, order(known$at))
    value <- eligible_values(known$fits)
    best <- which.max(value)
    around <- known$at[clamp(best + c(-1, 1), 1, length(value))]
    trial <- if (jumps) {
      promising(known, value, candidate_radii(study, ends, around), study_at)
    } else {
      setdiff(seq(around[1], around[2], length.out = 6), known$at)
    }
  }
  warn_of_passed(known$fits, paste(parameter$name, "=", figures(known$at, 3)))
  unname(known$at[best])
}

# A distance within the hard core, say, is left out.
possible_values <- function(values, study_at) {
  Filter(function(value) !is_failure(if_possible(study_at(value))), values)
}

#' The data's distances in `ends`, each with and without its pair
#'
#' If they are too many to rank, a grid stands in for them until the search has
#' narrowed `around` the best.
#' @noRd
candidate_radii <- function(study, ends, around) {
  most <- clamp(floor(2e6 / study_points(study)), 50, 1000)
  slack <- vapply(study$specs, function(spec) cpp_tie_slack(window_frame(spec$X$window)), 0)
  gap <- 4 * max(slack) + 1e-10 * ends[2]
  within <- function(range) {
    found <- unlist(lapply(study$specs, function(spec) {
      cpp_pair_distances(spec_scene(spec), range[1], range[2], most)
    }))
    if (length(found) < most) c(found, found - gap) else seq(range[1], range[2], length.out = most)
  }
  found <- sort(c(within(ends), within(around)))
  found[found >= ends[1] & c(TRUE, diff(found) > gap / 2)]
}

#' The candidates that may beat the best value so far
#'
#' Between two fitted values the profile is predicted as the line through them,
#' plus the coefficients times the data's statistic's departure from its line.
#' @noRd
promising <- function(known, value, candidates, study_at) {
  candidates <- setdiff(candidates[candidates > known$at[1]], known$at)
  good <- is.finite(value)
  if (length(candidates) == 0 || sum(good) < 2) {
    return(numeric())
  }
  studies <- lapply(candidates, study_at)
  totals <- do.call(rbind, lapply(study_batches(studies, 100), function(group) {
    do.call(rbind, Map(interaction_totals, studies[group], shared_statistics(studies[group])))
  }))
  line <- function(y) stats::approx(known$at[good], y, candidates, rule = 2)$y
  column <- function(name, k) {
    vapply(known$fits[good], function(fit) fit[[name]][trend_size(studies[[1]]) + k], 0)
  }
  predicted <- line(value[good])
  for (k in seq_len(ncol(totals))) {
    theta <- line(clamp(or_zero(column("theta", k)), -5, 5))
    predicted <- predicted + theta * (totals[, k] - line(column("total", k)))
  }
  # The margin allows for the curvature that the prediction leaves out.
  ranked <- order(-predicted)
  utils::head(candidates[ranked][predicted[ranked] > max(value) - 0.5], 8)
}

#' The data's total of each of a study's columns for the interaction
#' @param statistics List of each pattern's `data_statistics()`.
#' @noRd
interaction_totals <- function(study, statistics) {
  each <- Map(function(spec, own) sparse_total(own, spec$used), study$specs, statistics)
  c(do.call(cbind, each) %*% study$groups$weights)
}
