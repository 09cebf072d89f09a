#' The fitted effect of one covariate
#'
#' Gives the trend \eqn{\exp\{\hat\phi \cdot B\}} as a function of one covariate, over its range in
#' the window, with the others held at given values. For a Poisson, cluster or Cox model that is the
#' intensity.
#'
#' The standard error is by the delta method from [vcov()], so it allows for any interaction or
#' clustering. The band is a pointwise 95% interval, symmetric on the log scale as in
#' [predict.gpp_ppm()], so it is never negative.
#'
#' @param model Result of [ppm()], [kppm()] or [profilepl()].
#' @param covname String: a variable of the trend, such as `"x"` or `"marks"`. It may be left out if
#'   there is only one.
#' @param ... One value for each other variable of the trend, by name.
#' @param se.fit Flag: add the standard error and the band.
#' @param nvalues Whole number: the values of a numeric covariate.
#' @return A table of the covariate and `lambda`; with `se.fit`, also of `se`, `hi` and `lo`. It is
#'   one for [plot.gpp_fv()] if the covariate is numeric, and otherwise a data frame.
#' @references Fox, J. (2003) Effect displays in R for generalised linear models. *Journal of
#'   Statistical Software* 8(15).
#' @examples
#' fit <- ppm(swedishpines ~ polynom(x, 2) + y)
#' plot(effectfun(fit, "x", y = 50, se.fit = TRUE))
#' @export
effectfun <- function(model, covname = NULL, ..., se.fit = FALSE, nvalues = 256) {
  fit <- underlying_fit(model, "model", check_flag(se.fit))
  spec <- fit$spec
  check_intensity(spec, "An effect")
  covname <- effect_variable(spec$trend, covname)
  values <- effect_values(spec, covname, check_count(nvalues, min = 2))
  design <- effect_design(spec, stats::setNames(list(values), covname), list(...))
  eta <- linear_predictor(design$x, trend_part(spec, effective_theta(fit))) + design$offset
  columns <- list(values, lambda = exp(eta))
  if (se.fit) {
    rows <- replace(as_sparse(design$x), "width", length(fit$theta))
    band <- uncertain_prediction(fit, columns$lambda, rows, list(), TRUE, 0.95)
    columns[c("se", "hi", "lo")] <- band[c("se", "upper", "lower")]
  }
  columns <- name_argument(columns, covname)
  if (!is.numeric(values)) {
    return(list2DF(columns))
  }
  new_fv(columns, "lambda",
    value = "lambda", shown = "lambda", shade = if (se.fit) c("lo", "hi"),
    about = c(lambda = "fitted trend", se = "its standard error")
  )
}

#' The names in a trend that vary from place to place, or from point to point
#' @noRd
varying_variables <- function(trend) {
  known <- c(reserved_names, names(trend$covariates), names(trend$table))
  setdiff(intersect(all.vars(trend$formula), known), constant_covariates(trend))
}

effect_variable <- function(trend, covname) {
  known <- varying_variables(trend)
  if (length(known) == 0) fail("The trend is constant, so it has no covariate to show.")
  if (is.null(covname) && length(known) == 1) {
    return(known)
  }
  if (!rlang::is_string(covname) || !covname %in% c(known, "x", "y")) {
    fail_argument(covname, "covname", paste("one of", toString(dQuote(known, FALSE))))
  }
  covname
}

#' Even steps over the range of a variable in the window, or the classes that occur there
#' @noRd
effect_values <- function(spec, name, count) {
  W <- spec$X$window
  setting <- spec$setting
  seen <- switch(name,
    x = W$xrange,
    y = W$yrange,
    marks = setting$mark_range %||% factor(setting$types, setting$types),
    spec$trend$table[[name]] %||% values_in_window(spec, name)
  )
  if (!is.numeric(seen)) {
    return(sort(unique(if (is.character(seen)) factor(seen) else seen)))
  }
  if (is_class_code(spec$trend, name)) {
    return(sort(unique(c(spec$trend[["anchors"]][[name]], seen))))
  }
  ends <- range(seen, finite = TRUE)
  seq(ends[1], ends[2], length.out = count)
}

#' Values of a covariate that include its extremes, or all its classes
#' @noRd
values_in_window <- function(spec, name) {
  Z <- spec$trend$covariates[[name]]
  spec$trend[c("covariates", "table")] <- list(spec$trend$covariates[name], NULL)
  at <- function(sites, points) trend_variables(spec$trend, sites)[[name]]
  spec[c("quad", "domain")] <- list(NULL, spec$X$window)
  spec$trend$partition <- covariate_partition(Z)
  spec$trend$partition$window <- spec$X$window
  c(at(spec_sites(spec)), covariate_extremes(NULL, list(spec = spec, at = at)))
}

#' Whether a numeric variable enters the trend as `factor(name)`
#' @noRd
is_class_code <- function(trend, name) {
  any(sprintf("%s(%s)", c("factor", "as.factor", "ordered"), name) %in% names(trend$levels))
}

#' The trend's design for the `varied` values of one variable, and `fixed` ones of the others
#' @param varied,fixed Named lists.
#' @return List of the matrix `x` and the `offset`, which is `NA` where the trend has no value.
#' @noRd
effect_design <- function(spec, varied, fixed) {
  trend <- spec$trend
  others <- setdiff(varying_variables(trend), names(varied))
  check_entries(fixed, setdiff(c(others, "x", "y"), names(varied)), "...")
  absent <- setdiff(others, names(fixed))
  if (length(absent) > 0) {
    fail("The trend also depends on {.var {absent}}: give {?it/each} a value, as in
          {.code {absent[1]} = ...}.", "covariate")
  }
  place <- cross_sites(sites_at(grid_nodes(spec$X$window, 1), 1), mark_nodes(spec$setting, 1)[1])
  variables <- as.list(trend_variables(trend, place, lapply(trend$table, `[`, 1)))
  variables[names(fixed)] <- Map(fixed_value, fixed, names(fixed), variables[names(fixed)])
  count <- length(varied[[1]])
  variables <- list2DF(replace(lapply(variables, rep, count), names(varied), varied))
  if (is.null(trend$terms)) {
    return(list(x = matrix(1, count, length(trend$names)), offset = numeric(count)))
  }
  design <- design_of(trend, variables)
  unknown <- !is.finite(rowSums(design$x)) | is.na(design$offset)
  if (all(unknown)) fail("The trend has no value at these values of {.var {others}}.", "covariate")
  design$x[unknown, ] <- 0
  design$offset[unknown] <- NA
  design
}

#' The user's value of a variable, as one of the kind of `like`
#' @noRd
fixed_value <- function(value, name, like) {
  if (is.numeric(like)) {
    return(check_number(value, arg = name))
  }
  if (is.logical(like)) {
    return(check_flag(value, name))
  }
  if (!is.atomic(value) || length(value) != 1) fail_argument(value, name, "one level")
  if (is.character(like)) {
    return(as.character(value))
  }
  if (!as.character(value) %in% levels(like)) {
    fail_argument(as.character(value), name, paste("one of", some_of(levels(like), 10)))
  }
  factor(as.character(value), levels(like), ordered = is.ordered(like))
}
