# A trend formula, made ready to give the same design at any locations.
#
# Fitting uses an internal basis in which polynomials are centred and, if need
# be, the columns are orthogonalised. `to_user` maps its coefficients to those
# of the formula as written.

#' @param formula One-sided formula.
#' @param data Result of `check_covariates()`.
#' @param spec The specification so far: its pattern, setting, domain and scheme.
#' @param extra List of further arguments for covariate functions.
#' @param tol Number: the error allowed, in standard errors.
#' @noRd
new_trend <- function(formula, data, spec, extra = list(), tol = 0.05) {
  trend <- resolved_trend(formula, data, spec, extra, tol)
  if (identical(formula[[2]], 1)) {
    return(c(trend, list(names = "(Intercept)", assign = 0, to_user = diag(1), constant = 1)))
  }
  settle_trend(trend, survey_variables(trend, spec), data_variables(trend, spec))
}

#' A trend that has its covariates and partition, but no basis yet
#' @inheritParams new_trend
#' @noRd
resolved_trend <- function(formula, data, spec, extra = list(), tol = 0.05) {
  setting <- spec$setting
  trend <- gather_covariates(formula, data, setting$window)
  check_extra_arguments(extra, trend$covariates)
  environment(formula) <- trend$env
  trend$formula <- formula
  trend$extra <- extra
  trend$setting <- setting[c("types", "mark_range")]
  if ("marks" %in% all.vars(formula) && is.null(unlist(trend$setting))) {
    fail("The trend uses {.var marks}, but the pattern has none.")
  }
  trend$partition <- resolve_partition(trend, setting$window, spec_sites(spec), tol = tol)
  trend
}

check_extra_arguments <- function(extra, covariates) {
  functions <- Filter(is.function, covariates)
  known <- unlist(lapply(functions, function(f) names(formals(args(f)))))
  check_entries(extra, as.character(setdiff(known, reserved_names)), "covfunargs")
}

#' The formula's variables at `sites`
#' @param table List of the covariates that are given row by row.
#' @noRd
trend_variables <- function(trend, sites, table = trend$table) {
  at <- list(x = sites$x, y = sites$y)
  at$marks <- site_marks(sites, trend$setting)
  values <- Map(
    covariate_values, trend$covariates, list(at), names(trend$covariates),
    list(trend$extra)
  )
  structure(c(at, if (length(trend$covariates) > 0) values, table),
    class = "data.frame", row.names = c(NA, -length(at$x))
  )
}

#' @param levels Named list: the levels of the factors, once they are settled.
#' @noRd
trend_frame <- function(terms, variables, levels = NULL) {
  frame <- tryCatch(
    withCallingHandlers(
      stats::model.frame(terms, variables, na.action = stats::na.pass),
      # The sample that set a spline's knots misses the window's last sliver.
      warning = function(w) {
        if (grepl("beyond boundary knots", conditionMessage(w))) invokeRestart("muffleWarning")
      }
    ),
    error = function(e) {
      fail(c(
        "The trend could not be evaluated.",
        x = "{conditionMessage(e)}",
        i = if (!is.null(levels)) "Give factors fixed levels and {.fn cut} fixed breaks."
      ), "covariate")
    }
  )
  with_levels(frame, levels)
}

#' The model frame on which knots and scales are settled
#'
#' An offset of one number, such as `offset(log(0.5))`, gets that value at every location.
#' @noRd
first_frame <- function(formula, variables) {
  terms <- stats::terms(formula)
  written <- calls <- attr(terms, "variables")
  for (k in attr(terms, "offset") + 1) {
    if (!any(all.vars(calls[[k]]) %in% names(variables))) {
      value <- calls[[k]][[2]]
      if (length(eval(value, environment(terms))) == 1) calls[[k]] <- bquote(0 * x + .(value))
    }
  }
  attr(terms, "variables") <- calls
  frame <- trend_frame(terms, variables)
  if (nrow(frame) != nrow(variables)) {
    fail("Each term of the trend must have a value at every location.")
  }
  attr(attr(frame, "terms"), "variables") <- written
  for (k in attr(terms, "offset")) names(frame)[k] <- deparse1(written[[k + 1]])
  frame
}

#' Give a trend its levels, contrasts and basis
#' @param variables Data frame: its variables on a sample that holds every class.
#' @param at_data The same at the data points; evaluated only if it is needed.
#' @noRd
settle_trend <- function(trend, variables, at_data) {
  frame <- first_frame(without_smooths(trend$formula), variables)
  trend$terms <- attr(frame, "terms")
  trend$levels <- occurring_levels(trend, frame)
  trend$anchors <- class_anchors(trend, variables)
  if (has_smooths(trend)) trend <- settle_smooth_arguments(trend, variables)
  frame <- with_levels(frame, trend$levels)
  contrasts <- empty_level_contrasts(frame, settled_frame(trend, at_data))
  plain <- stats::model.matrix(trend$terms, frame, contrasts.arg = contrasts)
  trend$contrasts <- attr(plain, "contrasts")
  trend$names <- as.character(colnames(plain))
  trend$assign <- attr(plain, "assign")
  trend$to_user <- diag(ncol(plain))
  known <- is.finite(rowSums(plain))
  if (!any(known)) {
    fail("The covariates are NA all over the window.", "covariate")
  }
  trend <- centre_polynomials(trend, variables, frame[known, , drop = FALSE])
  design <- design_of(trend, variables)
  check_pointwise(trend, variables, design)
  condition_trend(trend, design$x[known, , drop = FALSE], design_of(trend, at_data)$x)
}

centre_polynomials <- function(trend, variables, frame) {
  calls <- attr(trend$terms, "predvars")
  found <- lapply(as.list(calls)[-1], read_polynomial, variables, trend$env)
  if (all(lengths(found) == 0)) {
    return(trend)
  }
  design <- function(frame) {
    stats::model.matrix(trend$terms, frame, contrasts.arg = trend$contrasts)
  }
  map <- centring_map(design, frame, found)
  centred <- trend
  for (k in which(lengths(found) > 0)) calls[[k + 1]] <- centred_call(found[[k]])
  attr(centred$terms, "predvars") <- calls
  x <- stats::na.omit(design_of(centred, variables)$x)
  if (is.null(map) || qr(x, tol = 1e-12)$rank < ncol(x)) {
    return(trend)
  }
  centred$to_user <- map
  centred
}

# A term such as I(x - mean(x)) would mean one thing at the data and another at
# the quadrature nodes.
check_pointwise <- function(trend, variables, whole) {
  part <- which(variables$x <= stats::median(variables$x) &
    variables$y <= stats::median(variables$y))
  part <- utils::head(part, 50)
  if (length(part) < 2) {
    return(invisible())
  }
  alone <- design_of(trend, variables[part, , drop = FALSE])
  same <- function(a, b) isTRUE(all.equal(a, b, check.attributes = FALSE))
  if (!same(alone$x, whole$x[part, , drop = FALSE]) ||
    !same(alone$offset, whole$offset[part])) {
    fail(c(
      "The trend at one location depends on which others it is evaluated at.",
      i = "Replace summaries such as {.code mean(x)} by numbers.",
      i = "Give factors fixed levels and {.fn cut} fixed breaks."
    ), "covariate")
  }
}

# A column is nearly collinear if those before it leave less than this share of its length.
least_independence <- 1e-3

#' Add `whiten` if the columns are nearly collinear, as x and x^2 are in map coordinates, and
#' `constant`, the coefficients that add 1 everywhere
#' @param x,at_data The design on the sample, and at the data points.
#' @noRd
condition_trend <- function(trend, x, at_data) {
  if (ncol(x) == 0) {
    return(trend)
  }
  parts <- qr(x, tol = 1e-13)
  r <- qr.R(parts)[seq_len(parts$rank), seq_len(parts$rank), drop = FALSE]
  if (any(abs(diag(r)) < least_independence * sqrt(colSums(r^2)))) {
    trend$whiten <- whitening_map(x, colSums(at_data != 0, na.rm = TRUE) > 0 | nrow(at_data) == 0)
    trend$to_user <- trend$to_user %*% trend$whiten
    parts <- qr(x %*% trend$whiten)
  }
  ones <- rep(1, nrow(x))
  if (max(abs(qr.resid(parts, ones))) < 1e-6) {
    trend$constant <- zapsmall(or_zero(unname(qr.coef(parts, ones))))
  }
  trend
}

#' The matrix that makes the columns of `x` orthogonal
#'
#' A column that the sample cannot tell from the others may still differ elsewhere, and one that
#' the data never have may need an infinite coefficient. Both are left as they are.
#' @param mixable Logical: the columns that the data have.
#' @noRd
whitening_map <- function(x, mixable) {
  map <- diag(ncol(x))
  parts <- qr(x[, mixable, drop = FALSE], tol = 1e-13)
  kept <- which(mixable)[parts$pivot[seq_len(parts$rank)]]
  if (length(kept) > 0) {
    r <- qr.R(parts)[seq_along(kept), seq_along(kept), drop = FALSE]
    map[kept, kept] <- backsolve(r, diag(sqrt(nrow(x)), length(kept)))
  }
  map
}

design_of <- function(trend, variables) {
  frame <- settled_frame(trend, variables)
  x <- stats::model.matrix(trend$terms, frame, contrasts.arg = trend$contrasts)
  attributes(x) <- list(dim = dim(x))
  if (!is.null(trend$whiten)) x <- x %*% trend$whiten
  if (!is.null(trend$smooths)) x <- cbind(x, smooth_basis(trend, variables))
  offset <- stats::model.offset(frame) %||% numeric(nrow(x))
  list(x = x, offset = as.vector(offset))
}

#' The design at `sites`, in the internal basis
#' @return List of the matrix `x`, the `offset`, and the rows that are
#'   `missing`. Those are zero, with an offset of minus infinity.
#' @noRd
trend_design <- function(trend, sites, table = trend$table) {
  n <- length(sites$x)
  if (is.null(trend$terms) || n == 0) {
    x <- matrix(1, n, length(trend$names))
    return(list(x = x, offset = numeric(n), missing = integer()))
  }
  design <- design_of(trend, trend_variables(trend, sites, table))
  total <- rowSums(design$x) + pmax(design$offset, 0)
  design$missing <- which(is.na(total))
  if (any(is.infinite(total))) {
    fail("The trend is infinite at {place_text(sites, which(is.infinite(total))[1])}.", "covariate")
  }
  design$x[design$missing, ] <- 0
  design$offset[design$missing] <- -Inf
  design
}

#' The log trend at `sites`, `NA` where a covariate is; in batches
#' @param theta Numeric: coefficients in the internal basis.
#' @noRd
log_trend <- function(trend, theta, sites, table = trend$table) {
  n <- length(sites$x)
  eta <- numeric(n)
  for (rows in batches(n, batch_size)) {
    design <- trend_design(trend, sites_at(sites, rows), lapply(table, `[`, rows))
    eta[rows] <- linear_predictor(design$x, theta) + design$offset
    eta[rows[design$missing]] <- NA
  }
  eta
}

#' The same trend with other values of some covariates
#' @noRd
swap_covariates <- function(trend, data, window) {
  data <- check_covariates(data, "covariates")
  known <- c(names(trend$covariates), names(trend$table))
  given <- as.list(data)[intersect(names(data), known)]
  if (length(data) > 0 && length(given) == 0 && !is.data.frame(data)) {
    fail("The trend uses none of {.field {names(data)}}.", "covariate")
  }
  trend$covariates[names(given)] <- NULL
  trend$table[names(given)] <- NULL
  spatial <- vapply(given, is_spatial, NA)
  trend$covariates <- c(
    trend$covariates, lapply(given[spatial], fit_to_window, window)
  )
  trend$table <- c(trend$table, given[!spatial])
  trend$partition <- NULL
  trend
}

refuse_table <- function(trend, action) {
  if (length(trend$table) > 0) {
    fail(c(
      "{action} needs {.var {names(trend$table)}} at every location, but it was
       given as a table.",
      i = "Give the covariates as images or functions."
    ), "covariate")
  }
}
