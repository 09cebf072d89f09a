# Poses and solves the maximisation for a study's designs. Each is that of a GLM, so Newton's method
# here is iteratively reweighted least squares.
#
# A *part* is one pattern's share: its `spec`, `data` (from `data_totals()`) and `design`.

# A pseudolikelihood counts each pair from both ends, so the variance of an interaction's score is
# about this many times its information.
pair_dispersion <- 2

#' What is known of the coefficients before fitting
#' @param valid Flag: keep the interaction's within its valid range.
#' @return Rules for `maximise()`, with a `start`; and the `constant`, which adds 1 everywhere.
#' @noRd
coef_rules <- function(study, valid = FALSE) {
  layout <- coef_layout(first_spec(study)$interaction)
  is_packed <- function(spec) all(own_hard_cores(spec$interaction, layout$start) > 0)
  valid <- valid && has_plain_groups(study) && !all(vapply(study$specs, is_packed, NA))
  bound <- function(own, none) study_values(study, none, if (valid) own else rep(none, length(own)))
  constant <- study$trend$constant
  list(
    start = c(numeric(trend_size(study)), outer(layout$start, study$groups$constant)),
    fixed = study_values(study, NA, layout$fixed), lower = bound(layout$lower, -Inf),
    upper = bound(layout$upper, Inf), penalty = study_penalty(study),
    sparsity = if (isTRUE(study[["penalty"]]$kind != "ridge")) study$penalty,
    constant = if (!is.null(constant)) study_values(study, constant, 0 * layout$start)
  )
}

#' The sparse matrix of the quadratic penalties: smooth terms, smooth potentials and a ridge
#' @noRd
study_penalty <- function(study) {
  size <- study_size(study)
  trend <- first_spec(study)$trend
  smooths <- lapply(rough_blocks(study), function(block) {
    placed_entries(block$strength * block$matrix, block$columns)
  })
  if (!is.null(trend$penalty)) {
    smooths <- c(smooths, list(placed_entries(trend$penalty, trend_columns(trend))))
  }
  penalty <- sparse_of_parts(smooths, size, size)
  ridge <- study[["penalty"]]
  if (identical(ridge$kind, "ridge")) {
    diagonal <- ridge$lambda * ridge$weights^2 * (ridge$groups > 0)
    penalty <- sparse_sum(list(penalty, sparse_diagonal(diagonal)))
  }
  flattened_penalty(penalty, study[["levels"]])
}

#' One pattern's objective, as `maximise()` takes it; it remembers its last result
#' @noRd
part_objective <- function(part) {
  force(part)
  last <- NULL
  function(theta) {
    if (!identical(theta, last$theta)) {
      last <<- NULL
      free_memory(length(theta)^2)
      last <<- list(theta = theta, result = part_result(part, theta))
    }
    last$result
  }
}

part_result <- function(part, theta) {
  data <- part$data
  sums <- design_integrals(part$design, theta)
  if (!is.null(part$rows)) sums <- with_logistic_data(sums, part, theta)
  result <- list(
    value = linear_predictor(t(data$total), theta) + data$offset - sums$total,
    score = data$total - sums$first, information = sums$second
  )
  result$scale <- sums$scale
  result
}

#' The maximisation for some parts
#' @param args List with `emend` and `method`, and perhaps a `penalty`.
#' @return List of the `study`, `parts`, `pooling`, each part's `objectives` and their sum, the
#'   `objective`; the `rules`; and the flags `moot` of `fix_infinite()`.
#' @noRd
pose_problem <- function(study, parts, args) {
  # A model of the types alone is valid whatever its coefficients.
  is_relative <- identical(args$method, "conditional")
  rules <- coef_rules(study, args$emend && !is_relative)
  penalised <- shrinkage_groups(study, args) > 0 | diagonal_of(rules$penalty) > 0
  pooling <- study_pooling(study, which(penalised))
  rules$data <- pooled_data(parts, pooling)
  if (is_relative) rules$order <- conditional_order(study, rules$data$total)
  infinite <- fix_infinite(rules, rules$data$squares == 0 & !penalised, function(theta, wanted) {
    pooled_extents(parts, pooling, theta, wanted)
  })
  rules$fixed <- infinite$fixed
  objectives <- lapply(parts, part_objective)
  list(
    study = study, parts = parts, pooling = pooling, objectives = objectives, rules = rules,
    objective = pooled_objective(pooling, objectives), moot = infinite$moot
  )
}

#' What the data of all the patterns say of each column
#' @noRd
pooled_data <- function(parts, pooling) {
  data <- lapply(parts, `[[`, "data")
  sums <- pool_sums(pooling, function(k) list(total = data[[k]]$total, scale = data[[k]]$squares))
  sizes <- pooling
  sizes$links <- lapply(pooling$links, function(link) {
    replace(link, "weight", list(abs(link$weight)))
  })
  size <- pool_sums(sizes, function(k) data[[k]]["size"])$size
  sizes$links <- lapply(pooling$links, function(link) replace(link, "weight", 1))
  list(
    n = sum(vapply(data, `[[`, 0, "n")), total = sums$total, squares = sums$scale,
    entries = pool_sums(sizes, function(k) data[[k]]["entries"])$entries,
    is_signed = size > 0 & abs(sums$total) > 0.999 * size
  )
}

#' The problem with the penalties that `study` now has
#' @noRd
with_penalties <- function(problem, study) {
  problem$study <- study
  problem$rules[c("penalty", "sparsity")] <- coef_rules(study)[c("penalty", "sparsity")]
  problem
}

#' @return Result of `maximise()`, with flags `moot`, `aside` and `held`, and the data's `total`.
#' @noRd
solve_problem <- function(problem, theta) {
  found <- maximise_within_reason(problem, theta)
  found$held <- held_columns(found, add_sparse(data_cross(problem), problem$rules$penalty))
  c(found, list(moot = problem$moot | found$aside, total = problem$rules$data$total))
}

data_cross <- function(problem, weight = function(k, rows) 1) {
  pool_sums(problem$pooling, function(k) {
    rows <- problem$parts[[k]]$rows %||% spec_rows(problem$parts[[k]]$spec)
    list(cross = sparse_cross(rows$x, weight(k, rows)))
  })$cross
}

#' `warm` if it is usable, or else the rules' start; at the levels that expect the data's counts
#' @noRd
starting_point <- function(problem, warm) {
  rules <- problem$rules
  theta <- ifelse(is.na(rules$fixed), rules$start, rules$fixed)
  expected <- NULL
  if (!is.null(warm)) {
    warm <- resumed_coefs(warm, rules)
    expected <- expected_points(problem, warm)
    if (is.finite(log(sum(expected)))) theta <- warm else expected <- NULL
  }
  if (is.null(rules$constant) || rules$data$n == 0) {
    return(theta)
  }
  by_type <- is.null(expected) && !is.null(first_spec(problem$study)$trend[["split"]]$entries)
  expected <- expected %||% expected_points(problem, theta)
  if (isTRUE(sum(expected) == 0)) fail_no_room()
  theta <- theta + log(rules$data$n / sum(expected)) * rules$constant
  if (by_type) theta + level_shifts(problem, expected * rules$data$n / sum(expected)) else theta
}

resumed_coefs <- function(warm, rules) {
  start <- ifelse(is.na(rules$fixed), rules$start, rules$fixed)
  clamp(ifelse(is.finite(warm) & is.na(rules$fixed), warm, start), rules$lower, rules$upper)
}

#' The points that are expected: a matrix of types by patterns
#' @noRd
expected_points <- function(problem, theta) {
  do.call(cbind, Map(function(part, link) {
    type_totals(part$design, linked_coefs(link, theta))
  }, problem$parts, problem$pooling$links))
}

#' The change that best brings each type in each pattern to its count, by least squares
#'
#' Newton's method would lower a rare type's level by only 1 in each step.
#' @noRd
level_shifts <- function(problem, expected) {
  least_count <- 0.3
  sums <- pool_sums(problem$pooling, function(k) {
    layout <- problem$parts[[k]]$design$layout
    regressor <- rep(seq_len(layout$basis + layout$features), layout$types)
    rows <- sparse_rows(layout$map, regressor <= layout$basis)
    count <- pmax(problem$parts[[k]]$data$counts, least_count) * (expected[, k] > 0)
    shift <- ifelse(count > 0, log(count / expected[, k]), 0)
    weight <- rep(count, each = layout$basis)
    list(
      score = sparse_total(rows, weight * c(outer(seq_len(layout$basis) == 1, shift))),
      information = sparse_cross(rows, weight)
    )
  })
  rules <- problem$rules
  open <- is.na(rules$fixed) & trend_flags(problem$study, rules$fixed) &
    diagonal_of(rules$penalty) == 0 & rules$data$squares > 0
  open <- open & !blocked_aliases(sums$information, which(open))
  solve_blocked(sums$information, sums$score, open)
}

fail_no_room <- function() {
  fail(c(
    "The estimate does not exist: no new point could lie anywhere in the
     domain, so the intensity would be infinite.",
    i = "Use a shorter interaction distance or a narrower border."
  ), "no_estimate")
}
