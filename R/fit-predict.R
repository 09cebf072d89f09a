# A map averages over this many slices of the numeric marks: within 0.1% for a trend that changes by
# a factor of e^3 over their range.
mapped_mark_slices <- 24

#' Predict from a fitted model, and plot it
#'
#' Evaluates the fitted trend \eqn{\exp\{\hat\phi \cdot B(u)\}}, or the fitted
#' conditional intensity given a pattern, on a grid or at given locations; or gives the
#' expected number of points in regions.
#'
#' The trend is the intensity only in a Poisson model. A pixel has the value at its
#' centre, with numeric marks averaged over; the default grid warns if it misses much.
#' A location that coincides with a point of `X` is treated
#' as a further point there; [fitted()] gives the values at the data.
#'
#' After `method = "conditional"` the values are the chances of the types: from the
#' trend alone, or with `type = "cif"` given the neighbours too. Locations without
#' marks get a matrix, with a column for each type.
#'
#' @section Counts:
#' `type = "count"` gives \eqn{\mu = \int_B \lambda(u) du} for a window \eqn{B}, or for each tile of
#' a tessellation, summed over any types. It applies to Poisson, cluster and Cox models. No grid is
#' used: the integral is exact for a trend made of images and polygons, and is otherwise refined
#' until its error is below the fit's `tol` standard errors, or draws a warning.
#'
#' A prediction interval is for the count in a new, independent pattern. It has the quantiles of the
#' negative binomial law with mean \eqn{\mu} and variance \eqn{\mu + se^2}. For a [kppm()] the
#' variance also has \eqn{\int_B \int_B \lambda(u) \lambda(v) (g - 1) du dv}, with the cluster
#' parameters taken as known.
#'
#' @param object,x Fitted model.
#' @param window Window for the grid or the count; by default that of the data. For counts it may
#'   be a tessellation.
#' @param ngrid,dimyx One or two whole numbers: the rows and columns of the grid.
#' @param eps One or two positive numbers: instead, the width and height of its pixels.
#' @param correction String: the edge correction of the conditional intensity; by default the fit's.
#' @param check,repair,pause Flags that have no effect.
#' @param plot.it Flag: `FALSE` only returns the images.
#' @param locations Point pattern, or list or data frame of `x`, `y` and any
#'   `marks`; or a mask, whose pixels are then the grid.
#' @param covariates Named list or data frame that replaces some covariates.
#' @param type `"trend"`; `"cif"` or `"lambda"`, the conditional intensity; or,
#'   for a Poisson model, `"intensity"` or `"count"`.
#' @param X Point pattern on which to condition; by default the data.
#' @param new.coef Coefficients to use in place of the fitted ones.
#' @param se Flag: also give the standard error, from [vcov.gpp_ppm()]. `plot()` shows that of the
#'   trend.
#' @param interval,level `"confidence"` also gives an interval of that level,
#'   symmetric on the log scale. `"prediction"` is for counts.
#' @param trend,cif Flags: what to plot. A Poisson model has only a trend.
#' @param how Any of `"image"`, `"contour"` and `"persp"`.
#' @param superimpose Flag: draw the data on images and contours.
#' @param ... For `plot()`, passed to the plotting function. Otherwise it must
#'   be empty.
#' @return `predict()` gives a vector at `locations`, and otherwise an image, or
#'   a list of them for a multitype model. With `se` or `interval` it gives a
#'   data frame or list of `estimate`, `se`, `lower` and `upper`. `plot()` returns
#'   its images unseen.
#'
#'   Counts are a vector, or with `interval` the limits: a matrix with a row for each tile. With
#'   `se` they are the first entry of a list, and `se` is the second.
#' @references Baddeley, A. and Turner, R. (2006) Modelling spatial point
#'   patterns in R. In *Case Studies in Spatial Point Process Modeling*, 23-74.
#'   Springer, section 6.3.
#' @examples
#' fit <- ppm(swedishpines ~ polynom(x, y, 2), Strauss(7))
#' predict(fit, locations = data.frame(x = c(10, 50), y = 50), type = "cif")
#' predict(ppm(swedishpines ~ x), square(40), type = "count", interval = "prediction")
#' plot(fit)
#' plot(fit, cif = FALSE, how = "persp")
#' @export
predict.gpp_ppm <- function(object, window = NULL, ngrid = NULL,
                            locations = NULL, covariates = NULL,
                            type = "trend", ..., X = NULL, new.coef = NULL,
                            se = FALSE, interval = c("none", "confidence", "prediction"),
                            level = 0.95, dimyx = NULL, eps = NULL, correction = NULL,
                            check = TRUE, repair = TRUE) {
  check_no_dots(...)
  check_flag(check)
  check_flag(repair)
  fit <- with_new_coef(check_fit(object), new.coef)
  spec <- fit$spec
  type <- check_prediction_type(type, spec, X)
  interval <- check_interval(interval, type)
  is_uncertain <- check_flag(se) || interval != "none"
  ngrid <- prediction_grid(window %||% spec$X$window, ngrid, dimyx, eps)
  trend <- swap_covariates(spec$trend, covariates, spec$X$window)
  if (type == "count") {
    if (!is.null(c(ngrid, locations))) {
      fail("A count is for a {.arg window}, and is integrated without a grid or {.arg locations}.")
    }
    return(predicted_counts(fit, trend, window, se, interval, level))
  }
  fit$spec$trend <- trend
  scene <- if (type == "cif") prediction_scene(spec, X, correction)
  if (is_conditional(spec)) {
    if (is_uncertain) fail("The chances of the types have no {.arg se} or {.arg interval} here.")
    return(predicted_chances(fit, chance_sites(spec$setting, window, ngrid, locations), scene))
  }
  where <- prediction_sites(spec$setting, window, ngrid, locations)
  table <- prediction_table(fit$spec$trend, where, covariates)
  if (is.null(c(window, ngrid, locations, covariates))) warn_of_coarse_grid(object, where)
  value <- exp(log_intensity(fit$spec, scene, effective_theta(fit), where$sites, table = table))
  if (!is_uncertain) {
    return(shape_prediction(value, where, spec$setting))
  }
  design <- if (is.null(scene)) {
    trend_rows(
      fit$spec$trend, where$sites, table, empty_sparse(length(value), length(fit_psi(fit)))
    )
  } else {
    site_rows(fit$spec, scene, where$sites, table = table)
  }
  fit$spec <- spec
  uncertain_prediction(fit, value, design$x, where, se, if (interval != "none") level)
}

check_interval <- function(interval, type) {
  # The default of earlier versions, which a caller may pass on whole.
  if (identical(interval, c("none", "confidence"))) interval <- "none"
  interval <- check_choice(interval, c("none", "confidence", "prediction"))
  if (interval == "prediction" && type != "count") {
    fail("A prediction interval applies only to {.code type = \"count\"}.")
  }
  interval
}

#' The rows and columns that one of three arguments asks for, or `NULL`
#' @noRd
prediction_grid <- function(window, ngrid, dimyx, eps) {
  if (sum(lengths(list(ngrid, dimyx, eps)) > 0) > 1) {
    fail("Give only one of {.arg ngrid}, {.arg dimyx} and {.arg eps}.")
  }
  if (is.null(eps)) {
    return(ngrid %||% dimyx)
  }
  window <- as.owin(window)
  grid_dim(window_frame(window), NULL, plain_length(eps, window))
}

#' The scene of the pattern `X`, or of the data, until `env` exits
#' @noRd
prediction_scene <- function(spec, X, correction, env = parent.frame()) {
  given <- if (is.null(X)) spec$X else check_marked_like(X, spec$setting, "X")
  correction <- check_correction_name(correction %||% spec$correction)
  if (correction %in% c("periodic", "translate", "isotropic")) {
    check_correction(spec$interaction, correction, spec$X$window)
  }
  local_scene(spec$interaction, spec$setting, as_sites(given, spec$setting), correction, env)
}

#' As `prediction_sites()`, but locations with no marks are given back as they are
#' @noRd
chance_sites <- function(setting, window, ngrid, locations) {
  locations <- from_gis(locations)
  is_bare <- !is.null(locations) && !inherits(locations, c("owin", "im")) &&
    is.null(c(window, ngrid, if (is.list(locations)) locations[["marks"]]))
  if (is_bare) {
    check_marked_like(locations, new_setting(setting$window), "locations")
  } else {
    prediction_sites(setting, window, ngrid, locations)
  }
}

#' Warn if the default grid misses so much of a stepwise trend that the data's count would show it
#' @param where Result of `prediction_sites()`.
#' @noRd
warn_of_coarse_grid <- function(fit, where) {
  least_share <- 0.02
  spec <- fit$spec
  partition <- spec_partition(spec)
  if (length(c(partition$x, partition$cuts$x0)) == 0 || !is.null(spec$setting$mark_range)) {
    return(invisible())
  }
  W <- spec$X$window
  marks <- mark_nodes(spec$setting, 1)
  mesh <- new_mesh(partition, W, if (partition$smooth) basis_side else 1)
  total <- sum(unlist(over_cells(mesh, copies = length(marks), function(cells) {
    sites <- cross_sites(cell_centres(cells), marks)
    trend <- exp(log_trend(spec$trend, trend_part(spec, fit$theta), sites))
    sum(trend * cells$area[cells$area > 0], na.rm = TRUE)
  })))
  eta <- log_trend(spec$trend, trend_part(spec, fit$theta), where$sites)
  share <- sum(exp(eta), na.rm = TRUE) * area(W) / sum(where$grid$inside) / total
  if (isTRUE(abs(share - 1) > max(least_share, 1 / sqrt(spec$X$n)))) {
    caution(c(
      "The trend has features finer than the pixels, whose centres show
       {figures(100 * share, 3)}% of its integral.",
      i = "Give a larger {.arg ngrid}, or {.arg locations}. {.fn simulate} follows the features."
    ), "grid")
  }
}

#' A prediction with its standard error or interval, by the delta method
#' @param level Number, or `NULL` for no interval.
#' @noRd
uncertain_prediction <- function(fit, value, design, where, se, level) {
  setting <- fit$spec$setting
  if (!is.null(where$grid) && !is.null(setting$mark_range)) {
    pixel <- rep_len(seq_len(sum(where$grid$inside)), length(value))
    share <- or_zero(value) / pmax(rowsum(or_zero(value), pixel), 1e-300)[pixel]
    design <- as_sparse(rowsum(share * as_dense(design), pixel))
    value <- rowMeans(matrix(value, max(pixel)))
  }
  log_se <- sqrt(pmax(row_variances(design, fit_covariance(fit)), 0))
  parts <- list(estimate = value)
  if (se) parts$se <- value * log_se
  if (!is.null(level)) {
    z <- upper_quantile(level, contrast_df(fit, design))
    parts[c("lower", "upper")] <- list(value * exp(-z * log_se), value * exp(z * log_se))
  }
  if (is.null(where$grid)) as.data.frame(parts) else lapply(parts, shape_prediction, where, setting)
}

#' The diagonal of `x %*% covariance %*% t(x)`, for a sparse `x`
#' @noRd
row_variances <- function(x, covariance) {
  size <- ceiling(10 * batch_size / max(1, x$width))
  as.double(unlist(lapply(batches(row_count(x), size), function(rows) {
    own <- sparse_rows(x, rows)
    rowSums(sparse_times(own, covariance) * as_dense(own))
  })))
}

check_prediction_type <- function(type, spec, X) {
  if (identical(type, "c")) type <- "cif"
  type <- check_choice(type, c("trend", "cif", "lambda", "intensity", "count"))
  is_mean <- type %in% c("intensity", "count")
  if (is_mean) check_intensity(spec, paste("The", type))
  if (is_mean && !is_poisson(spec$interaction)) {
    fail(c(
      "The {if (type == 'count') 'expected count' else type} of a Gibbs model has no closed form.",
      i = "Use {.val trend} or {.val cif}, or average over {.fn simulate}."
    ))
  }
  type <- switch(type, lambda = "cif", intensity = "trend", type)
  if (!is.null(X) && type != "cif") {
    fail("{.arg X} applies only to the conditional intensity.")
  }
  type
}

#' Where to predict
#' @return List of `sites` and, unless they were listed, their `grid`.
#' @noRd
prediction_sites <- function(setting, window, ngrid, locations) {
  locations <- from_gis(locations)
  if (!is.null(locations) && !(is.null(window) && is.null(ngrid))) {
    fail("Give {.arg locations}, or {.arg window} and {.arg ngrid}, not both.")
  }
  if (!is.null(locations) && !inherits(locations, c("owin", "im"))) {
    at <- check_marked_like(locations, setting, "locations")
    return(list(sites = as_sites(at, setting)))
  }
  W <- as.owin(locations %||% window %||% setting$window)
  grid <- natural_grid(in_space(W, common_space(W, setting$window)), ngrid)
  at <- list(x = grid$x[grid$inside], y = grid$y[grid$inside])
  list(sites = cross_sites(at, mark_nodes(setting, mapped_mark_slices)), grid = grid)
}

prediction_table <- function(trend, where, covariates) {
  if (!is.null(where$grid) || !all(names(trend$table) %in% names(covariates))) {
    refuse_table(trend, "Prediction")
  }
  n <- length(where$sites$x)
  if (any(lengths(trend$table) != n)) {
    fail(
      "{.arg covariates} has {lengths(trend$table)[1]} rows, for {n} locations.",
      "covariate"
    )
  }
  trend$table
}

shape_prediction <- function(values, where, setting) {
  if (is.null(where$grid)) {
    return(values)
  }
  values <- matrix(values, sum(where$grid$inside))
  if (is.null(setting$types)) {
    return(fill_im(where$grid, rowMeans(values)))
  }
  images <- lapply(seq_along(setting$types), function(k) {
    fill_im(where$grid, values[, k])
  })
  new_panels(stats::setNames(images, setting$types))
}
