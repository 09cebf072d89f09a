# The covariance of a fit's internal coefficients, for one pattern or several.

#' A function from some coefficients to their covariance; zero for those that are not free
#' @noRd
covariance_of <- function(fit) {
  if (has_sparsity(fit)) {
    fail(c(
      "A {fit$penalty$kind} estimate has no standard errors, as the data chose its zeros.",
      i = "Use {.code penalty = \"ridge\"}; or for one pattern, {.fn bootstrap_ppm}."
    ), "penalty")
  }
  warn_of_heterogeneity(fit)
  if (has_subjects(fit)) {
    return(function(wanted) subject_covariance(fit$subjects, unit_rows(wanted, length(fit$theta))))
  }
  if (has_random(fit)) {
    return(random_covariance(fit))
  }
  whole <- fit[["covariance"]] %||% if (first_fit(fit)$args$method == "tf") tf_covariance(fit)
  if (!is.null(whole)) {
    return(function(wanted) whole[wanted, wanted, drop = FALSE])
  }
  if (is_poisson(first_fit(fit)$spec$interaction) && is.null(first_fit(fit)$dummy)) {
    return(hessian_covariance(fit))
  }
  sandwich_covariance(fit)
}

sandwich_covariance <- function(fit) {
  parts <- sandwich_parts(pooled_terms(fit), is_estimated(fit), fit$information)
  is_entangled <- !is_pooled(fit) && is.null(fit$spec$setting$types)
  if (is_entangled && isTRUE(parts[["is_fallback"]])) parts <- with_simulated_variance(parts, fit)
  function(wanted) sandwich_among(parts, wanted, study_names(fit_study(fit)), is_entangled)
}

hessian_covariance <- function(fit) {
  root <- blocked_root(fit$information, is_estimated(fit))
  function(wanted) colour_blocked(root, NULL, wanted)
}

fit_covariance <- function(fit) covariance_of(fit)(seq_along(fit$theta))

#' The sum of the patterns' `score_terms()`, with the penalty as a prior
#' @param in_variance Flag: whether it adds to the variance too.
#' @param share Number: the fit's part of the nodes of `score_terms()`.
#' @noRd
pooled_terms <- function(fit, in_variance = TRUE, share = 1) {
  fits <- pattern_fits(fit)
  terms <- pool_sums(fit_pooling(fit), function(k) {
    own <- fits[[k]]
    if (is_conditional(own$spec) && !inherits(fit, "gpp_ppm")) {
      return(conditional_terms(own, own$information))
    }
    score_terms(own, share / length(fits))
  })
  study <- fit_study(fit)
  penalty <- study_penalty(study)
  terms$slope <- add_sparse(terms$slope, penalty)
  if (in_variance) {
    is_trend <- trend_flags(study, fit$theta)
    terms$variance <- add_sparse(
      terms$variance, scale_rows(penalty, ifelse(is_trend, 1, pair_dispersion))
    )
  }
  terms
}

#' What the pairs add to the variance of one pattern's score, beyond its information
#' @inheritParams score_terms
#' @noRd
excess_variance <- function(fit, share) {
  terms <- if (is_conditional(fit$spec)) {
    conditional_terms(fit, fit$information)
  } else {
    score_terms(fit, share)
  }
  terms$variance - terms$slope
}

#' A `root` of the inverse slope, and the variance `inner` in its basis
#'
#' Both are sums over the data, in which a rare type or pair may be too rare to show. Then the
#' Hessian takes the place of the data's own cross-product in each.
#' @param terms List of the `slope` and `variance`.
#' @param free Logical: the coefficients that were estimated.
#' @return Such a fallback also has `is_fallback`; what mending `added` to `inner`; and the `plain`
#'   parts that it replaces, if their slope has an inverse.
#' @noRd
sandwich_parts <- function(terms, free, information = terms$slope) {
  parts <- function(slope, variance) {
    root <- blocked_root(slope, free)
    list(root = root, inner = whiten_blocked(variance, root))
  }
  plain <- if (is_sound_slope(terms$slope, information, free)) parts(terms$slope, terms$variance)
  if (!is.null(plain) && is_positive_blocked(plain$inner)) {
    return(plain)
  }
  found <- do.call(parts, with_hessian(terms, information))
  mended <- mended_variance(found$inner)
  added <- if (!identical(mended, found$inner)) add_blocked(mended, found$inner, -1)
  list(root = found$root, inner = mended, is_fallback = TRUE, added = added, plain = plain)
}

#' Whether the data's own cross-product has some of the Hessian in every direction
#'
#' A test of its pivots alone would depend on the basis, in which rounding can hide a zero.
#' @noRd
is_sound_slope <- function(slope, information, free) {
  least_share <- 1e-4
  is_positive_blocked(blocked_part(add_blocked(slope, information, -least_share), free))
}

with_hessian <- function(terms, information) {
  pairs <- add_blocked(terms$variance, terms$slope, -1)
  list(slope = information, variance = add_blocked(pairs, information))
}

#' The covariance of the `wanted` coefficients, with a warning for those that the fallback affects
#' @param parts Result of `sandwich_parts()`.
#' @param names Character: those of all the coefficients.
#' @param is_entangled Flag: whether all the coefficients rest on the same pairs. Then a fallback
#'   shows that the sums are rough for them all, even where it changes little.
#' @noRd
sandwich_among <- function(parts, wanted, names, is_entangled = FALSE) {
  covariance <- colour_blocked(parts$root, parts$inner, wanted)
  variance <- diag(covariance)
  is_rough <- if (is_entangled) {
    isTRUE(parts[["is_fallback"]]) & variance > 0
  } else {
    abs(fallback_change(parts, wanted, variance)) > material_share * variance
  }
  if (any(is_rough)) {
    caution_once(c(
      "The standard errors of {.field {some_of(names[wanted[is_rough]], 3)}} are only rough: the
       sandwich estimate is not positive definite, so the Hessian stands in for part of it.",
      i = "Their pairs may be too rare, or cluster more than the model allows.
           For one pattern, {.fn bootstrap_ppm} may serve."
    ), "singular")
  }
  covariance
}

# A change of this share in a variance moves the standard error by about a tenth.
material_share <- 0.2

#' What the fallback adds to the `variance` of each of the `wanted` coefficients
#' @noRd
fallback_change <- function(parts, wanted, variance) {
  plain <- parts[["plain"]]
  if (!is.null(plain)) {
    variance - diag(colour_blocked(plain$root, plain$inner, wanted))
  } else if (!is.null(parts$added)) {
    diag(colour_blocked(parts$root, parts$added, wanted))
  } else {
    0
  }
}

#' A variance in the basis of the Hessian's root, with the Hessian's own where it is not credible
#'
#' The blocks are mended first, and then what they leave of the core.
#' @noRd
mended_variance <- function(inner) {
  least_share <- 0.05
  mend <- function(m) {
    if (is_positive_definite(m - diag(least_share, nrow(m)))) {
      return(m)
    }
    parts <- eigen(m, symmetric = TRUE)
    low <- parts$values < least_share
    lengths <- rep(sqrt(1 - parts$values[low]), each = nrow(m))
    m + square_of(parts$vectors[, low, drop = FALSE] * lengths)
  }
  inner$blocks <- lapply(inner$blocks, mend)
  left <- eliminate_blocks(inner, rep(TRUE, max(0, inner$shared, unlist(inner$own))))$core
  inner$core <- inner$core + (mend(left) - left)
  inner
}

#' The trace of H V, with 1 for each estimate that is infinite or on its way there
#' @noRd
sandwich_df <- function(fit) {
  fit$dummy <- NULL
  fit$fits <- lapply(fit[["fits"]], function(own) replace(own, "dummy", NULL))
  estimated <- is_estimated(fit)
  terms <- pooled_terms(fit, in_variance = FALSE)
  if (!is_sound_slope(terms$slope, fit$information, estimated)) {
    terms <- with_hessian(terms, fit$information)
  }
  inner <- whiten_blocked(terms$variance, blocked_root(terms$slope, estimated))
  sum(blocked_diagonal(inner)) + sum(is.infinite(fit$theta) | fit$free & !estimated)
}
