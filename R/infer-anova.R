#' Compare nested models
#'
#' Tests each fit against the one before it. With one fit, it adds the terms of
#' the trend in turn.
#'
#' The statistic is twice the difference in the log likelihood, with both values
#' taken on the quadrature scheme of the larger model. It is referred to
#' \eqn{\chi^2}.
#'
#' For a pseudolikelihood that is too liberal, so the statistic is multiplied by
#' \eqn{d^T V^{-1} d / d^T H d}. Here \eqn{d} is the score step from the smaller
#' model in the added directions, and \eqn{V} and \eqn{H^{-1}} are its sandwich
#' and Hessian covariances. For `method = "mle"` or `"ho"` the likelihood ratio
#' comes from path sampling; for `"logi"` or `"tf"` the test is Wald's.
#'
#' The fits must share their data and border. For models that are not nested,
#' or that differ in hard core or in an estimated distance, use [plr_test()].
#'
#' @param object,... Fitted models.
#' @param test `"Chisq"`, or `"none"` or `NULL` to leave out the p-values.
#' @return An analysis of deviance table.
#' @references Baddeley, A., Turner, R. and Rubak, E. (2016) Adjusted composite
#'   likelihood ratio test for spatial Gibbs point processes. *Journal of
#'   Statistical Computation and Simulation* 86, 922-941.
#' @examples
#' poisson <- ppm(swedishpines ~ 1, rbord = 7)
#' strauss <- update(poisson, Strauss(7))
#' anova(poisson, strauss, update(strauss, ~ x + y))
#' @export
anova.gpp_ppm <- function(object, ..., test = "Chisq") {
  test <- check_test(test)
  fits <- if (...length() == 0) term_sequence(object) else list(object, ...)
  check_comparable(fits)
  tests <- vapply(seq_along(fits)[-1], function(i) compare_fits(fits[[i - 1]], fits[[i]]), c(0, 0))
  table <- data.frame(
    Npar = vapply(fits, model_df, 0), Df = c(NA, tests[1, ]), Deviance = c(NA, tests[2, ])
  )
  if (test) table[["Pr(>Chi)"]] <- chi_p(table$Deviance, table$Df)
  largest <- fits[[which.max(table$Npar)]]
  if (!is_maximum_likelihood(largest)) {
    names(table)[3] <- if (largest$args$method == "mpl") "AdjDeviance" else "Wald"
  }
  models <- vapply(fits, function(fit) {
    paste0(deparse1(fit$spec$trend$formula), ", ", interaction_title(fit$spec$interaction))
  }, "")
  heading <- paste0("Model ", seq_along(fits), ": ", models, collapse = "\n")
  structure(table, heading = c("Analysis of deviance\n", heading), class = c("anova", "data.frame"))
}

check_test <- function(test) {
  check_choice(test %||% "none", c("Chisq", "LRT", "none"), "test") != "none"
}

chi_p <- function(statistic, df) {
  ifelse(abs(df) > 1e-6, stats::pchisq(abs(statistic), abs(df), lower.tail = FALSE), NA)
}

term_sequence <- function(fit) {
  terms <- labels(fit)
  smaller <- lapply(seq_along(terms), function(k) {
    stats::update(fit, paste("~ . -", paste(terms[k:length(terms)], collapse = " - ")))
  })
  c(smaller, list(fit))
}

#' The degrees of freedom and statistic, negative if `b` is the smaller model
#' @noRd
compare_fits <- function(a, b) {
  if (model_df(a) > model_df(b)) {
    return(-compare_fits(b, a))
  }
  if (length(b$irregular) + length(a$irregular) > 0) fail_not_nested("a distance was estimated")
  if (!is.null(b$spec$trend$smooths) && is_poisson(b$spec$interaction)) {
    return(c(model_df(b) - model_df(a), 2 * (b$maxlogpl - a$maxlogpl)))
  }
  inner <- embedding(a, b)
  df <- ncol(inner$added)
  if (df == 0) {
    return(c(0, 0))
  }
  c(df, if (!is.null(b$monte_carlo)) {
    2 * path_log_ratio(b, inner$theta)
  } else if (b$args$method %in% c("logi", "tf")) {
    step <- ifelse(b$free, b$theta - inner$theta, 0)
    quadratic_form(crossprod(inner$added, step), inner$added, fit_covariance(b))
  } else {
    adjusted_ratio(b, inner)
  })
}

quadratic_form <- function(d, directions, covariance) {
  if (anyNA(covariance)) {
    return(NA_real_)
  }
  sum((t(d) %*% inverse_root(crossprod(directions, covariance %*% directions)))^2)
}

fail_not_nested <- function(cause) {
  fail(c(
    "The chi-squared test does not apply: {cause}.",
    i = "{.fn plr_test} compares such models by simulation."
  ), "not_nested")
}

#' The smaller model within the larger
#' @return List of its coefficients `theta` in the larger's basis, and a matrix
#'   whose columns span the directions `added` by the larger.
#' @noRd
embedding <- function(small, large) {
  rows <- lapply(list(small, large), comparison_rows, large$spec)
  alive <- lapply(
    1:2, function(k) row_intensity(rows[[k]], infinite_part(list(small, large)[[k]])) > 0
  )
  if (!identical(alive[[1]], alive[[2]])) {
    fail_not_nested("the models forbid different locations, or an estimate is infinite")
  }
  rows <- lapply(
    rows, function(r) list(x = r$x[alive[[1]], , drop = FALSE], offset = r$offset[alive[[1]]])
  )
  free <- is.finite(large$theta) & is_reported(large$spec)
  known <- ifelse(free, 0, large$theta)
  fixed <- linear_predictor(rows[[2]]$x, known) + rows[[2]]$offset
  target <- cbind(
    log(row_intensity(rows[[1]], small$theta)) - fixed,
    rows[[1]]$x[, is.finite(small$theta) & is_reported(small$spec), drop = FALSE]
  )
  parts <- qr(rows[[2]]$x[, free, drop = FALSE], tol = 1e-11)
  if (any(colSums(qr.resid(parts, target)^2) > 1e-10 * pmax(colSums(target^2), 1e-10))) {
    fail_not_nested("the models are not nested")
  }
  map <- or_zero(qr.coef(parts, target))
  inside <- qr(map[, -1, drop = FALSE])
  added <- matrix(0, length(free), sum(free) - inside$rank)
  added[free, ] <- qr.Q(inside, complete = TRUE)[, seq_len(sum(free)) > inside$rank]
  list(theta = or_zero(replace(large$theta, free, map[, 1])), added = added)
}

infinite_part <- function(fit) ifelse(is.infinite(fit$theta), fit$theta, 0)

# A fit's design at the data points and at other places in the domain of `spec`.
comparison_rows <- function(fit, spec) {
  own <- fit$spec
  scene <- spec_scene(own)
  if (!is.null(own$quad)) {
    sites <- spec_points(own)$sites
    trend <- trend_design(own$trend, sites)
    dummy <- change_statistics(scene, as_sites(own$quad$dummy, own$setting))
    rows <- list(
      x = cbind(trend$x, rbind(change_statistics(scene)$statistic, dummy$statistic)),
      offset = trend$offset + log(c(rep(TRUE, own$X$n), dummy$allowed))
    )
    rows$offset[!in_domain(spec, sites)] <- -Inf
    return(rows)
  }
  grid <- cross_sites(grid_nodes(spec$domain, 41), mark_nodes(spec$setting, 7))
  near <- if (any(spec$used) && !is_poisson(spec$interaction)) {
    nodes_about(spec, which(spec$used), 4000)$sites
  }
  site_rows(own, scene, join_sites(grid, near))
}

# The adjustment is that of Pace, Salvan and Sartori (2011), at the null.
adjusted_ratio <- function(fit, inner) {
  objective <- fit_objective(fit)
  null <- objective(inner$theta)
  ratio <- max(0, 2 * (fit$maxlogpl - null$value))
  if (is_poisson(fit$spec$interaction) || ratio == 0) {
    return(ratio)
  }
  fit$free <- is.finite(fit$theta) & is_reported(fit$spec)
  fit$theta <- inner$theta
  # The Hessian stands in for A1, which the data may leave singular here.
  fit$information <- null$information + coef_rules(fit$spec)$penalty
  terms <- score_terms(fit)
  terms <- list(slope = fit$information, variance = terms$variance - terms$slope + fit$information)
  inverse <- tcrossprod(covariance_root(fit))
  step <- crossprod(inner$added, inverse %*% null$score)
  ratio * quadratic_form(step, inner$added, sandwich(terms, fit$free)) /
    quadratic_form(step, inner$added, inverse)
}

#' @rdname ppm_selection
#' @export
drop1.gpp_ppm <- function(object, scope = NULL, scale = 0, test = "none", k = 2, trace = FALSE,
                          ...) {
  check_no_dots(...)
  scope <- scope %||% stats::drop.scope(object)
  if (!is.character(scope)) {
    scope <- labels(stats::terms(stats::update(stats::formula(object), scope)))
  }
  unknown <- setdiff(scope, labels(object))
  if (length(unknown) > 0) fail("The trend has no term {.val {unknown}}.")
  single_terms(object, "-", scope, scale, test, k, parent.frame())
}

#' @rdname ppm_selection
#' @export
add1.gpp_ppm <- function(object, scope, scale = 0, test = "none", k = 2, trace = FALSE, ...) {
  check_no_dots(...)
  from <- environment(scope) %||% calling_frame(parent.frame())
  if (!is.character(scope)) {
    scope <- stats::add.scope(object, stats::update(stats::formula(object), scope))
  }
  single_terms(object, "+", scope, scale, test, k, from)
}

single_terms <- function(fit, sign, terms, scale, test, k, from) {
  others <- lapply(terms, function(term) {
    stats::update(fit, stats::as.formula(paste("~ .", sign, term), from))
  })
  check_comparable(c(list(fit), others))
  values <- vapply(c(list(fit), others), stats::extractAIC, c(0, 0), scale = scale, k = k)
  table <- data.frame(
    Df = c(NA, abs(values[1, -1] - values[1, 1])), AIC = values[2, ], row.names = c("<none>", terms)
  )
  if (check_test(test)) {
    table$LRT <- c(NA, vapply(others, function(other) abs(compare_fits(fit, other)[2]), 0))
    table[["Pr(>Chi)"]] <- chi_p(table$LRT, table$Df)
  }
  title <- paste("Single term", if (sign == "-") "deletions" else "additions")
  structure(table,
    heading = c(title, "\nModel:", deparse1(fit$spec$trend$formula)),
    class = c("anova", "data.frame")
  )
}
