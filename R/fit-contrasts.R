# Which contrasts the conditional method identifies.
#
# Whatever multiplies every type's intensity alike cancels. So does one level of each multitype
# Strauss term: adding c to all its coefficients adds c times the count of neighbours to every type.
# In each such direction one coefficient, the reference, is held at 0 and is not reported.

# A pair can be the reference if the data have this share of what they have of the commonest. A
# rare pair may have no finite estimate, and then no contrast with it has one.
least_reference_share <- 0.1

#' The sets of the interaction's coefficients whose common level might cancel
#' @param total Numeric: the data's total of each of the study's columns.
#' @return List of integer vectors, each with its reference first.
#' @noRd
level_sets <- function(study, total) {
  interaction <- first_spec(study)$interaction
  component <- coef_layout(interaction)$component
  if (length(component) == 0) {
    return(list())
  }
  pairs <- coef_pairs(interaction)
  pair <- paste(component, pairs$from, pairs$to, sep = "\r")
  seen <- matrix(abs(total[!trend_flags(study, total)]), length(pair))
  rare <- scarce_types(study)
  seen <- rowsum(seen, pair)[pair, , drop = FALSE] * !(pairs$from %in% rare | pairs$to %in% rare)
  # A fit to simulated data keeps the references of the fit that it is compared with.
  earlier <- rep_len(utils::tail(first_spec(study)[["cancelled"]], length(pair)) %||% FALSE,
    length(pair))
  # A pair's curve has several coefficients, and each has a level of its own.
  place <- stats::ave(seq_along(pair), pair, FUN = seq_along)
  sets <- lapply(split_indices(paste(component, place)), function(own) {
    first <- c(which(earlier[own]), reference_pair(seen[own, , drop = FALSE]))[1]
    c(own[first], own[-first])
  })
  starts <- trend_size(study) + (seq_len(ncol(seen)) - 1) * length(pair)
  do.call(c, lapply(starts, function(start) lapply(sets, `+`, start)))
}

#' The types that have very few points, unless all have
#' @noRd
scarce_types <- function(study) {
  counts <- Reduce(`+`, lapply(study$specs, function(spec) table(spec$X$marks)))
  names(counts)[counts <= few_points & any(counts > few_points)]
}

#' The first pair that is common in every group of patterns
#' @param seen Matrix of counts: pairs by groups.
#' @noRd
reference_pair <- function(seen) {
  shares <- seen / rep(pmax(apply(seen, 2, max), 1e-300), each = nrow(seen))
  merit <- apply(shares, 1, min)
  if (all(merit == 0)) merit <- rowSums(shares)
  which(merit >= least_reference_share * max(merit))[1]
}

set_references <- function(sets) vapply(sets, `[`, 0, 1)

#' The order in which to seek aliases, so that they fall on the references
#' @noRd
conditional_order <- function(study, total) {
  references <- set_references(level_sets(study, total))
  c(setdiff(seq_along(total), references), references)
}

#' The estimate, in which the references are `cancelled`
#'
#' A coefficient stays `NA` if its column is zero for every type at every point, or repeats others
#' even before anything cancels.
#' @noRd
finish_conditional <- function(estimate) {
  sets <- level_sets(estimate$study, estimate$total)
  estimate <- without_penalised_levels(estimate, sets)
  columns <- seq_along(estimate$theta)
  may_cancel <- trend_flags(estimate$study, columns) | columns %in% set_references(sets)
  # A sparse penalty sets to zero, and not aside, what cancels on its own.
  is_shared <- blocked_diagonal(estimate$information) <= alias_share * estimate$scale
  is_idle <- estimate$theta %in% 0 & is_shared
  cancelled <- may_cancel & (is.na(estimate$theta) | is_idle) & !estimate$moot & estimate$scale > 0
  cancelled <- cancelled & !repeated_columns(estimate, cancelled & !is_shared)
  cancelled[attr(estimate$study[["levels"]], "references")] <- TRUE
  estimate$theta[cancelled] <- 0
  study <- replace(estimate$study, "cancelled", list(cancelled))
  estimate$study <- with_specs(study, estimate$problem$pooling$links, f = function(spec, link) {
    replace(spec, "cancelled", list(!linked_flags(link, !cancelled)))
  })
  if (has_sparsity(study)) estimate else with_vague_flags(estimate)
}

#' Flags for those `suspects` in the trend that are combinations of other columns for every type
#' @noRd
repeated_columns <- function(estimate, suspects) {
  is_trend <- trend_flags(estimate$study, suspects)
  suspects <- suspects & is_trend
  if (!any(suspects)) {
    return(suspects)
  }
  moments <- pool_sums(estimate$problem$pooling, function(k) {
    design <- estimate$parts[[k]]$design
    list(second = design_integrals(design, pattern_coefs(estimate, k), centred = FALSE)$second)
  })$second
  suspects & blocked_aliases(moments, which(is_trend & (estimate$free | is.na(estimate$theta))))
}

#' The estimate, less the levels that a quadratic penalty alone has set
#'
#' The study gets those directions as its `levels`, along which `study_penalty()` is then flat.
#' @noRd
without_penalised_levels <- function(estimate, sets) {
  penalised <- diagonal_of(estimate$problem$rules$penalty) > 0
  if (!any(penalised) || has_sparsity(estimate$study)) {
    return(estimate)
  }
  plain <- estimate$problem$objective(or_zero(estimate$theta))
  trend <- which(trend_part(estimate$study, estimate$free & plain$scale > 0))
  levels <- idle_directions(plain, trend, Filter(function(set) all(penalised[set]), sets))
  references <- attr(levels, "references")
  if (length(references) == 0) {
    return(estimate)
  }
  shifted <- function(theta) {
    theta - levels %*% solve(levels[references, , drop = FALSE], theta[references, , drop = FALSE])
  }
  estimate$theta <- drop(shifted(as.matrix(estimate$theta)))
  estimate$free[references] <- FALSE
  study <- replace(estimate$study, "levels", list(levels))
  if (!is.null(study[["penalty"]])) study$penalty$thetas <- shifted(study$penalty$thetas)
  estimate$information <- add_sparse(plain$information, study_penalty(study))
  replace(estimate, "study", list(study))
}

#' The directions without information: among the `trend` columns, and along the levels of `sets`
#' @param plain The objective's result, without a penalty.
#' @return Matrix with a column for each, and the attribute `references`.
#' @noRd
idle_directions <- function(plain, trend, sets) {
  information <- as_blocked(plain$information)
  is_idle <- function(set) {
    at <- match(set, information$shared)
    sum(information$core[at, at]) <= alias_share * length(set) * sum(plain$scale[set])
  }
  sets <- Filter(is_idle, sets)
  null <- blocked_null(information, trend, column_scale(plain))$null
  columns <- seq_along(plain$scale)
  levels <- vapply(sets, function(set) 1 * (columns %in% set), numeric(length(columns)))
  structure(cbind(null, levels), references = c(attr(null, "columns"), set_references(sets)))
}

#' The least of a quadratic penalty over some directions, as a function of the rest
#' @param penalty Sparse matrix S.
#' @param levels Matrix N, or `NULL`.
#' @return S - S N (N' S N)^-1 N' S.
#' @noRd
flattened_penalty <- function(penalty, levels) {
  if (is.null(levels)) {
    return(penalty)
  }
  pulls <- sparse_times(penalty, levels)
  columns <- which(rowSums(pulls != 0) > 0)
  taken <- square_of(pulls[columns, , drop = FALSE] %*% inverse_root(crossprod(levels, pulls)))
  size <- penalty$width
  sparse_sum(list(penalty, sparse_of_parts(list(placed_entries(-taken, columns)), size, size)))
}

#' The estimate, in which all the coefficients that the data leave open count as `drifting`
#'
#' Where some coefficients run away, they come to predict the types of some points for certain.
#' Those points then say nothing of any other coefficient, and one that rested on them is open too.
#' @noRd
with_vague_flags <- function(estimate) {
  # Along a vague direction, the standard error of the log odds is above 30.
  least_information <- 1e-3
  least_part <- 0.01
  is_alias <- is.na(estimate$theta) & !estimate$moot & estimate$scale > 0 &
    !trend_flags(estimate$study, estimate$theta)
  if (!any(estimate$drifting | is_alias)) {
    return(estimate)
  }
  spread <- column_spread(estimate, estimate$problem$rules$data)
  found <- blocked_null(
    estimate$information, c(which(estimate$free), which(is_alias)),
    pmax(column_scale(estimate), least_information * spread^2 / alias_share),
    cancelled = column_scale(estimate) - blocked_diagonal(estimate$information)
  )
  sizes <- abs(found$null) * spread
  takes_part <- colSums(t(sizes) > least_part * apply(sizes, 2, max)) > 0
  estimate$held <- estimate$free & seq_along(spread) %in% c(found$own, attr(found$null, "columns"))
  estimate$drifting <- estimate$free & (estimate$drifting | takes_part | estimate$held)
  estimate
}

#' Flags for the coefficients of the first pattern's interaction that cancel with their whole term
#' @noRd
cancels_whole <- function(spec) {
  component <- coef_layout(spec$interaction)$component
  cancelled <- utils::tail(spec[["cancelled"]] %||% logical(length(component)), length(component))
  !component %in% component[!cancelled]
}
