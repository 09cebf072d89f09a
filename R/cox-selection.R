#' Compare cluster and Cox fits
#'
#' A fit by [kppm()] has no likelihood in closed form, so these methods use
#' composite ones, with penalties and tests that allow for the clustering. They
#' let [stats::step()] choose the trend.
#'
#' @section Likelihoods of pairs:
#' With sums over the ordered pairs within `rmax`, of which there are \eqn{N},
#' `logLik()` is, for the method
#' * `"palm"`: \eqn{\sum \log\{\rho(x_j) g(x_j - x_i)\} -
#'   \sum_i \int \rho(v) g(v - x_i) dv};
#' * `"clik2"`: \eqn{\sum \log \rho_2(x_i, x_j) - N \log \int\int \rho_2}, with
#'   \eqn{\rho_2(u, v) = \rho(u) \rho(v) g(u - v)}.
#'
#' Each point is in many pairs, so the number of parameters would be far too
#' small a penalty. `AIC()` is \eqn{-2 \log L + k d}, where \eqn{d} is the trace of
#' the covariance between the score and the estimate; `BIC()` takes
#' \eqn{k = \log n}. Fits with any clusters and trends can be compared, if they
#' share their data, method and `rmax`.
#'
#' That covariance is found from 40 to 200 simulations, with a fixed seed, of the
#' Thomas process that has the fit's trend and the data's K function. So all kinds
#' of cluster are judged on the same patterns. If the data's clusters vary much in
#' size, \eqn{d} is too small for all of them. The attribute or column `error` is
#' the standard error from the simulations and the integral. Most of it cancels
#' between fits with one trend. To test a term of the trend, `anova()` is sharper.
#'
#' @section Minimum contrast:
#' Such a fit has no `logLik()` or `AIC()`. But its trend maximises the Poisson
#' likelihood, so `extractAIC()`, and with it `drop1()`, `add1()` and `step()`, use
#' that, with \eqn{d} the trace of \eqn{H V}, where \eqn{H} is the Hessian and
#' \eqn{V} is `vcov()`. This criterion compares trends, and not kinds of cluster.
#'
#' @section Tests:
#' `anova()` gives Wald tests of nested trends, with the covariance of the larger
#' fit. It applies to every method. With one fit it adds the terms in turn.
#'
#' @param object,fit Result of [kppm()].
#' @param ... For `AIC()`, `BIC()` and `anova()`, more fits. Otherwise it must be empty.
#' @param test `"Chisq"` for the p-values of the Wald tests, or `"none"`.
#' @param scale,trace For the generics' callers. `scale` must be 0.
#' @inheritParams ppm_selection
#' @return As for the generics. `deviance()` is \eqn{-2 \log L} for the likelihood
#'   that `extractAIC()` uses.
#' @references Varin, C. and Vidoni, P. (2005) A note on composite likelihood
#'   inference and model selection. *Biometrika* 92, 519-528.
#'
#'   Choiruddin, A., Coeurjolly, J.-F. and Waagepetersen, R. (2021) Information
#'   criteria for inhomogeneous spatial point processes. *Australian and New
#'   Zealand Journal of Statistics* 63, 119-143.
#' @examples
#' fit <- kppm(redwood ~ x, "Thomas")
#' drop1(fit, test = "Chisq")
#' logLik(update(fit, method = "palm"))
#' @name kppm_selection
#' @export
logLik.gpp_kppm <- function(object, ...) {
  check_no_dots(...)
  found <- pair_objective(check_pair_fit(object))
  structure(found$value,
    df = cox_df(object), nobs = stats::nobs(object), error = found$error, class = "logLik"
  )
}

cox_df <- function(fit) model_df(fit$po) + length(fit$clustpar)

check_pair_fit <- function(fit) {
  method <- check_cox_fit(fit, "...")$args$method
  if (!method %in% pair_methods) {
    fail(c(
      "A fit by method {.val {method}} has no likelihood or AIC.",
      i = "To compare kinds of cluster, refit with {.code update(fit, method = \"palm\")}.",
      i = if (method == "mincon") {
        "To compare trends, use {.fn anova}, {.fn drop1} or {.fn step}."
      } else {
        "To compare trends, use {.fn anova}."
      }
    ), "no_likelihood")
  }
  fit
}

#' @rdname kppm_selection
#' @export
deviance.gpp_kppm <- function(object, ...) stats::extractAIC(object, k = 0, ...)[[2]]

#' @rdname kppm_selection
#' @export
extractAIC.gpp_kppm <- function(fit, scale = 0, k = 2, ...) {
  check_no_dots(...)
  check_number(scale, min = 0, max = 0)
  cox_criterion(fit, k)[c("edf", "AIC")]
}

#' @return Named numeric: the parameters `edf`, the `AIC` and its `error`.
#' @noRd
cox_criterion <- function(fit, k) {
  check_number(k, min = 0)
  if (check_format(fit)$args$method == "mincon") {
    variance <- whitened_covariance(fit, cox_trend(fit$po, cox_pattern(fit)))
    return(c(edf = cox_df(fit), AIC = -2 * fit$po$maxlogpl + k * sum(diag(variance)), error = NA))
  }
  found <- pair_objective(check_pair_fit(fit))
  penalty <- if (k > 0) pair_penalty(fit, found) else list(value = 0, error = 0)
  # An integral's error is twice its standard error, as the criterion is twice the likelihood.
  c(
    edf = cox_df(fit), AIC = -2 * found$value + k * penalty$value,
    error = sqrt(found$error^2 + (k * penalty$error)^2)
  )
}

#' @rdname kppm_selection
#' @export
AIC.gpp_kppm <- function(object, ..., k = 2) {
  cox_criteria(list(object, ...), substitute(list(object, ...)), "AIC", k)
}

#' @rdname kppm_selection
#' @export
BIC.gpp_kppm <- function(object, ...) {
  cox_criteria(list(object, ...), substitute(list(object, ...)), "BIC", log(stats::nobs(object)))
}

cox_criteria <- function(fits, call, name, k) {
  check_cox_comparable(lapply(fits, check_pair_fit))
  values <- vapply(fits, cox_criterion, numeric(3), k)
  if (length(fits) == 1) {
    return(structure(values[[2]], error = values[[3]]))
  }
  labels <- make.unique(vapply(as.list(call)[-1], data_label, ""))
  stats::setNames(data.frame(t(values), row.names = labels), c("df", name, "error"))
}

#' Refuse fits whose criteria are not on one scale
#' @noRd
check_cox_comparable <- function(fits) {
  # Where the trend has a value, whatever its coefficients.
  counted <- vapply(fits, function(fit) area(defined_window(fit$po)), 0)
  fault <- if (differ(fits, function(fit) unclass(cox_pattern(fit))[c("x", "y")])) {
    "They were fitted to different points"
  } else if (diff(range(counted)) * stats::nobs(fits[[1]]) / max(counted) > least_stray_points) {
    "They were fitted over different areas"
  }
  if (!is.null(fault)) {
    fail(c(
      "The fits cannot be compared.", x = "{fault}, perhaps as a covariate is NA in places.",
      i = "Give each the same pattern, cut to where all are defined: {.code X[as.owin(Z)]}."
    ), "incomparable")
  }
  if (differ(fits, function(fit) fit$args$method)) {
    fail("The fits cannot be compared, as their methods differ.", "incomparable")
  }
  if (fits[[1]]$args$method %in% pair_methods && differ(fits, pair_range)) {
    fail("The fits cannot be compared: give each the same {.arg rmax}.", "incomparable")
  }
}

defined_window <- function(po) {
  spec <- po$spec
  if (counts_everywhere(spec)) spec$domain else counted_window(spec, numeric(length(po$theta)))
}

#' The fit with another trend, on the area and the pairs of `fit` or fewer
#' @param change Formula for `update()`.
#' @noRd
changed_cox_fit <- function(fit, change) {
  po <- smaller_fit(fit$po, change)
  if (!is.null(po$spec$subset)) {
    po <- stats::update(po, Q = restrict_pattern(fit$X, defined_window(fit$po)), subset = NULL)
    po$args$label <- fit$Xname
  }
  args <- fit$args
  if (args$method %in% pair_methods) args$rmax <- pair_range(fit)
  fit_cox(po, args)
}

#' The next model of `step()`, which compares its AIC with that of `fit` unchecked
#' @noRd
stepped_cox_fit <- function(fit, change) {
  stepped <- changed_cox_fit(fit, change)
  check_cox_comparable(list(fit, stepped))
  stepped
}

#' @rdname kppm_selection
#' @export
drop1.gpp_kppm <- function(object, scope = NULL, scale = 0, test = "none", k = 2, trace = FALSE,
                           ...) {
  check_no_dots(...)
  single_cox_terms(object, "-", terms_to_drop(object, scope), scale, test, k, parent.frame())
}

#' @rdname kppm_selection
#' @export
add1.gpp_kppm <- function(object, scope, scale = 0, test = "none", k = 2, trace = FALSE, ...) {
  check_no_dots(...)
  from <- environment(scope) %||% calling_frame(parent.frame())
  single_cox_terms(object, "+", terms_to_add(object, scope), scale, test, k, from)
}

#' @inheritParams single_terms
#' @noRd
single_cox_terms <- function(fit, sign, terms, scale, test, k, from) {
  test <- check_test(test)
  own <- stats::extractAIC(fit, scale, k)
  others <- lapply(terms, function(term) {
    stepped_cox_fit(fit, stats::as.formula(paste("~ .", sign, term), from))
  })
  values <- cbind(own, vapply(others, stats::extractAIC, c(0, 0), k = k), deparse.level = 0)
  table <- data.frame(Df = c(NA, abs(values[1, -1] - own[[1]])), AIC = unname(values[2, ]))
  if (test) {
    tests <- test_table(lapply(others, compare_cox_fits, fit))
    table[c("Df", "Wald", "Pr(>Chi)")] <- abs(tests)
  }
  rownames(table) <- c("<none>", terms)
  title <- paste("Single term", if (sign == "-") "deletions" else "additions")
  structure(table,
    heading = c(title, "\nModel:", deparse1(stats::formula(fit))), class = c("anova", "data.frame")
  )
}

#' @rdname kppm_selection
#' @export
anova.gpp_kppm <- function(object, ..., test = "Chisq") {
  test <- check_test(test)
  fits <- if (...length() == 0) {
    term_sequence(object, function(fit, change) changed_cox_fit(fit, stats::as.formula(change)))
  } else {
    lapply(list(object, ...), check_cox_fit, "...")
  }
  if (differ(fits, function(fit) fit$family[c("clusters", "covariance", "nu")])) {
    fail(c(
      "The Wald test does not apply: the models have different clusters, so are not nested.",
      i = "Fit each with {.code method = \"palm\"}, and use {.fn AIC}."
    ), "not_nested")
  }
  check_cox_comparable(fits)
  tests <- test_table(Map(compare_cox_fits, fits[-length(fits)], fits[-1]))
  table <- data.frame(Npar = vapply(fits, cox_df, 0), Df = tests$df, Wald = tests$statistic)
  if (test) table[["Pr(>Chi)"]] <- tests$p
  trends <- vapply(fits, function(fit) deparse1(stats::formula(fit)), "")
  heading <- c(
    sprintf("Wald tests of the trend of a %s process\n", cox_title(object$family)),
    paste0("Model ", seq_along(fits), ": ", trends, collapse = "\n")
  )
  structure(table, heading = heading, class = c("anova", "data.frame"))
}

#' As `compare_fits()`
#' @noRd
compare_cox_fits <- function(a, b) {
  if (cox_df(a) > cox_df(b)) {
    return(reversed_test(compare_cox_fits(b, a)))
  }
  large <- clustered_fit(b)
  inner <- tryCatch(
    embedding(joint_design(a$po, large), coefficient_roles(a$po), coefficient_roles(large)),
    gpp_error_not_nested = function(e) NULL
  )
  if (is.null(inner) || any(tested_at_infinity(large, inner))) {
    cause <- if (is.null(inner)) "the trends are not nested" else "a tested estimate is infinite"
    fail(c(
      paste0("The Wald test does not apply: ", cause, "."),
      i = "Compare the fits with {.fn extractAIC}."
    ), "not_nested")
  }
  chi_test(inner, wald_statistic(large, inner, large$covariance))
}
