# Follows a penalty's path, and chooses a strength on it; see ?ppm_penalties.

# Each lambda is this share of the last, down to the least. A ridge's is in squared units.
path_steps <- list(sparse = c(share = 0.8, least = 0.4), ridge = c(share = 0.4, least = 0.02))

# The steps on the path end within this gain: far less than the criterion can tell apart.
path_precision <- 1e-3

# A path with many coefficients in play ends once its criterion has been above the best this often.
most_worse <- 3
many_coefficients <- 150

#' @return List of the `study` with its penalty, and `theta`; or `NULL` if none is to be chosen.
#' @noRd
choose_shrinkage <- function(problem, theta, args) {
  if (is.null(args[["penalty"]]) || !is.null(problem$study[["penalty"]])) {
    return(NULL)
  }
  groups <- shrinkage_groups(problem$study, args)
  if (!any(groups > 0)) {
    fail(c(
      "The {.arg penalty} has no coefficient to act on.",
      i = "It spares the intercept, and the terms in {.var marks} and {.var id} alone."
    ), "nothing_penalised")
  }
  rules <- problem$rules
  rules$fixed[groups > 0] <- 0
  null <- maximise(problem$objective, replace(theta, groups > 0, 0), rules)
  penalty <- new_penalty(problem, null, groups, args$penalty)
  lambdas <- sort(unique(args$lambda %||% default_lambdas(penalty, null)), decreasing = TRUE)
  penalty$information <- null$information <- NULL
  steps <- follow_path(problem, penalty, lambdas, null$theta, may_stop = is.null(args$lambda))
  path <- do.call(rbind, lapply(steps, `[[`, "facts"))
  best <- best_step(steps)
  penalty[c("lambda", "path", "thetas")] <- list(
    path$lambda[best], path, do.call(cbind, lapply(steps, `[[`, "theta"))
  )
  list(
    study = replace(problem$study, "penalty", list(penalty)),
    theta = resumed_coefs(steps[[best]]$theta, problem$rules)
  )
}

#' From where the penalty leaves next to nothing, to where it takes next to nothing
#' @noRd
default_lambdas <- function(penalty, null) {
  if (penalty$kind == "ridge") {
    steps <- path_steps$ridge
    top <- 10 * max(0, (penalty$information / penalty$weights^2)[penalty$groups > 0])
  } else {
    steps <- path_steps$sparse
    top <- (1 + 1e-6) * max(group_lengths(penalty, null$score, dual = TRUE))
  }
  top <- max(top, steps[["least"]])
  top * steps[["share"]]^seq(0, log(steps[["least"]] / top) / log(steps[["share"]]))
}

#' @param may_stop Flag: whether to leave out the end of a long path that is getting worse.
#' @return List with the `theta` and the `facts` of each strength.
#' @noRd
follow_path <- function(problem, penalty, lambdas, theta, may_stop) {
  problem$rules$precision <- path_precision
  report <- new_runner("Following the penalty's path")$report
  steps <- list()
  for (lambda in lambdas) {
    report(length(steps) / length(lambdas))
    penalty$lambda <- lambda
    problem <- with_penalties(problem, replace(problem$study, "penalty", list(penalty)))
    found <- maximise(problem$objective, resumed_coefs(theta, problem$rules), problem$rules)
    theta <- found$theta
    problem$rules$aliased <- is.na(theta)
    facts <- path_facts(problem, found)
    found <- NULL
    if (penalty$kind != "ridge") steps <- with_newer_criterion(steps, theta, facts)
    steps <- c(steps, list(list(theta = theta, facts = facts)))
    is_past_best <- length(steps) - best_step(steps) >= most_worse
    if (may_stop && is_past_best && facts$nonzero > many_coefficients) break
  }
  steps
}

#' The last of the steps with the least criterion
#' @noRd
best_step <- function(steps) {
  criteria <- vapply(steps, function(step) step$facts$criterion, 0)
  max(which(criteria == min(criteria)))
}

#' Steps that keep the same coefficients share a criterion, which the least shrunk gives best
#' @noRd
with_newer_criterion <- function(steps, theta, facts) {
  lapply(steps, function(step) {
    if (identical(step$theta == 0, theta == 0)) step$facts$criterion <- facts$criterion
    step
  })
}

path_facts <- function(problem, found) {
  penalty <- problem$study$penalty
  rules <- problem$rules
  shrunk <- penalty$groups > 0
  is_sparse <- !is.null(rules$sparsity)
  df <- effective_df(found, rules[setdiff(names(rules), "sparsity")])[shrunk]
  value <- found$plain_value + if (is_sparse) unshrinking_gain(found, rules$data) else 0
  price <- if (is_sparse) log(max(rules$data$n, exp(2))) else 2
  counts <- ifelse(which(shrunk) <= trend_size(problem$study), 1, pair_dispersion)
  data.frame(
    lambda = penalty$lambda, nonzero = sum(found$theta[shrunk] != 0, na.rm = TRUE), df = sum(df),
    maxlogpl = found$plain_value, criterion = -2 * value + price * sum(df * counts)
  )
}

#' About what the objective would gain if the coefficients that a penalty keeps were set free
#'
#' That is the gain of a Newton step. For a count, which is o in the data and is expected to be e,
#' the true gain o log(o / e) - o + e takes the place of the quadratic (o - e)^2 / 2e.
#' @noRd
unshrinking_gain <- function(found, data) {
  ratio <- ifelse(data$is_signed | data$squares == 0, data$total / (data$total - found$score), 1)
  ratio[!is.finite(ratio) | ratio < 0 | abs(ratio - 1) < 1e-3] <- NA
  share <- 2 * (ifelse(ratio > 0, ratio * log(ratio), 0) - ratio + 1) / (ratio - 1)^2
  score <- found$score * ifelse(is.na(share), 1, sqrt(pmax(share, 0)))
  sum((score * solve_blocked(found$information, score, found$free))[found$free]) / 2
}

#' What each coefficient adds to the degrees of freedom: 1 if it is free, less what a penalty takes
#'
#' That is its part of the trace of the inverse Hessian times the penalty's own. The length of a
#' group curves only across the group's direction.
#' @param estimate List of `theta`, `free` and the `information`, which has the quadratic penalty.
#' @noRd
effective_df <- function(estimate, rules) {
  bend <- group_curvature(rules$sparsity, estimate)
  curvature <- sparse_sum(list(rules$penalty, bend))
  columns <- which(estimate$free & diagonal_of(curvature) > 0)
  df <- 1 * estimate$free
  if (length(columns) == 0) {
    return(df)
  }
  root <- blocked_root(add_sparse(estimate$information, bend), estimate$free)
  rows <- shared_columns(root)[columns, , drop = FALSE]
  among <- sparse_columns(sparse_rows(curvature, columns), seq_along(df) %in% columns)
  replace(df, columns, 1 - rowSums(rows * sparse_times(among, rows)))
}

#' The Hessian of a sparsity's cost among the groups that are not zero; sparse
#' @noRd
group_curvature <- function(sparsity, estimate) {
  size <- length(estimate$theta)
  active <- which(estimate$free & is_shrunk(sparsity))
  members <- split(active, sparsity$groups[active] %||% integer())
  sparse_of_parts(lapply(members[lengths(members) > 1], function(columns) {
    map <- standardised(sparsity, diag(length(columns)), columns)
    b <- map %*% estimate$theta[columns]
    across <- (diag(length(b)) - tcrossprod(b) / sum(b^2)) / sqrt(sum(b^2))
    placed_entries(sparsity$lambda * crossprod(map, across %*% map), columns)
  }), size, size)
}
