# Residuals against a covariate.

#' Residuals against a covariate
#'
#' `lurking()` gives the cumulative residual \eqn{R(\{u : Z(u) \le z\})}, whose
#' mean is zero under the model. It rises where the data have more points than
#' the model expects. `parres()` gives the smoothed partial residual
#' \deqn{h(z) = \frac{\sum_i k(Z(x_i) - z) / \lambda(x_i, x)}{\int k(Z(u) - z) du} - 1 + f(z),}
#' which estimates the true effect of \eqn{Z} on the log intensity. Here \eqn{k} is a Gaussian
#' kernel, the integral is over \eqn{\lambda > 0}, and \eqn{f} is the fitted
#' effect: zero for a covariate that is not in the model, and otherwise shifted
#' to have mean zero over the covariate's range.
#'
#' The bands are pointwise, at two standard deviations. Those of `lurking()`
#' allow for coefficients estimated by pseudolikelihood, and for the
#' interaction, through which a neighbour also changes the weight of a Pearson
#' or inverse residual. Those of `parres()` allow for neither.
#'
#' @param object,model Fitted model. `lurking()` also takes a pattern, as [Kres()] does.
#' @param covariate An image; a function of `(x, y)`; or the name of one of the
#'   model's covariates, `"x"`, `"y"` or numeric `"marks"`, as a string or an
#'   `expression()`. Where it is `NA`, points and area are left out with a warning.
#'   For `parres()` it is by default the model's only covariate.
#' @param type `"raw"`, `"pearson"` or `"inverse"`.
#' @param ... With a pattern, as for [Kres()]. Otherwise it must be empty.
#' @param subregion Window: use only the residuals within it.
#' @param plot.it Flag: plot the result, and return it unseen.
#' @param cumulative Flag: `FALSE` gives the slope of the cumulative residual, smoothed with the
#'   default kernel of `parres()`, and with bands like its own.
#' @param covname String: a label for the covariate.
#' @param bw Number: the standard deviation of the kernel. By default it is
#'   [stats::bw.nrd0()] of the covariate at the data points. It is at least 1/512 of the range.
#' @param adjust Number that multiplies it.
#' @inheritParams residuals.gpp_ppm
#' @return A table for [plot.gpp_fv()]. That of `lurking()` has the residual
#'   `value`, its `sd` and the band `lo` to `hi`. That of `parres()` has `h`, its
#'   variance `varh`, the band `lo` to `hi`, the band `loX` to `hiX` whose
#'   variance is a sum over the data, and the fitted effect `fit`.
#' @references Baddeley, A., Turner, R., Moller, J. and Hazelton, M. (2005)
#'   Residual analysis for spatial point processes. *Journal of the Royal
#'   Statistical Society B* 67, 617-666.
#'
#'   Baddeley, A., Chang, Y.-M., Song, Y. and Turner, R. (2013) Residual
#'   diagnostics for covariate effects in spatial point process models. *Journal
#'   of Computational and Graphical Statistics* 22, 886-905.
#' @examples
#' X <- rpoispp(function(x, y) 900 * exp(-8 * (x - 0.6)^2), lmax = 900)
#' fit <- ppm(X ~ x)
#' lurking(fit, "x")
#' plot(parres(fit, "x"))
#' @export
lurking <- function(object, covariate, type = "raw", ..., plot.it = TRUE, covname = NULL,
                    tol = NULL, cumulative = TRUE) {
  object <- diagnosed_fit(object, ...)
  check_flag(plot.it)
  type <- check_residual_type(type)
  open <- open_fit(object, tol)
  Z <- read_covariate(open, covariate, covname, substitute(covariate))
  z <- seq(Z$range[1], Z$range[2], length.out = 101)
  curve <- (if (check_flag(cumulative)) cumulative_residuals else residual_slopes)(open, Z, z, type)
  sd <- curve$sd
  columns <- list(z, theo = 0 * z, value = curve$value, sd = sd, hi = 2 * sd, lo = -2 * sd)
  kind <- if (cumulative) "cumulative" else "smoothed"
  result <- new_fv(name_argument(columns, Z$name), paste(kind, type, "residual"),
    value = "value", shown = c("value", "theo"), shade = c("lo", "hi"),
    about = c(theo = "value for a perfect fit", value = "residual", sd = "its standard deviation")
  )
  if (!plot.it) {
    return(result)
  }
  plot(result, main = "", ylab = fv_name(result), legend = FALSE)
  invisible(result)
}

#' The `value` and `sd` of the residual over the places where a covariate is at most each of `z`
#' @noRd
cumulative_residuals <- function(open, Z, z, type) {
  below <- 1 * outer(seq_along(z), seq_along(z), `<=`)
  sums <- binned_residuals(open, Z, z, type, below)
  cross <- crossprod(sums$cross, below)
  slopes <- design_regression(open$fit, sums$design, cross)
  variance <- sums$second - colSums(slopes * (2 * cross - sums$design %*% slopes))
  variance <- variance + pair_variance(open, function(rows, sites, own) {
    bin <- covariate_bin(Z$at(sites, own), z)
    h <- drop(residual_function(open$spec, rows, type))
    h * rbind(0, below)[1 + or_zero(bin), , drop = FALSE] - rows$x %*% slopes
  })
  list(value = sums$data - sums$first, sd = sqrt(pmax(variance, 0)))
}

#' The same for the residual for each unit of the covariate, smoothed as in `parres()`
#' @noRd
residual_slopes <- function(open, Z, z, type) {
  known <- stats::na.omit(Z$data)
  if (length(known) < 2) fail("With fewer than 2 points, use {.code cumulative = TRUE}.")
  bw <- partial_bandwidth(NULL, 1, known, Z$range)
  sums <- smoothed_residuals(open, Z, z, bw, type)
  mass <- bw * sqrt(2 * pi)
  list(value = (sums$data - sums$first) / mass, sd = sqrt(sums$second) / mass)
}

name_argument <- function(columns, name) {
  names(columns)[1] <- if (name %in% names(columns)) paste0(name, ".") else name
  columns
}

# A kernel narrower than this share of the covariate's range would fall between the values at which
# the partial residual is given.
least_bandwidth <- 1 / 512

#' @param known Numeric: the covariate at the data points.
#' @noRd
partial_bandwidth <- function(bw, adjust, known, range) {
  least <- diff(range) * least_bandwidth
  bw <- check_positive(bw %||% max(stats::bw.nrd0(known), least), "bw") * adjust
  if (bw < least) {
    fail(c(
      "The bandwidth must be at least {figures(least)}, not {figures(bw)}.",
      i = "To see more of a skewed covariate, give a transform of it, such as its log."
    ))
  }
  bw
}

#' @rdname lurking
#' @export
parres <- function(model, covariate, ..., bw = NULL, adjust = 1, covname = NULL, tol = NULL,
                   subregion = NULL) {
  check_no_dots(...)
  if (missing(covariate)) covariate <- only_covariate(check_fit(model)$spec$trend)
  if (!is.null(subregion)) model <- within_region(check_fit(model), as.owin(subregion))
  open <- open_fit(model, tol, "model")
  Z <- read_covariate(open, covariate, covname, substitute(covariate))
  known <- stats::na.omit(Z$data)
  if (is.null(bw) && length(known) < 2) fail("With fewer than 2 points, give {.arg bw}.")
  bw <- partial_bandwidth(bw, check_positive(adjust), known, Z$range)
  z <- seq(Z$range[1], Z$range[2], length.out = 129)
  sums <- smoothed_residuals(open, Z, z, bw)
  effect <- fitted_effect(open, Z, z)
  h <- finite_or_na(sums$data / sums$first) - 1 + effect
  spread <- function(second) 2 * finite_or_na(sqrt(second) / sums$first)
  columns <- list(z,
    h = h, varh = spread(sums$second)^2 / 4, hi = h + spread(sums$second),
    lo = h - spread(sums$second), hiX = h + spread(sums$data_second),
    loX = h - spread(sums$data_second), fit = effect
  )
  new_fv(name_argument(columns, Z$name), "h",
    value = "h", shown = c("h", "fit"), shade = c("lo", "hi"),
    notes = paste("Partial residual, with bandwidth", figures(bw)),
    about = c(
      h = "smoothed partial residual", varh = "its variance", fit = "fitted effect",
      hiX = "upper limit, from the data", loX = "lower limit, from the data"
    )
  )
}

#' The user's covariate
#' @param typed The expression that the user typed for it.
#' @return List of `at`, a function of sites and their rows of any covariate
#'   table; its `name`; the model's `variable`, if it is one; its values at the
#'   `data`; its `range`; and the `spec`, with a partition that follows it too.
#' @noRd
read_covariate <- function(open, covariate, covname, typed) {
  spec <- open$spec
  Z <- if (is.expression(covariate) || is.character(covariate)) {
    named_covariate(spec, as.character(covariate))
  } else {
    name <- if (is.name(typed)) deparse1(typed) else "Z"
    spatial_covariate(spec, lone_covariate(covariate, name), name)
  }
  if (!is.null(covname) && !rlang::is_string(covname)) fail_argument(covname, "covname", "a string")
  Z$name <- covname %||% Z$name
  Z$data <- Z$at(open$data$sites, open$data$points)
  Z$spec <- with_partitions(spec, Z$partition)
  values <- c(Z$data, covariate_extremes(open, Z))
  if (!is.numeric(values) && !is.logical(values)) {
    fail("{.arg covariate} must have numeric values.", "covariate")
  }
  if (anyNA(Z$data)) {
    caution("The covariate is NA at {sum(is.na(Z$data))} point{?s}, left out here.", "missing")
  }
  values <- values[is.finite(values)]
  if (length(unique(values)) < 2) fail("{.arg covariate} does not vary in the domain.", "covariate")
  c(Z, list(range = as.double(range(values))))
}

#' The least and greatest values of a covariate over the domain, or any if it is not numeric
#' @noRd
covariate_extremes <- function(open, Z) {
  smooth_side <- 128
  spec <- Z$spec
  extremes <- function(values) {
    has_range <- is.numeric(values) && any(is.finite(values))
    if (has_range) range(values, finite = TRUE) else unique(values)
  }
  scheme <- spec_points(spec)
  if (!is.null(scheme)) {
    nodes <- located_nodes(spec, open$scene, scheme)
    return(extremes(Z$at(nodes$sites, nodes$points)))
  }
  ends <- spec$setting$mark_range %||% mark_nodes(spec$setting, 1)
  mesh <- new_mesh(spec_partition(spec), spec$domain, smooth_side)
  do.call(c, over_cells(mesh, copies = length(ends), function(cells) {
    extremes(Z$at(cross_sites(cell_centres(cells), ends), NULL))
  }))
}

named_covariate <- function(spec, name) {
  trend <- spec$trend
  known <- c(
    "x", "y", if (!is.null(spec$setting$mark_range)) "marks", names(trend$covariates),
    names(trend$table)
  )
  if (length(name) != 1 || !name %in% known) {
    fail_argument(name, "covariate", paste("an image, a function or one of", toString(known)))
  }
  trend$covariates <- trend$covariates[names(trend$covariates) == name]
  list(name = name, variable = name, at = function(sites, points) {
    trend_variables(trend, sites, lapply(trend$table, `[`, points))[[name]]
  })
}

spatial_covariate <- function(spec, Z, name) {
  if (!is_spatial(Z)) fail_argument(Z, "covariate", "an image, a function or a name")
  Z <- fit_to_window(Z, spec$X$window)
  same <- names(Filter(function(other) identical(other, Z), spec$trend$covariates))
  if (length(same) > 0) {
    return(named_covariate(spec, same[1]))
  }
  list(name = name, partition = lone_partition(Z, spec), at = function(sites, points) {
    at <- list(x = sites$x, y = sites$y, marks = site_marks(sites, spec$setting))
    covariate_values(Z, at, name)
  })
}

# The first of `tops` that is at least z; the last bin has no top.
covariate_bin <- function(z, tops) pmin(findInterval(z, tops, left.open = TRUE) + 1, length(tops))

#' Residuals of h times some step functions of a covariate
#' @param tops Numeric: the upper ends of the covariate's bins.
#' @param steps Matrix with a row for each bin and a column for each function.
#' @return For each function, the integrals `first` and `second` of it and its
#'   square, and the sum `data`. Also the integrals `design`
#'   of Z Z', and `cross` of h Z in each bin.
#' @noRd
binned_residuals <- function(open, Z, tops, type, steps) {
  open$spec <- Z$spec
  bins <- length(tops)
  binned <- function(nodes) {
    bin <- covariate_bin(Z$at(nodes$sites, nodes$points), tops)
    h <- drop(residual_function(open$spec, nodes, type)) * !is.na(bin)
    bin[is.na(bin)] <- 1
    values <- nodes$mass * h
    first <- group_sums(values, nodes$group + nodes$groups * (bin - 1), nodes$groups * bins)
    list(
      first = matrix(first, nodes$groups, bins) %*% steps,
      second = drop(crossprod(group_sums(values * h, bin, bins), steps^2)),
      cross = group_sums(values * nodes$x, bin, bins),
      design = cpp_weighted_cross(nodes$x, nodes$mass, nodes$x)
    )
  }
  data <- binned(open$data)
  sums <- integrate_domain(open, binned, function(sums) residual_errors(sums, open$spec$X$n))
  c(sums, list(data = colSums(data$first)))
}

#' The errors of the integrals `first`, in standard deviations of their residuals
#' @noRd
residual_errors <- function(sums, n) {
  per_point <- max(sums$second) / max(1, n)
  per_sd(sums$errors, sqrt(sums$second + least_variance * per_point))
}

#' Residuals, weighted by a Gaussian kernel about each value `z` of a covariate
#'
#' No refinement mends an error from binning, so the bins follow the bandwidth and not the range.
#' @return For each of `z`, the integrals `first` and `second` of the weight and its square, and the
#'   sums `data` and `data_second`.
#' @noRd
smoothed_residuals <- function(open, Z, z, bw, type = "inverse") {
  open$spec <- Z$spec
  smoothed <- function(nodes) {
    h <- drop(residual_function(open$spec, nodes, type))
    covariate_kernel_sums(Z$at(nodes$sites, nodes$points) / bw, z / bw, h, nodes)
  }
  data <- smoothed(open$data)
  total <- colSums(data$first)
  sums <- integrate_domain(open, smoothed, function(sums) {
    # The estimate is total / first, so a large one magnifies the error of its integral.
    gain <- pmax(or_zero(finite_or_na(total / sums$first)), 1)
    sweep(residual_errors(sums, open$spec$X$n), 2, gain, `*`)
  })
  c(sums, list(data = total, data_second = data$second))
}

#' The sums of `h` times a standard normal kernel about each of `centres`, over a batch of nodes
#' @param values Numeric: the covariate at the nodes. Those where it is `NA` are left out.
#' @return List of `first`, with a row for each group; and `second`, for the square.
#' @noRd
covariate_kernel_sums <- function(values, centres, h, nodes) {
  merged <- merged_nodes(values, range(centres), h, nodes)
  first <- matrix(0, nodes$groups, length(centres))
  second <- numeric(length(centres))
  for (k in seq_along(centres)) {
    kernel <- exp(-(merged$value - centres[k])^2 / 2)
    first[, k] <- group_sums(merged$first * kernel, merged$group, nodes$groups)
    second[k] <- sum(merged$second * kernel^2)
  }
  list(first = first, second = second)
}

#' One node for those of a group whose values are all but equal, at their weighted mean
#' @param values,ends Numeric, in bandwidths: the covariate at the nodes, and its range.
#' @return List of each one's `value` and `group`, and its sums `first` of h and `second` of h^2.
#' @noRd
merged_nodes <- function(values, ends, h, nodes) {
  # Beyond this many bandwidths the kernel underflows.
  reach <- 39
  kept <- which(values > ends[1] - reach & values < ends[2] + reach & nodes$mass * h > 0)
  above <- values[kept] - ends[1]
  key <- nodes$group[kept] + nodes$groups * floor(bins_per_bandwidth * above)
  leading <- !duplicated(key)
  weight <- (nodes$mass * h)[kept]
  sums <- group_sums(
    cbind(weight, weight * h[kept], weight * above), match(key, key[leading]), sum(leading)
  )
  list(
    value = ends[1] + sums[, 3] / sums[, 1], group = nodes$group[kept][leading],
    first = sums[, 1], second = sums[, 2]
  )
}

#' What the covariate adds to the log trend at the values `z`, about its mean
#' @noRd
fitted_effect <- function(open, Z, z) {
  spec <- open$spec
  trend <- spec$trend
  if (!any(Z$variable %in% all.vars(trend$formula)) || length(Z$data) == 0) {
    return(0 * z)
  }
  some <- unique(round(seq(1, length(Z$data), length.out = 20)))
  rows <- rep(some, each = length(z))
  variables <- trend_variables(
    trend, sites_at(open$data$sites, rows), lapply(trend$table, `[`, open$data$points[rows])
  )
  if (is.logical(variables[[Z$variable]])) fail("{.arg covariate} must be numeric.", "covariate")
  variables[[Z$variable]] <- rep(z, length(some))
  design <- design_of(trend, variables)
  eta <- linear_predictor(design$x, trend_part(spec, open$fit$theta)) + design$offset
  eta <- matrix(finite_or_na(eta), length(z))
  eta <- sweep(eta, 2, colMeans(eta, na.rm = TRUE))
  if (any(abs(eta - eta[, 1]) > 1e-6 * (1 + abs(eta)), na.rm = TRUE)) {
    fail("{.var {Z$variable}} has no effect of its own: it shares terms with others.", "covariate")
  }
  eta[, 1]
}
