# Finds the covariates that a trend names, and evaluates them at locations.

reserved_names <- c("x", "y", "marks")

#' @param used Character: the names that a formula uses, or `NULL` if any may be.
#' @noRd
check_covariates <- function(data, arg = "data", used = NULL) {
  if (is.null(data)) {
    return(list())
  }
  data <- listed_covariates(data)
  if (!is.list(data) || inherits(data, c("im", "owin", "ppp")) ||
    (length(data) > 0 && !rlang::is_named(data))) {
    fail_argument(data, arg, "a named list of covariates, or a data frame")
  }
  if (is.data.frame(data)) {
    return(data)
  }
  clash <- intersect(names(data), reserved_names)
  if (length(clash) > 0) {
    fail("{.arg {arg}} may not hold {.field {clash}}: the name is reserved.")
  }
  data <- unclass(data)
  data[] <- Map(named_as_covariate, data, names(data), names(data) %in% (used %||% names(data)))
  lapply(data, detached)
}

listed_covariates <- function(data) {
  if (inherits(data, "SpatRaster")) {
    return(from_gis(data, layers = TRUE))
  }
  if (is.environment(data)) as.list(data) else attribute_zones(data) %||% data
}

#' A covariate called `name`
#'
#' Polygons give their attribute of that name if they have one, and otherwise their inside.
#' @param is_used Flag: whether to warn that attributes are passed over.
#' @noRd
named_as_covariate <- function(value, name, is_used = TRUE) {
  zones <- attribute_zones(value, name)
  if (!is.null(zones)) {
    return(zones[[1]])
  }
  passed_over <- if (is_used) varying_attributes(value)
  if (length(passed_over) > 0) {
    caution(c(
      "{.var {name}} is TRUE inside any of its polygons: it does not use
       {.field {passed_over}}.",
      i = "To use one, give the layer as {.arg data} and name the attribute in the formula.",
      i = "To say that the inside is meant, give {.code as.owin({name})}."
    ), "attribute")
  }
  as_covariate(value)
}

#' A covariate that is given on its own, with no name to choose an attribute by
#' @param arg String: its name in messages.
#' @noRd
lone_covariate <- function(value, arg) {
  varying <- varying_attributes(value)
  named_as_covariate(value, if (length(varying) == 1) varying else arg)
}

as_covariate <- function(value) {
  value <- from_gis(value)
  if (inherits(value, "im")) {
    adopt_im(value)
  } else if (inherits(value, "owin")) {
    as.owin(value)
  } else if (inherits(value, "tess")) {
    tess_covariate(value)
  } else {
    value
  }
}

tess_covariate <- function(x) {
  if (x$type == "image") {
    return(adopt_im(x$image))
  }
  if (x$type == "rect" || inherits(x, "gpp_tess")) check_tess(x) else tess_zones(check_tess(x))
}

constant_covariate <- function(value) structure(list(value = value), class = "gpp_constant")

is_spatial <- function(value) {
  is.function(value) || inherits(value, c("im", "owin", "gpp_tess", "gpp_zones", "gpp_constant"))
}

#' Everything that `formula` names, from `data` or else its environment
#' @param data Result of `check_covariates()`.
#' @return List of `covariates`, which vary in space; `table`, those that are
#'   given row by row; and `env`, which holds constants and functions.
#' @noRd
gather_covariates <- function(formula, data, window) {
  from <- environment(formula) %||% globalenv()
  variables <- setdiff(all.vars(formula), reserved_names)
  values <- lapply(stats::setNames(nm = variables), function(name) {
    if (name %in% names(data)) {
      return(data[[name]])
    }
    if (!exists(name, from)) {
      fail(c(
        "The covariate {.var {name}} was not found.",
        i = "Pass it as {.code data = list({name} = ...)}."
      ), "covariate")
    }
    detached(named_as_covariate(get(name, from), name))
  })
  spatial <- vapply(values, is_spatial, NA)
  common_crs(lapply(values[spatial], covariate_space))
  tabled <- is.data.frame(data) & variables %in% names(data)
  env <- list2env(values[!spatial & !tabled], parent = topenv())
  called <- setdiff(all.names(formula), c(all.vars(formula), "s"))
  for (name in intersect(called, names(data))) env[[name]] <- data[[name]]
  called <- setdiff(called, c("polynom", "harmonic"))
  copy_objects(called, from, env)
  list(
    covariates = lapply(values[spatial], fit_to_window, window),
    table = values[tabled], env = env
  )
}

#' The window or image that holds a covariate's unit and projection, if any does
#' @noRd
covariate_space <- function(Z) {
  if (inherits(Z, c("im", "owin"))) {
    return(Z)
  }
  if (inherits(Z, c("gpp_spatial_function", "gpp_zones", "gpp_tess"))) as.owin(Z)
}

#' Check a covariate's units, and mend an image's ragged edge
#' @noRd
fit_to_window <- function(Z, window) {
  common_space(window, covariate_space(Z))
  if (inherits(Z, "im")) mend_ragged_edge(Z, window) else Z
}

#' One covariate at the locations `at`
#' @param at List of `x`, `y` and perhaps `marks`.
#' @param extra List of further arguments for functions that take them.
#' @noRd
covariate_values <- function(Z, at, name, extra = list()) {
  if (inherits(Z, "im")) {
    return(lookup_im(Z, at$x, at$y))
  }
  if (inherits(Z, "owin")) {
    return(window_covers(Z, at$x, at$y))
  }
  if (inherits(Z, "gpp_constant")) {
    return(rep(Z$value, length(at$x)))
  }
  if (inherits(Z, "gpp_tess")) {
    return(tile_of(Z, new_ppp(at$x, at$y, Z$window)))
  }
  if (inherits(Z, "gpp_zones")) {
    return(lookup_zones(Z, at$x, at$y))
  }
  function_values(Z, at, name, extra)
}

function_values <- function(Z, at, name, extra) {
  extra$marks <- at$marks
  extra <- extra[names(extra) %in% names(formals(args(Z)))]
  values <- tryCatch(
    do.call(function(...) Z(at$x, at$y, ...), extra),
    error = function(e) {
      fail(c(
        "{.var {name}} could not be evaluated as a function of x and y.",
        x = "{conditionMessage(e)}"
      ), "covariate")
    }
  )
  if (!is.atomic(values) || length(values) != length(at$x)) {
    fail(c(
      "{.var {name}} returned {describe(values)} for {length(at$x)} locations.",
      i = "It must give one value for each; {.fn Vectorize} may help."
    ), "covariate")
  }
  if (is.factor(values)) values else as.vector(values)
}
