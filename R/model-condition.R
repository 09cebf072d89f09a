# A `subset` that is a condition on the coordinates and covariates, such as `x < 0.5 & elev > 130`.
#
# It becomes a window, by the tracing that serves a trend. The window keeps the condition, which
# decides for points: on gridded data many lie exactly on its edge.

condition_calls <- c("(", "!", "&", "|", "<", "<=", ">", ">=", "==", "!=", "%in%", "xor", "is.na")

#' The value of `subset`; or if that needs the covariates, its `expression` and `env`
#' @param typed Quosure.
#' @noRd
read_subset <- function(typed) {
  expression <- rlang::quo_get_expr(typed)
  env <- rlang::quo_get_env(typed)
  if (!is.language(expression)) {
    return(expression)
  }
  if (!rlang::is_call(expression, condition_calls)) {
    value <- tryCatch(eval(expression, env), error = identity)
    if (is.expression(value) && length(value) == 1) {
      expression <- value[[1]]
    } else if (!inherits(value, "error") && !is.logical(value)) {
      return(value)
    }
  }
  structure(list(expression = expression, env = env), class = "gpp_subset")
}

#' The arguments in `...`, of which a `subset` may be a condition
#' @noRd
listed_arguments <- function(...) {
  is_subset <- ...names() %in% "subset"
  if (!any(is_subset)) {
    return(list(...))
  }
  typed <- rlang::enquos0(...)
  values <- lapply(seq_along(typed), function(k) {
    if (is_subset[k]) read_subset(typed[[k]]) else ...elt(k)
  })
  stats::setNames(values, names(typed))
}

#' A `subset` as a window, or `NULL` for everywhere
#' @param subset Result of `read_subset()`.
#' @param X Pattern.
#' @param args List of `data`, `covfunargs` and `tol`.
#' @noRd
subset_window <- function(subset, X, args) {
  if (inherits(subset, "gpp_subset")) subset <- subset_value(subset, args$data)
  if (inherits(subset, "im") && subset$type == "logical") {
    args$data <- list(subset = adopt_im(subset))
    subset <- ~subset
  }
  if (inherits(subset, "formula")) {
    return(condition_window(subset, X, args))
  }
  if (is.null(subset) || !is.null(subset_condition(subset))) subset else as.owin(subset)
}

subset_condition <- function(subset) attr(subset, "condition", exact = TRUE)

#' A window or image, if the expression gives one; otherwise a formula to evaluate place by place
#'
#' Images are tried as wholes first, so that `Z > mean(Z)` means what it says.
#' @noRd
subset_value <- function(subset, data) {
  expression <- subset$expression
  pointwise <- stats::as.formula(call("~", call("I", expression)), subset$env)
  if (any(c("x", "y") %in% setdiff(all.vars(expression), names(data)))) {
    return(pointwise)
  }
  value <- tryCatch(eval(expression, data, subset$env), error = identity)
  has_failed <- inherits(value, "error")
  if (has_failed && !rlang::is_call(expression, condition_calls)) stop(value)
  if (isTRUE(value)) NULL else if (has_failed || is.logical(value)) pointwise else value
}

#' The part of the pattern's window in which a condition holds
#' @param formula One-sided formula of one term.
#' @noRd
condition_window <- function(formula, X, args) {
  W <- X$window
  if ("marks" %in% all.vars(formula)) {
    fail("{.arg subset} is a part of the window, so it cannot depend on {.var marks}.")
  }
  found <- gather_covariates(formula, args$data, W)
  refuse_table(found, "`subset`")
  functions <- Filter(is.function, found$covariates)
  taken <- unlist(lapply(functions, function(f) names(formals(base::args(f)))))
  condition <- c(found, list(
    formula = `environment<-`(formula, found$env), setting = list(),
    extra = args$covfunargs[names(args$covfunargs) %in% taken]
  ))
  data <- cross_sites(X, 0)
  check_condition(condition, join_sites(data, cross_sites(grid_nodes(W, basis_side), 0)))
  partition <- resolve_partition(condition, W, data, tol = args$tol)
  mesh <- new_mesh(partition, W, if (partition$smooth) basis_side else 1)
  chosen <- unlist(over_cells(mesh, function(cells) {
    replace(cells$area == 0, cells$area > 0, condition_holds(condition, cell_centres(cells)))
  }))
  structure(outlined_cells(mesh, chosen, W), condition = condition)
}

#' @param at List of `x` and `y`.
#' @noRd
condition_values <- function(condition, at) {
  variables <- trend_variables(condition, cross_sites(at, 0))
  tryCatch(eval(condition$formula[[2]], variables, condition$env), error = function(e) {
    fail(c("{.arg subset} could not be evaluated.", x = "{conditionMessage(e)}"), "covariate")
  })
}

#' Whether a condition holds at some locations; it does not where it is `NA`
#' @noRd
condition_holds <- function(condition, at) condition_values(condition, at) %in% TRUE

#' Refuse a condition that is not a flag for each location, whatever the others are
#' @noRd
check_condition <- function(condition, sites) {
  values <- condition_values(condition, sites)
  if (!is.logical(values) || length(values) != length(sites$x)) {
    fail(c(
      "{.arg subset} must be a window, or a condition on the coordinates and covariates.",
      i = "To fit to some of the points, index the pattern."
    ))
  }
  for (part in lapply(sites[c("x", "y")], function(at) at <= stats::median(at))) {
    if (!identical(condition_holds(condition, sites_at(sites, part)), values[part] %in% TRUE)) {
      fail(c(
        "{.arg subset} at one location depends on which others it is evaluated at.",
        i = "Replace summaries such as {.code mean(x)} by numbers."
      ), "covariate")
    }
  }
}
