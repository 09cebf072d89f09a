# What to try after a predictive check. Each piece is given only to a fit that can take it.

#' @param off The rows of the table that are off.
#' @param is_posterior Flag: whether `fit` gave only the model of a posterior.
#' @return Character: sentences.
#' @noRd
advice_text <- function(off, fit, is_posterior) {
  rounding <- rounding_advice(off, own_spec(fit)$X)
  if (!is.null(rounding)) {
    return(rounding)
  }
  terms <- missing_terms(off, fit)
  totals <- c("count", "count by type", "count by pattern", "mean mark", "statistic")
  # A posterior rests on the likelihood, whatever fit it began from.
  is_unmatched <- !is_posterior && any(off$summary %in% setdiff(totals, names(terms)))
  if (is_unmatched && can_use_likelihood(fit)) {
    return(c(terms, likelihood_advice(fit)))
  }
  estimator <- if (is_unmatched) estimator_advice(fit)
  c(terms, estimator, shape_advice(off, fit)) %||% try_text(component_advice(fit), trend_advice)
}

#' For curves that are off only at distances as short as the data's rounding, if there is any
#'
#' Rounded distances come in steps, so a curve may also be off to both sides in turn.
#' @noRd
rounding_advice <- function(off, X) {
  most_steps <- 3
  least_turns <- 4
  most_distinct <- 0.9
  step_of <- function(v) {
    values <- unique(sort(v))
    if (length(values) > 1 && length(values) <= most_distinct * X$n) min(diff(values)) else 0
  }
  step <- min(step_of(X$x), step_of(X$y))
  L <- off[off$summary == "L", ]
  zigzags <- sum(diff(sign(L$departure[order(L$r)])) != 0) >= least_turns
  if (step > 0 && !anyNA(off$r) && (zigzags || all(off$r <= most_steps * step))) {
    sprintf(
      "But the coordinates seem to be rounded to %s, which may be all that is wrong.",
      figures(step, 2)
    )
  }
}

trend_advice <- "a richer trend"

or_text <- function(...) paste(c(...), collapse = ", or ")

try_text <- function(...) paste0("Try ", or_text(...), ".")

first_args <- function(fit) first_fit(fit[["po"]] %||% fit)$args

own_spec <- function(fit) first_fit(fit[["po"]] %||% fit)$spec

#' Advice for totals that the trend has no term for, named after their summaries
#' @noRd
missing_terms <- function(off, fit) {
  spec <- own_spec(fit)
  has <- function(name) name %in% all.vars(spec$trend$formula)
  by_pattern <- if (is.null(spec$setting$types)) "id" else "marks * id"
  has_own_levels <- any(
    attr(stats::terms(spec$trend$formula, allowDotAsName = TRUE), "term.labels") %in%
      if (is.null(spec$setting$types)) "id" else c("marks:id", "id:marks")
  )
  advice <- c(
    "count by type" = if (!has("marks")) "Add `marks` to the trend, to give each type its level.",
    "mean mark" = if (!has("marks")) "Add `marks` to the trend.",
    "count by pattern" = if (has_random(fit)) {
      "Let more of the trend vary between the patterns, in `random`."
    } else if (!has_own_levels) {
      sprintf("Add `%s` to the trend, to give each pattern its level.", by_pattern)
    }
  )
  advice <- advice[names(advice) %in% off$summary]
  if (length(advice) > 0) advice
}

can_use_likelihood <- function(fit) {
  args <- first_args(fit)
  args$method %in% c("mpl", "logi", "tf", "ho") && !is_poisson(own_spec(fit)$interaction) &&
    is.null(args[["penalty"]]) && !is_multilevel(fit)
}

#' Whether the edge correction admits only pairwise models, by pseudolikelihood
#' @noRd
has_pair_correction <- function(fit) {
  own_spec(fit)$correction %in% c("translate", "isotropic", "ripley")
}

#' @param joint String: the word that leads to the change of correction, if one is needed.
#' @noRd
border_text <- function(fit, joint = "with") {
  if (!has_pair_correction(fit)) {
    return("")
  }
  spec <- own_spec(fit)
  has_interior <- !is_empty_window(erosion(spec$X$window, finite_reach(spec$interaction)))
  sprintf(" %s `correction = \"%s\"`", joint, if (has_interior) "border" else "none")
}

likelihood_advice <- function(fit) {
  sprintf(
    "Refit with `method = \"mle\"`%s, which matches the sufficient statistics, and check again.",
    border_text(fit, "and")
  )
}

#' For totals that are off, if the likelihood is no remedy
#' @noRd
estimator_advice <- function(fit) {
  args <- first_args(fit)
  if (!is.null(args[["penalty"]])) {
    "The penalty may shrink too much: try a smaller `lambda`."
  } else if (args$method == "mle" && !is_poisson(own_spec(fit)$interaction)) {
    "The estimate may not have converged: refit with a larger `nsim`."
  }
}

#' For curves that are off
#' @noRd
shape_advice <- function(off, fit) {
  overall <- off$departure[off$summary %in% c("L", "G")]
  if (length(overall) > 0 && inherits(fit, "gpp_kppm")) {
    return(cox_advice(fit, overall))
  }
  if (any(off$summary == "L by types")) {
    return(type_pair_advice(fit))
  }
  own <- off$departure[off$summary == "L by pattern"]
  is_uneven <- length(own) > 0 && (length(overall) == 0 || min(own) < 0 && max(own) > 0)
  by_pattern <- if (is_uneven) "an interaction that differs between the patterns, by `iformula`"
  for_clusters <- if (all(c(overall, own) > 0)) c(trend_advice, cluster_advice(fit))
  if (length(c(overall, own)) > 0) try_text(by_pattern, component_advice(fit), for_clusters)
}

cox_advice <- function(fit, departures) {
  try_text(
    component_advice(fit),
    if (any(departures > 0)) trend_advice,
    if (any(departures < 0)) "a Gibbs model by ppm(), as no Cox model can repel"
  )
}

type_pair_advice <- function(fit) {
  try_text(
    paste0("a component for those types and distances, such as MultiGeyer()", border_text(fit)),
    "a trend in which `marks` interacts with a covariate"
  )
}

component_advice <- function(fit) {
  spec <- own_spec(fit)
  if (inherits(fit, "gpp_kppm")) {
    "another kind of `clusters`"
  } else if (is_conditional(spec)) {
    "a further multitype component in a Hybrid()"
  } else if (spec$correction == "ripley") {
    "a further component in a Hybrid(), with `correction = \"border\"`"
  } else if (can_search(fit)) {
    "a further component, which hybrid_search() can find"
  } else {
    "a further component in a Hybrid()"
  }
}

# The search rests on the pseudoscore of one pattern, at an estimate that makes it zero.
can_search <- function(fit) !is_pooled(fit) && is.null(first_args(fit)[["penalty"]])

cluster_advice <- function(fit) {
  if (!is_pooled(fit) && is.null(own_spec(fit)$X$marks)) "a cluster model by kppm()"
}

#' For a model whose attraction has no bound
#' @noRd
bounded_advice <- function(fit) {
  saturated <- if (is.null(own_spec(fit)$setting$types)) "Geyer()" else "MultiGeyer()"
  paste0("Model the attraction with ", or_text(
    paste0("a saturated interaction, such as ", saturated, border_text(fit)),
    cluster_advice(fit)
  ), ".")
}
