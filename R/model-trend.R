# A trend formula, made ready to give the same design at any locations.
#
# Fitting uses an internal basis in which polynomials are centred and, if need
# be, the columns are orthogonalised. `to_user` maps its coefficients to those
# of the formula as written.

#' The study of some specifications, whose trends are from `resolved_trend()`
#' @inheritParams settle_trends
#' @noRd
settled_study <- function(specs, how = list()) {
  if (identical(specs[[1]]$trend$formula[[2]], 1)) {
    level <- list(names = "(Intercept)", assign = 0, to_user = diag(1), constant = 1)
    specs <- lapply(specs, function(spec) replace(spec, "trend", list(c(spec$trend, level))))
    return(new_study(specs, lone_study(specs[[1]])$trend))
  }
  settled <- settle_trends(specs, how)
  with_specs(new_study(settled$specs, settled$trend), function(spec) {
    if (!is.null(spec$setting$mark_range)) spec$trend$mark_breaks <- design_mark_breaks(spec)
    spec
  })
}

#' A trend that has its covariates and partition, but no basis yet
#' @param formula One-sided formula.
#' @param data Result of `check_covariates()`.
#' @param spec The specification so far: its pattern, setting, domain and scheme.
#' @param extra List of further arguments for covariate functions.
#' @param tol Number: the error allowed, in standard errors.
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

design_of <- function(trend, variables) {
  frame <- settled_frame(trend, variables)
  x <- if (is.null(trend[["split"]])) {
    stats::model.matrix(trend$terms, frame, contrasts.arg = trend$contrasts)
  } else {
    split_design(trend, frame, variables$marks)
  }
  attributes(x) <- list(dim = dim(x))
  if (!is.null(trend$whiten)) x <- x %*% trend$whiten
  if (!is.null(trend$smooths)) x <- cbind(x, smooth_basis(trend, variables))
  offset <- stats::model.offset(frame) %||% numeric(nrow(x))
  # A column that is NA may not be among those of one pattern.
  if (!is.null(trend[["split"]])) offset[!stats::complete.cases(frame)] <- NA
  list(x = x, offset = as.vector(offset))
}

#' The design at `sites`, in the internal basis
#' @param evaluate Function like `design_of()`, which gives `width` columns.
#' @return List of the matrix `x`, the `offset`, and the rows that are
#'   `missing`. Those are zero, with an offset of minus infinity.
#' @noRd
trend_design <- function(trend, sites, table = trend$table, evaluate = design_of,
                         width = length(trend$names)) {
  n <- length(sites$x)
  check_dense(n, width)
  if (is.null(trend$terms) || n == 0) {
    x <- matrix(1, n, width)
    return(list(x = x, offset = numeric(n), missing = integer()))
  }
  design <- evaluate(trend, trend_variables(trend, sites, table))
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
  evaluate <- if (is.null(trend[["split"]]$entries)) trend_design else trend_rows
  for (rows in batches(n, batch_size)) {
    design <- evaluate(trend, sites_at(sites, rows), lapply(table, `[`, rows))
    eta[rows] <- linear_predictor(design$x, theta) + design$offset
    eta[rows[design$missing]] <- NA
  }
  eta
}

#' The same trend with other values of some covariates
#' @noRd
swap_covariates <- function(trend, data, window) {
  fitted <- trend
  data <- check_covariates(data, "covariates")
  known <- c(names(trend$covariates), names(trend$table))
  given <- as.list(data)[intersect(names(data), known)]
  if (length(data) > 0 && length(given) == 0 && !is.data.frame(data)) {
    fail("The trend uses none of {.field {names(data)}}.", "covariate")
  }
  if (any(names(given) %in% constant_covariates(trend)) && !is.null(trend[["split"]])) {
    if (trend$split$is_partial) {
      fail("This fit has the coefficients of one pattern only, so it keeps its covariates.")
    }
    trend$split$entries <- NULL
  }
  trend$covariates[names(given)] <- NULL
  trend$table[names(given)] <- NULL
  spatial <- vapply(given, is_spatial, NA)
  trend$covariates <- c(
    trend$covariates, lapply(given[spatial], fit_to_window, window)
  )
  trend$table <- c(trend$table, given[!spatial])
  trend$partition <- NULL
  check_covariate_kinds(trend, fitted, names(given), window)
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
