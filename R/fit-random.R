# Fits a study with random effects.
#
# Given their covariance, the coefficients and the effects maximise the log pseudolikelihood over a
# `dispersion`, plus the effects' normal log density. That is the *working likelihood*, whose
# Laplace approximation gives the covariance (fit-random-spread.R). The dispersion sets only how
# much the effects are shrunk: the covariance and the standard errors use each pattern's own score
# variance.

most_spread_steps <- 100

# The steps end once they move a typical parameter of the covariance by less than this many standard
# errors. A first round, which only finds where to take the scores' variances, may be rougher.
spread_precision <- c(first = 0.3, last = 0.005)

# An effect is absorbed by the fixed ones if they leave less than this share of its information.
absorbed_share <- 1e-10

#' @param start Result of `estimate_model()`.
#' @param terms Results of `read_random()` and `study_effects()`, joined.
#' @return That estimate, with each pattern's `pattern_theta`; the `random` part that the fit keeps;
#'   and the blocks as `units`, for `subject_terms()`.
#' @noRd
fit_random <- function(start, terms, args) {
  model <- new_random_model(start, terms)
  found <- converge(start$parts, args, function(parts) {
    objectives <- lapply(parts, part_objective)
    if (is.null(model$excess) && !is_poisson(first_spec(start$study)$interaction)) {
      model <<- with_excess(settle_spread(model, objectives, "first"), start$study, objectives)
    }
    settled <- settle_spread(model, objectives, "last")
    model <<- settled$model
    random_estimate(start, settled, parts, objectives)
  })
  found$random <- c(list(formula = terms$formula), kept_random(found$settled, terms$names))
  found$units <- random_units(found$settled)
  found
}

#' The model with no variation yet, and only the effects that the data can tell
#' @noRd
new_random_model <- function(start, terms) {
  links <- start$problem$pooling$links
  levels <- lapply(terms$units, new_level, terms, rep(TRUE, length(terms$names)))
  model <- list(
    links = links, theta = or_zero(start$theta), free = is_estimated(start), levels = levels,
    dispersion = if (is_poisson(first_spec(start$study)$interaction)) 1 else pair_dispersion,
    directions = Map(known_directions, terms$directions, links, start$study$specs, list(start)),
    layout = lay_out_effects(levels, links, length(start$theta))
  )
  state <- state_without_effects(model, start$problem$objectives)
  variances <- unit_means(model, lapply(spread_moments(model, state)$blocks, `[[`, "variance"))
  scale <- Reduce(`+`, Map(crossprod, lapply(model$directions, `^`, 2), state$scales))
  # A conditional fit has its strengths relative to a reference, and so do their effects.
  order <- order(terms$names %in% study_references(start$study))
  model$levels <- Map(function(unit, variance) {
    kept <- told_effects(variance, drop(scale) / nlevels(unit), order, terms$is_correlated)
    rebased_level(new_level(unit, terms, kept), variance[kept, kept, drop = FALSE])
  }, terms$units, variances)
  if (!any(joined_field(model$levels, "kept"))) fail_no_spread(terms$names)
  replace(model, "layout", list(lay_out_effects(model$levels, links, length(start$theta))))
}

new_level <- function(unit, terms, kept) {
  list(
    unit = unit, kept = kept, is_correlated = terms$is_correlated,
    basis = diag(1, length(kept))[, kept, drop = FALSE], covariance = diag(0, sum(kept)),
    effects = matrix(0, nlevels(unit), sum(kept))
  )
}

#' A pattern's `directions`, which leave alone any strength that has no finite estimate
#' @noRd
known_directions <- function(directions, link, spec, start) {
  is_unknown <- !is.finite(local_coefs(link, start$theta)) | linked_flags(link, start$drifting)
  directions * !(is_unknown & seq_len(link$size) > length(spec$trend$names))
}

study_references <- function(study) {
  spec <- first_spec(study)
  names <- coef_layout(spec$interaction)$name
  names[utils::tail(spec[["cancelled"]], length(names))]
}

#' Flags for the effects that the fixed ones, or those before them, do not absorb
#' @param variance Matrix: what the fixed effects leave of a unit's information.
#' @param scale Numeric: that information.
#' @noRd
told_effects <- function(variance, scale, order, is_correlated) {
  least <- pmax(absorbed_share * scale, 1e-300)
  if (!is_correlated) {
    return(diag(variance) > least)
  }
  skipped <- cpp_cholesky(variance[order, order, drop = FALSE], least[order])$skipped
  !skipped[order(order)]
}

fail_no_spread <- function(names) {
  fail(c(
    "The data say nothing of how {.field {some_of(names)}} in {.arg random} varies.",
    i = "The fixed effects already give each group its own, or it cancels in a conditional fit."
  ), "no_spread")
}

#' The patterns' objectives at some coefficients, as `spread_moments()` takes them
#' @param theta Numeric: the fixed coefficients, and then the standard effects.
#' @param information Blocked matrix: that of the working likelihood there.
#' @noRd
random_state <- function(model, objectives, theta, information = NULL) {
  maps <- pattern_maps(model, standard = TRUE)
  places <- study_places(model$layout)
  thetas <- Map(function(map, at) linear_predictor(map, theta[at]), maps, places)
  results <- Map(function(objective, own) objective(own), objectives, thetas)
  scaled <- function(parts, power = 1) lapply(parts, `/`, model$dispersion^power)
  state <- list(
    theta = theta, thetas = thetas, results = results, maps = maps,
    free = c(model$free, rep(TRUE, length(theta) - length(model$free))),
    roots = lapply(model$levels, function(level) covariance_power(level$covariance, 1 / 2)),
    scores = scaled(lapply(results, `[[`, "score")), scales = scaled(lapply(results, column_scale)),
    informations = scaled(lapply(results, `[[`, "information"))
  )
  if (!is.null(model$excess)) {
    # The variance of the working score is (H + excess) / dispersion^2.
    state$variances <- scaled(Map(`+`, lapply(results, `[[`, "information"), model$excess), 2)
    state$excess <- Map(`-`, state$variances, state$informations)
  }
  state$information <- information %||% pooled_blocks(model$layout, maps, state$informations)
  c(state, list(root = blocked_root(state$information, state$free)))
}

state_without_effects <- function(model, objectives) {
  random_state(model, objectives, c(model$theta, numeric(effect_count(model))))
}

effect_count <- function(model) model$layout$pooling$size - length(model$theta)

#' The blocked sum of a matrix for each pattern, with the standard effects' own precision
#' @noRd
pooled_blocks <- function(layout, maps, matrices) {
  pool_sums(layout$pooling, function(g) {
    list(sum = with_prior(block_matrix(layout$blocks[[g]], maps, matrices), layout$blocks[[g]]))
  })$sum
}

#' The working likelihood of one block, as a function of its coefficients
#' @noRd
block_objective <- function(block, maps, objectives, dispersion) {
  function(theta) {
    results <- vector("list", length(maps))
    results[block$patterns] <- Map(function(k, at) {
      objectives[[k]](linear_predictor(maps[[k]], theta[at]))
    }, block$patterns, block$places)
    block_result(block, maps, results, theta, dispersion)
  }
}

#' @param results List over the patterns: their objectives at the block's `theta`.
#' @noRd
block_result <- function(block, maps, results, theta, dispersion) {
  effects <- replace(theta, seq_along(block$fixed), 0)
  field <- function(name) {
    replace(results, block$patterns, lapply(results[block$patterns], `[[`, name))
  }
  list(
    value = sum(joined_field(results[block$patterns], "value")) / dispersion - sum(effects^2) / 2,
    score = block_score(block, maps, field("score")) / dispersion - effects,
    information = with_prior(block_matrix(block, maps, field("information")) / dispersion, block)
  )
}

#' The state at the mode of the working likelihood, starting from the model's last
#' @noRd
random_mode <- function(model, objectives) {
  maps <- pattern_maps(model, standard = TRUE)
  standard <- numeric(effect_count(model))
  standard[unlist(level_places(model$levels, model$layout$blocks))] <- unlist(lapply(
    model$levels, function(level) level$effects %*% covariance_power(level$covariance, -1 / 2)
  ))
  theta <- c(model$theta, standard)
  size <- length(theta)
  blocks <- lapply(model$layout$blocks, block_objective, maps, objectives, model$dispersion)
  found <- maximise(pooled_objective(model$layout$pooling, blocks), theta, list(
    fixed = ifelse(c(model$free, rep(TRUE, length(standard))), NA, theta), aliased = logical(size),
    lower = rep(-Inf, size), upper = rep(Inf, size), precision = mode_precision, is_costly = TRUE
  ))
  random_state(model, objectives, found$theta, found$information)
}

# A Newton step that would gain less than this is within 0.001 standard errors of the mode. It is
# still taken, as a well-measured effect has a score far smaller than its standard deviation.
mode_precision <- 1e-6

#' The model with the coefficients and the effects of a state
#' @noRd
with_mode <- function(model, state) {
  size <- length(model$theta)
  model$theta <- state$theta[seq_len(size)]
  model$levels <- Map(function(level, places, root) {
    replace(level, "effects", list(array(state$theta[size + places], dim(places)) %*% root))
  }, model$levels, level_places(model$levels, model$layout$blocks), state$roots)
  model
}

#' Alternate between the mode and a step for the covariance, until that no longer moves
#' @param round String: a name in `spread_precision`.
#' @return List of the `model`; and its `state`, `moments` and the covariance's `information`.
#' @noRd
settle_spread <- function(model, objectives, round) {
  share <- 1
  model$levels <- lapply(model$levels, replace, "step", NULL)
  for (turn in seq_len(most_spread_steps)) {
    state <- random_mode(model, objectives)
    model <- with_mode(model, state)
    moments <- spread_moments(model, state)
    information <- spread_information(model$layout$blocks, moments$blocks)
    if (turn == 1) check_spreads_apart(information)
    step <- scoring_step(model$levels, moments$score, information)
    is_settled <- mean(step * (information %*% step)) < spread_precision[[round]]^2
    if (is_settled || turn == most_spread_steps) break
    share <- step_share(share, step, model$levels, information)
    variances <- unit_means(model, lapply(moments$blocks, `[[`, "variance"))
    model$levels <- Map(rebased_level, stepped_levels(model$levels, step, share), variances)
  }
  if (!is_settled && round == "last") {
    caution("The spread of the random effects did not converge. Let fewer terms vary.", "random")
  }
  list(model = model, state = state, moments = moments$blocks, information = information)
}

check_spreads_apart <- function(information) {
  least_share <- 1e-8
  if (any(cpp_cholesky(information, least_share * diag(information))$skipped)) {
    fail(c(
      "The spreads in {.arg random} cannot be told apart: the data show only their sum, or never
       show two of the effects in one group.",
      i = "Let fewer terms vary, or give fewer levels."
    ), "no_spread")
  }
}

#' The model with each pattern's `excess` of score variance at its own coefficients
#'
#' The dispersion becomes the ratio of variance to information along the effects.
#' @param settled Result of `settle_spread()`.
#' @noRd
with_excess <- function(settled, study, objectives) {
  model <- settled$model
  state <- settled$state
  fits <- Map(function(spec, theta, result) {
    list(spec = spec, theta = theta, information = result$information)
  }, study$specs, state$thetas, state$results)
  model$excess <- each_pattern(fits, excess_variance, 1 / length(fits), label = "Summing pairs")
  plain <- replace(model, "dispersion", 1)
  plain$levels <- lapply(model$levels, function(level) {
    replace(level, "covariance", list(0 * level$covariance))
  })
  blocks <- spread_moments(plain, state_without_effects(plain, objectives))$blocks
  trace <- function(name) sum(vapply(blocks, function(own) sum(diag(own[[name]])), 0))
  replace(model, "dispersion", max(1, 1 + trace("excess") / trace("variance")))
}

#' The first estimate, with the coefficients of a result of `settle_spread()`
#'
#' Its information is the patterns' at their own coefficients, by which the integrals are judged.
#' @noRd
random_estimate <- function(start, settled, parts, objectives) {
  results <- settled$state$results
  sums <- pool_sums(start$problem$pooling, function(k) results[[k]][c("value", "information")])
  start$theta <- replace(settled$model$theta, is.na(start$theta), NA)
  start$problem[c("parts", "objectives")] <- list(parts, objectives)
  start$error <- NULL
  start[c("parts", "plain_value", "information", "pattern_theta", "settled")] <- list(
    parts, sums$value, sums$information, settled$state$thetas, settled
  )
  start
}

#' The blocks of a result of `settle_spread()`, as `subject_terms()` takes them
#' @noRd
random_units <- function(settled) {
  layout <- settled$model$layout
  state <- settled$state
  results <- Map(function(block, link) {
    theta <- state$theta[link$target]
    block_result(block, state$maps, state$results, theta, settled$model$dispersion)
  }, layout$blocks, layout$pooling$links)
  first <- vapply(layout$blocks, function(block) block$patterns[1], 0)
  list(pooling = layout$pooling, root = state$root, results = results, first = first)
}
