# Chooses the smoothness of penalised potentials, by the Fellner-Schall update (Wood and Fasiolo
# 2017), which maximises an approximate marginal likelihood.

least_smoothing <- 1e-4

# The penalty is a prior that draws a potential to zero. It must leave some coefficient this
# standard deviation. Without that, weak data would choose a prior so tight that the band had no
# width.
least_prior_spread <- 1

# The choice is settled when no potential's degrees of freedom move by more than this.
settled_df <- 0.02

#' The penalised potentials of a study
#' @return List, each with its `component` and `number` within it; its `columns`, over all the
#'   groups; its `matrix` and `strength`; and whether that `is_given`.
#' @noRd
rough_blocks <- function(study) {
  interaction <- first_spec(study)$interaction
  each <- ask_each(interaction, "roughness")
  if (all(lengths(each) == 0)) {
    return(list())
  }
  component <- study_values(study, 0, coef_layout(interaction)$component)
  groups <- ncol(study$groups$weights)
  do.call(c, lapply(which(lengths(each) > 0), function(i) {
    own <- each[[i]]
    columns <- which(component == i)
    number <- rep_len(rep(seq_along(own$strengths), each = nrow(own$matrix)), length(columns))
    lapply(seq_along(own$strengths), function(k) {
      list(
        component = i, number = k, columns = columns[number == k], strength = own$strengths[k],
        matrix = kronecker(diag(groups), own$matrix), is_given = own$is_given
      )
    })
  }))
}

with_strengths <- function(study, blocks) {
  components <- vapply(blocks, `[[`, 0, "component")
  strengths <- vapply(blocks, `[[`, 0, "strength")
  with_specs(study, function(spec) {
    for (i in unique(components)) {
      spec$interaction$components[[i]]$par$strengths <- strengths[components == i]
    }
    spec
  })
}

#' @return List of the `study` with its strengths, and `theta`; or `NULL` if none is to be chosen.
#' @noRd
choose_smoothing <- function(problem, theta, args) {
  most_rounds <- 40
  rough_precision <- 1e-4
  blocks <- Filter(function(block) !block$is_given, rough_blocks(problem$study))
  if (length(blocks) == 0 || !is.null(problem$study[["penalty"]])) {
    return(NULL)
  }
  problem$rules$precision <- rough_precision
  df <- Inf
  for (round in seq_len(most_rounds)) {
    found <- maximise(problem$objective, theta, problem$rules)
    theta <- resumed_coefs(found$theta, problem$rules)
    before <- df
    blocks <- smoother_blocks(blocks, found)
    df <- vapply(blocks, `[[`, 0, "df")
    if (all(abs(df - before) < settled_df)) break
    problem <- with_penalties(problem, with_strengths(problem$study, blocks))
  }
  list(study = problem$study, theta = theta)
}

#' The blocks with their effective `df` at an estimate, and the next strengths
#' @noRd
smoother_blocks <- function(blocks, found) {
  most_factor <- 30
  columns <- unlist(lapply(blocks, `[[`, "columns"))
  inverse <- colour_blocked(blocked_root(found$information, found$free), wanted = columns)
  lapply(blocks, function(block) {
    own <- match(block$columns, columns)
    theta <- or_zero(found$theta[block$columns])
    taken <- block$strength * sum(inverse[own, own] * block$matrix)
    block$df <- sum(found$free[block$columns]) - taken
    wanted <- pair_dispersion * max(block$df, 1e-8) / sum(theta * block$matrix %*% theta)
    wanted <- clamp(wanted, block$strength / most_factor, block$strength * most_factor)
    most <- pair_dispersion * max(diag(solve(block$matrix))) / least_prior_spread^2
    replace(block, "strength", clamp(wanted, least_smoothing, most))
  })
}
