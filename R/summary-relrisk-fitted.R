# The chances of the types under a fitted model.

#' See `relrisk()`
#' @noRd
fitted_relrisk <- function(X, ..., at = c("pixels", "points"), relative = FALSE, se = FALSE,
                           casecontrol = TRUE, control = NULL, case = NULL, ngrid = NULL,
                           window = NULL, dimyx = NULL, eps = NULL) {
  check_no_dots(...)
  spec <- check_fit(X)$spec
  types <- spec$setting$types
  if (length(types) < 2) fail("The model must be of a pattern with at least two types.")
  refuse_table(spec$trend, "The chance of another type")
  asked <- read_risk(types, relative, casecontrol, control, case)
  where <- if (check_choice(at, c("pixels", "points")) == "points") {
    list(x = spec$X$x, y = spec$X$y)
  } else {
    fit_targets(spec, window, ngrid, dimyx, eps)
  }
  logs <- type_log_trends(X, where)
  parts <- list(estimate = risk_values(logs, asked))
  if (check_flag(se)) {
    check_intensity(spec, "The standard error")
    parts$SE <- parts$estimate * log_risk_errors(X, where, parts$estimate, asked)
  }
  shape_risks(parts, asked, where)
}

#' The centres of the pixels at which to evaluate a fit, as `smoothing_targets()` gives them
#' @noRd
fit_targets <- function(spec, window, ngrid, dimyx, eps) {
  if (!is.null(ngrid) && !is.null(dimyx)) fail("Give {.arg ngrid} or {.arg dimyx}, not both.")
  W <- as.owin(window %||% spec$setting$window)
  W <- in_space(W, common_space(W, spec$setting$window))
  smoothing_targets(list(window = W), "pixels", dimyx = ngrid %||% dimyx, eps = eps)
}

#' The fitted log trend at some locations, with a column for each type
#' @noRd
type_log_trends <- function(fit, at) {
  marks <- mark_nodes(fit$spec$setting, 1)
  logs <- log_intensity(fit$spec, NULL, effective_theta(fit), cross_sites(at, marks))
  matrix(logs, ncol = length(marks))
}

#' The standard errors of the logs of the fitted chances or risks
#'
#' The gradient for a type is its row of the design, less the control's row or the mean of all
#' the rows under the chances.
#' @param values Matrix from `risk_values()`.
#' @noRd
log_risk_errors <- function(fit, at, values, asked) {
  trend <- fit$spec$trend
  own <- seq_along(trend$names)
  covariance <- fit_covariance(fit)[own, own, drop = FALSE]
  errors <- array(NA_real_, dim(values))
  for (rows in batches(nrow(values), ceiling(10 * batch_size / length(own)))) {
    design <- function(type) {
      as_dense(trend_rows(trend, cross_sites(lapply(at[c("x", "y")], `[`, rows), type - 1))$x)
    }
    reference <- if (asked$relative) design(asked$control) else 0
    for (type in if (!asked$relative) seq_along(asked$types)) {
      reference <- reference + or_zero(values[rows, type]) * design(type)
    }
    for (type in asked$shown) {
      gradient <- as_sparse(or_zero(design(type) - reference))
      errors[rows, type] <- sqrt(pmax(row_variances(gradient, covariance), 0))
    }
  }
  errors
}
