# What the fits to one pattern and to several have in common.
#
# Both have the study's `theta`, the flags `free`, `drifting`, `held` and `moot`, the `information`,
# `maxlogpl` and any `penalty`. Each pattern of an mppm() has a fit of its own, in `fits`.

is_pooled <- function(fit) inherits(fit, "gpp_mppm")

pattern_fits <- function(fit) if (is_pooled(fit)) fit$fits else list(fit)

first_fit <- function(fit) pattern_fits(fit)[[1]]

#' The study that a fit was made for, as it was at the end
#' @noRd
fit_study <- function(fit) {
  study <- if (is_pooled(fit)) {
    shared <- fit[["study"]] %||% old_study(fit)
    c(list(specs = unname(lapply(fit$fits, `[[`, "spec"))), shared)
  } else {
    c(lone_study(fit$spec), list(cancelled = fit$spec[["cancelled"]]))
  }
  study$penalty <- fit[["penalty"]]
  study$levels <- fit[["levels"]]
  study
}

#' The `trend` and `groups` of an mppm() of format 1, which has a matrix for each pattern
#' @noRd
old_study <- function(fit) {
  spec <- fit$fits[[1]]$spec
  p <- length(spec$trend$names)
  q <- interaction_size(spec$interaction)
  groups <- same_groups(length(fit$fits))
  if (length(fit$theta) > p + q) {
    first <- seq(p + 1, length(fit$theta), by = q)
    design <- do.call(rbind, lapply(fit$maps, function(map) map[p + 1, first]))
    own <- nchar(coef_layout(spec$interaction)$name[1])
    groups <- list(
      weights = design, to_user = diag(length(first)), constant = numeric(length(first)),
      suffix = substring(rownames(fit$to_user)[first], own + 1)
    )
  }
  list(trend = lone_study(spec)$trend, groups = groups)
}

#' How the patterns' coefficients follow from a fit's, with the blocks that its information has
#' @noRd
fit_pooling <- function(fit) {
  study_pooling(fit_study(fit), as_blocked(fit$information)$shared)
}

#' The fit, with its information in blocks as a pooling makes them
#' @noRd
check_any_fit <- function(fit, arg = deparse1(substitute(fit))) {
  if (!is_pooled(fit)) {
    return(check_fit(fit, arg))
  }
  if (!fit_pooling(check_format(fit))$is_lone && is.matrix(fit$information)) {
    count <- length(fit$fits)
    fit$information <- replace(as_blocked(fit$information), c("own", "blocks", "sides"), list(
      rep(list(integer()), count), rep(list(matrix(0, 0, 0)), count),
      rep(list(matrix(0, 0, length(fit$theta))), count)
    ))
  }
  fit
}

#' The sparse matrix from a study's internal coefficients to those that `coef()` reports
#' @noRd
reported_map <- function(study) sparse_rows(study_to_user(study), study_reported(study))

reported_names <- function(study) study_names(study)[study_reported(study)]

#' Which reported coefficients are touched by some flagged internal ones
#'
#' In the trend, an internal coefficient that is set aside stands for the reported one in its place.
#' @noRd
reported_flags <- function(study, flags) {
  if (ncol(study$groups$weights) > 1) {
    touched <- linear_predictor(absolute(study_to_user(study)), 1 * flags) > 0
    flags <- ifelse(trend_flags(study, flags), flags, touched)
  }
  flags[study_reported(study)]
}

study_coef <- function(study, theta) {
  coefs <- linear_predictor(reported_map(study), theta)
  coefs[is.nan(coefs) | reported_flags(study, is.na(theta))] <- NA
  stats::setNames(coefs, reported_names(study))
}

#' Flags for the reported coefficients that have no standard error
#' @noRd
lacks_error <- function(fit, study = fit_study(fit)) {
  is_reference <- study[["cancelled"]] %||% FALSE
  reported_flags(study, (!fit$free & !is_reference) | fit$drifting) |
    !is.finite(study_coef(study, fit$theta))
}

#' The covariance of some combinations of the internal coefficients
#' @param map Sparse matrix.
#' @param covariance Result of `covariance_of()`.
#' @noRd
mapped_covariance <- function(map, covariance) {
  used <- seq_len(map$width) %in% (map$column + 1L)
  map <- sparse_columns(map, used)
  inner <- covariance(which(used))
  if (identical(map, sparse_diagonal(rep(1, sum(used))))) inner else sparse_sandwich(map, inner)
}

#' The `penalty` and `sparsity` that a fit had
#' @noRd
fit_rules <- function(fit) {
  study <- fit_study(fit)
  list(penalty = study_penalty(study), sparsity = if (has_sparsity(study)) study$penalty)
}

#' The number of coefficients, counting penalised ones by their effect
#' @noRd
model_df <- function(fit) {
  rules <- fit_rules(fit)
  counted <- !is.na(fit$theta) & study_reported(fit_study(fit))
  penalised <- counted & (diagonal_of(rules$penalty) > 0 | is_shrunk(rules$sparsity))
  if (!any(penalised)) {
    sum(counted)
  } else {
    sum(counted & !penalised, effective_df(fit, rules)[penalised])
  }
}

#' Whether any of a fit's coefficients is under a penalty
#' @noRd
has_penalty <- function(fit) {
  !is.null(fit[["penalty"]]) || length(study_penalty(fit_study(fit))$value) > 0
}
