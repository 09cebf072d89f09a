# Compares the results of mppm().

#' The test between two comparable fits to several patterns
#' @param pair Result of `nested_studies()`.
#' @param wald Flag: use Wald's statistic, and not the ratio.
#' @noRd
test_studies <- function(pair, wald = !is_tested_at_infinity(pair)) {
  test <- pair$test %||% if (is_multilevel(pair$large)) {
    multilevel_wald(pair$large, pair$inner)
  } else {
    replicates_test(pair$large, pair$inner, wald)
  }
  if (pair$reversed) reversed_test(test) else test
}

replicates_test <- function(fit, inner, wald) {
  is_trend <- trend_flags(fit_study(fit), fit$theta)
  if (!wald && first_fit(fit)$args$method %in% c("logi", "tf", "mle", "ho") &&
    !is_exact_poisson(fit)) {
    fail_not_nested('a tested estimate is infinite, which only method = "mpl" allows')
  }
  chi_test(inner, if (wald) {
    wald_statistic(fit, inner, fit_covariance(fit))
  } else {
    adjusted_ratio(fit, inner, pooled_null_terms(fit, inner$theta), is_trend)
  })
}

#' @param inner Result of `embedding()`.
#' @noRd
multilevel_wald <- function(fit, inner) {
  if (any(tested_at_infinity(fit, inner))) {
    fail(
      "No test applies: a tested estimate is infinite, and a ratio would take the patterns as
       replicates.", "not_nested"
    )
  }
  step <- ifelse(fit$free, fit$theta - inner$theta, 0)
  multilevel_test(fit, as_sparse(t(inner$added)), drop(crossprod(inner$added, step)))
}

is_exact_poisson <- function(fit) is_maximum_likelihood(fit) && is.null(fit[["monte_carlo"]])

is_tested_at_infinity <- function(pair) {
  !is.null(pair$inner) && any(tested_at_infinity(pair$large, pair$inner))
}

#' @return List of the `large` fit, the other's embedding `inner` in it, and the flag `reversed`
#'   if that other is `b`. Where there is no embedding, it has the `test` itself.
#' @noRd
nested_studies <- function(a, b, reversed = FALSE) {
  if (model_df(a) > model_df(b)) {
    return(nested_studies(b, a, TRUE))
  }
  test <- untestable_pair(a, b) %||% if (length(b$theta) > most_conditioned) test_by_names(a, b)
  if (!is.null(test)) {
    return(list(test = test, reversed = reversed))
  }
  poolings <- lapply(list(b, a), fit_pooling)
  design <- stack_designs(lapply(seq_along(a$fits), function(k) {
    lapply(joint_design(a$fits[[k]], b$fits[[k]]), pooled_columns, poolings, k)
  }))
  list(
    large = b, inner = embedding(design, coefficient_roles(a), coefficient_roles(b)),
    reversed = reversed
  )
}

#' One pattern's rows of a joint design, with a column for each pooled coefficient
#' @param poolings List: those of the larger model and the smaller.
#' @noRd
pooled_columns <- function(rows, poolings, k) {
  links <- lapply(poolings, function(pooling) pooling$links[[k]])
  part <- function(i, before) {
    in_study(
      rows[, before + seq_len(links[[i]]$size), drop = FALSE], links[[i]], poolings[[i]]$size
    )
  }
  cbind(part(1, 0), part(2, links[[1]]$size), rows[, ncol(rows), drop = FALSE])
}

pooled_null_terms <- function(fit, theta) {
  pooling <- study_pooling(fit_study(fit), seq_along(theta))
  sums <- pool_sums(pooling, function(k) {
    null_terms(fit$fits[[k]], linked_coefs(pooling$links[[k]], theta))
  })
  lapply(sums, function(sum) if (is.list(sum)) sum$core else sum)
}

#' Wald's test of the coefficients that `large` adds, where the designs are too large to compare
#' @noRd
test_by_names <- function(small, large) {
  coefs <- lapply(list(small, large), function(fit) stats::na.omit(stats::coef(fit)))
  kept <- names(coefs[[1]])
  if (!is_written_within(small, large)) {
    fail_not_nested("the smaller model's terms are not among the larger's as they are written")
  }
  added <- setdiff(names(coefs[[2]]), kept)
  if (!all(is.finite(coefs[[2]][added])) || !all(kept %in% names(stats::coef(large)))) {
    fail_not_nested("a tested estimate is infinite, or the models have other reference levels")
  }
  if (is_multilevel(large)) {
    rows <- match(added, names(stats::coef(large)))
    map <- sparse_rows(reported_map(fit_study(large)), rows)
    if (any(lacks_error(large)[rows])) fail_not_nested("a tested estimate is not finite")
    return(multilevel_test(large, map, coefs[[2]][added]))
  }
  covariance <- quietly(stats::vcov(large))[added, added, drop = FALSE]
  inner <- list(added = diag(length(added)))
  chi_test(inner, quadratic_form(coefs[[2]][added], inner$added, covariance))
}

is_written_within <- function(small, large) {
  offsets <- function(trend) variable_calls(trend$terms)[attr(trend$terms, "offset")]
  is_within <- function(a, b) {
    a <- a$spec
    b <- b$spec
    shared <- names(a$trend$covariates)
    all(is_among(a$interaction$components, b$interaction$components)) &&
      all(attr(a$trend$terms, "term.labels") %in% attr(b$trend$terms, "term.labels")) &&
      identical(a$trend$covariates[shared], b$trend$covariates[shared]) &&
      identical(offsets(a$trend), offsets(b$trend))
  }
  all(mapply(is_within, small$fits, large$fits))
}

is_among <- function(items, others) {
  vapply(items, function(item) any(vapply(others, identical, NA, item)), NA)
}
