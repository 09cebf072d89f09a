#' Penalised fits
#'
#' With many types there are more pairs than the data can speak for. Given a `penalty`, [ppm()] and
#' [mppm()] maximise the log pseudolikelihood less
#' * `"lasso"`: \eqn{\lambda \sum_j w_j |\theta_j|}, which sets most coefficients to zero;
#' * `"group"`: \eqn{\lambda \sum_g \sqrt{|g|} \|w_g \theta_g\|}, which does so for a pair of types
#'   at all its ranges together, and for all the columns of a term of the trend;
#' * `"ridge"`: \eqn{\lambda \sum_j w_j^2 \theta_j^2 / 2}, which shrinks them all, so that a pair
#'   that was never seen has a finite estimate.
#'
#' The methods `"mpl"`, `"logi"` and `"conditional"` take a penalty. It spares the intercept, and
#' the terms in `marks` and `id` alone.
#'
#' @section Weights:
#' Let \eqn{H_j} be the information for \eqn{\theta_j} when all the penalised coefficients are zero,
#' less what the spared ones take of it. For the lasso and the groups \eqn{w_j = \sqrt{H_j}} in the
#' trend and \eqn{\sqrt{1 + H_j}} in the interaction, so \eqn{\lambda} is a threshold in standard
#' errors. The columns of a term in a group are made orthogonal too, so the reference level of a
#' factor does not matter, unless it is crossed with another penalised term. For the ridge
#' \eqn{w_j = \sqrt{H_j / n}} in the trend, the spread of the covariate, and 1 in the interaction.
#' So it does not fill in a term of the trend of which the data say nothing.
#'
#' @section Choice of strength:
#' The fit follows a falling path of `lambda`, each estimate starting from the last, and takes the
#' one with the least \eqn{-2 \log PL + k \, df}. The degrees of freedom count twice in the
#' interaction, as a pseudolikelihood meets each pair from both ends.
#'
#' For the ridge, \eqn{k = 2} and they are the effective ones. For the others \eqn{k = \log n}, they
#' are the coefficients kept, and \eqn{PL} is about what those would reach with no penalty. So the
#' choice aims at the right zeros, and the estimates that it keeps are shrunk. To aim at prediction,
#' score the path with [cross_validate()].
#'
#' If a pass over the integral takes seconds, the weights and the path come from `method = "logi"`
#' with a fixed seed. Only the chosen strength is then fitted on the converged integral.
#'
#' @section Standard errors:
#' A lasso or group estimate has none, since the data chose its zeros; use [bootstrap_ppm()], or the
#' ridge. Those of the ridge treat the penalty as a prior.
#'
#' @return The fit's entry `penalty` has the `kind`, the chosen `lambda` and the `weights`. Its
#'   `path` is a data frame of each `lambda`, with the count of `nonzero` penalised coefficients,
#'   `df`, `maxlogpl` and `criterion`; its `coefficients` have a column for each.
#' @references Daniel, J., Horrocks, J. and Umphrey, G. J. (2018) Penalized composite likelihoods
#'   for inhomogeneous Gibbs point process models. *Computational Statistics and Data Analysis* 124,
#'   104-116.
#'
#'   Rajala, T., Murrell, D. J. and Olhede, S. C. (2018) Detecting multivariate interactions in
#'   spatial point patterns with Gibbs models and variable selection. *Applied Statistics* 67,
#'   1237-1273.
#' @examples
#' gamma <- matrix(1, 4, 4)
#' gamma[1, 2] <- gamma[2, 1] <- 0.2
#' X <- rmh(list(
#'   cif = "straussm", par = list(beta = rep(200, 4), gamma = gamma, radii = 0.04), w = square(1)
#' ))
#' fit <- ppm(X ~ marks, MultiStrauss(0.04), penalty = "lasso")
#' fit
#' fit$penalty$path
#' @name ppm_penalties
NULL

check_penalty_args <- function(args) {
  if (is.null(args[["penalty"]]) || identical(args$penalty, "none")) {
    stray <- names(Filter(length, args[intersect(c("penalise", "lambda"), names(args))]))
    if (length(stray) > 0) fail("{.arg {stray}} do{?es/} not apply without a {.arg penalty}.")
    return(replace(args, "penalty", list(NULL)))
  }
  args$penalty <- check_choice(args$penalty, c("lasso", "ridge", "group"), "penalty")
  if (!is.null(args$penalise)) {
    check_choice(args$penalise, c("interaction", "trend", "both"), "penalise")
  }
  lambda <- args$lambda
  is_valid <- is.numeric(lambda) && length(lambda) > 0 && all(is.finite(lambda) & lambda > 0)
  if (!is.null(lambda) && !is_valid) {
    fail_argument(lambda, "lambda", "one or more positive numbers")
  }
  if (!args$method %in% c("mpl", "logi", "conditional")) {
    fail("A {.arg penalty} does not apply to method {.val {args$method}}.")
  }
  if (length(open_parameters(args$interaction)) > 0) fail_penalised_search()
  args
}

fail_penalised_search <- function() {
  fail(c(
    "A profile cannot choose a parameter under a {.arg penalty}, which differs for each value.",
    i = "Compare the fits with {.fn cross_validate}, or give several ranges in a {.fn Hybrid}."
  ))
}

#' Whether the penalty is on the `trend`, and on the `interaction`
#' @param interaction Prepared.
#' @noRd
penalised_parts <- function(args, interaction) {
  usual <- if (anyNA(coef_layout(interaction)$fixed)) "interaction" else "trend"
  parts <- if (!is.null(args[["penalty"]])) args$penalise %||% usual
  list(trend = any(parts != "interaction"), interaction = any(parts != "trend"))
}

#' The group of each coefficient, from 1; 0 if it is spared
#' @noRd
shrinkage_groups <- function(study, args) {
  spec <- first_spec(study)
  parts <- penalised_parts(args, spec$interaction)
  groups <- numeric(study_size(study))
  if (parts$trend) {
    plain <- seq_along(study$trend$assign)
    groups[plain] <- penalty_groups(spec$trend, args$penalty, study$trend$assign)
  }
  if (parts$interaction) {
    own <- pair_groups(spec$interaction, args$penalty)
    copy <- rep(seq_len(ncol(study$groups$weights)) - 1, each = length(own))
    is_own <- !trend_flags(study, groups)
    groups[is_own] <- (own > 0) * (trend_size(study) + copy * length(own) + own)
  }
  match(groups, unique(c(0, groups))) - 1
}

#' The same within an interaction. A group is a pair of types, or a component that has none.
#' @noRd
pair_groups <- function(interaction, penalty) {
  layout <- coef_layout(interaction)
  pairs <- coef_pairs(interaction)
  pair <- paste(pmin(pairs$from, pairs$to), pmax(pairs$from, pairs$to), sep = "\r")
  key <- ifelse(is.na(pairs$from), layout$component, pair)
  groups <- if (penalty == "group") match(key, key) else seq_along(key)
  groups * is.na(layout$fixed)
}

has_sparsity <- function(study) isTRUE(study[["penalty"]]$kind != "ridge")

#' The penalty that `args` asks for, with no strength yet
#' @param null The estimate at which all the penalised coefficients are zero.
#' @param groups Result of `shrinkage_groups()`.
#' @noRd
new_penalty <- function(problem, null, groups, kind) {
  # A covariate that the spared terms explain to this share has nothing to add.
  least_share <- 1e-12
  shrunk <- groups > 0
  reduced <- eliminate_blocks(null$information, null$free | shrunk)
  is_own <- shrunk[reduced$shared]
  columns <- reduced$shared[is_own]
  taken <- spared_part(reduced$core, is_own)$cross
  whole <- column_scale(null)[columns]
  left <- pmax(diag(reduced$core)[is_own] - colSums(taken^2), least_share * whole, 1e-300)
  is_trend <- columns <= trend_size(problem$study)
  squares <- if (kind == "ridge") {
    ifelse(is_trend, left / max(1, problem$rules$data$n), 1)
  } else {
    left + !is_trend
  }
  # The columns of an empty type or level do not count towards their term's size.
  size <- pmax(tabulate(groups[columns[whole > 0 | !is_trend]], max(groups)), 1)[groups[columns]]
  weights <- replace(rep(1, length(groups)), columns, sqrt(size * squares))
  # A ridge weighs a covariate by its spread. One that has none is left to be found an alias.
  if (kind == "ridge") groups[columns[is_trend & left <= pmax(alias_share * whole, 1e-300)]] <- 0
  penalty <- list(kind = kind, groups = groups, weights = weights)
  bent <- Filter(function(own) length(own) > 1 && is_trend[own[1]], split_indices(groups[columns]))
  penalty$bends <- lapply(bent, function(own) {
    m <- reduced$core[which(is_own)[own], which(is_own)[own]] -
      crossprod(taken[, own, drop = FALSE])
    m <- m / tcrossprod(sqrt(left[own]))
    diag(m) <- 1 + least_share
    list(columns = columns[own], to_standard = raised_factor(m))
  })
  c(penalty, list(information = replace(0 * groups, columns, left)))
}
