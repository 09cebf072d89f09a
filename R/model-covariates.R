# Finds the covariates that a trend names, and evaluates them at locations.

reserved_names <- c("x", "y", "marks")

check_covariates <- function(data, arg = "data") {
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
  lapply(unclass(data), function(value) detached(as_covariate(value)))
}

listed_covariates <- function(data) {
  if (inherits(data, "SpatRaster")) {
    return(from_gis(data, layers = TRUE))
  }
  if (is.environment(data)) as.list(data) else data
}

as_covariate <- function(value) {
  value <- from_gis(value)
  if (inherits(value, "im")) {
    adopt_im(value)
  } else if (inherits(value, "owin")) {
    as.owin(value)
  } else {
    value
  }
}

is_spatial <- function(value) {
  is.function(value) || inherits(value, c("im", "owin", "gpp_tess", "gpp_constant"))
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
    detached(as_covariate(get(name, from)))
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
  if (inherits(Z, c("im", "owin"))) Z else if (inherits(Z, "gpp_spatial_function")) as.owin(Z)
}

#' Check a covariate's units, and mend an image's ragged edge
#'
#' A pixel that straddles the boundary is NA if its centre is outside. It takes
#' the value of a neighbour, so that the window is covered.
#' @noRd
fit_to_window <- function(Z, window) {
  common_space(window, covariate_space(Z))
  if (!inherits(Z, "im") || !anyNA(Z$v)) {
    return(Z)
  }
  gaps <- which(is.na(Z$v))
  row <- (gaps - 1) %% Z$dim[1] + 1
  column <- (gaps - 1) %/% Z$dim[1] + 1
  source <- rep(NA_real_, length(gaps))
  for (step in list(c(1, 1), c(1, -1), c(1, 0), c(0, 1))) {
    for (side in c(-1, 1)) {
      near <- (clamp(column + side * step[2], 1, Z$dim[2]) - 1) * Z$dim[1] +
        clamp(row + side * step[1], 1, Z$dim[1])
      known <- !is.na(Z$v[near])
      source[known] <- near[known]
    }
  }
  edge <- which(!is.na(source))
  edge <- edge[!window_covers(window, Z$xcol[column[edge]], Z$yrow[row[edge]])]
  Z$v[gaps[edge]] <- Z$v[source[edge]]
  Z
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

#' How finely some covariates vary
#' @param covariates List.
#' @param smooth Flag: whether anything else varies with location.
#' @return List of `smooth`, and the sorted edges `x` and `y` of any pixels.
#' @noRd
covariate_grain <- function(covariates, smooth = FALSE) {
  rasters <- Filter(function(Z) !is.function(Z) && is_raster(Z), covariates)
  edges <- function(range, axis) {
    at <- sort(as.numeric(unlist(lapply(rasters, function(Z) {
      seq(Z[[range]][1], Z[[range]][2], length.out = Z$dim[axis] + 1)
    }))))
    at[c(TRUE, diff(at) > 1e-9 * (at[length(at)] - at[1]))[seq_along(at)]]
  }
  list(
    smooth = smooth || length(rasters) < length(covariates),
    x = edges("xrange", 2), y = edges("yrange", 1)
  )
}

#' The same within `frame`, given that at most `most` pixels can be followed
#' @noRd
grain_within <- function(grain, frame, most) {
  grain$x <- grain$x[grain$x > frame[1] & grain$x < frame[2]]
  grain$y <- grain$y[grain$y > frame[3] & grain$y < frame[4]]
  if ((length(grain$x) + 1) * (length(grain$y) + 1) > most) {
    return(list(smooth = TRUE, x = numeric(), y = numeric()))
  }
  grain
}

is_constant <- function(grain) {
  !grain$smooth && length(grain$x) + length(grain$y) == 0
}
