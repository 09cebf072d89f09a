# The intensity of a pattern, of quadrat counts, or of a fitted model.

#' Points per unit area
#'
#' For a pattern the intensity is \eqn{\sum_i w_i / |W|}, for each type apart. For quadrat counts it
#' is each count over the area of its quadrat within the window. For a Poisson, cluster or Cox model
#' it is the fitted trend, exactly.
#'
#' The intensity of a Gibbs model has no closed form. The Poisson-saddlepoint approximation solves
#' \deqn{\lambda = \beta \, E_\lambda \exp\{\psi \cdot T(u, X)\},}
#' in which the mean is over a Poisson process of intensity \eqn{\lambda}, and \eqn{\beta} is the
#' trend at \eqn{u}. A message says that it was used. It is good for weak interaction, and can be
#' out by half or more for strong: count the points of [simulate()][simulate.gpp_ppm] for the true
#' value. If there are several solutions, the least is given.
#'
#' For a pair interaction \eqn{g} the mean is \eqn{\exp\{-\lambda \int (1 - g)\}}, and the equation
#' is solved to about six digits. For others, such as [Geyer()] and [AreaInter()], it is simulated
#' with a fixed seed, and the message gives the error. Gibbs models with marks, and interactions
#' that depend on the window, are refused.
#'
#' @param X Point pattern, a list of them as from `split()`, the result of [quadratcount()], or a
#'   model from [ppm()], [kppm()] or [mppm()].
#' @param ... For `intensity()`, these. Otherwise it must be empty.
#'   * Patterns: `weights`.
#'   * Quadrat counts: `image = TRUE` to get an image, with `dimyx` or `eps` as in [as.im()].
#'   * Models: `dimyx` or `eps`, or `ngrid`, and `window`, which set any image; and `approx`,
#'     which must be `"Poisson"`.
#' @param weights A number for each point; an image or a function of `(x, y)`; or an [expression()]
#'   in `x`, `y` and the marks.
#' @return A number, or one for each type or pattern; a list of patterns with types gives a row for
#'   each. Quadrat counts give a table. A model whose trend varies gives an image, or a list of them
#'   by type.
#' @references Baddeley, A. and Nair, G. (2012) Fast approximation of the intensity of Gibbs point
#'   processes. *Electronic Journal of Statistics* 6, 1155-1169.
#'
#'   Baddeley, A. and Nair, G. (2017) Poisson-saddlepoint approximation for Gibbs point processes
#'   with infinite-order interaction. *Journal of Applied Probability* 54, 1008-1026.
#' @examples
#' intensity(swedishpines)
#' intensity(quadratcount(swedishpines, 3))
#' intensity(ppm(swedishpines ~ 1, Strauss(7)))
#' plot(intensity(ppm(swedishpines ~ x)))
#' @export
intensity <- function(X, ...) {
  if (inherits(X, c("gpp_ppm", "gpp_kppm"))) {
    model_intensity(X, ...)
  } else if (is_pooled(X)) {
    stacked(lapply(check_any_fit(X)$fits, model_intensity, ...))
  } else if (inherits(X, c("gpp_quadratcount", "quadratcount"))) {
    quadrat_intensity(X, ...)
  } else if (is_list_of(X, "ppp")) {
    stacked(lapply(unclass(X), intensity.ppp, ...))
  } else {
    intensity.ppp(X, ...)
  }
}

#' @rdname intensity
#' @export intensity.ppp
intensity.ppp <- function(X, ..., weights = NULL) {
  check_no_dots(...)
  X <- check_pattern(X)
  types <- X[["marks"]]
  if (is.factor(types) && anyNA(types)) {
    fail("The type is missing at points {some_of(which(is.na(types)))}.")
  }
  totals <- if (is.null(weights)) {
    if (is.factor(types)) stats::setNames(tabulate(types, nlevels(types)), levels(types)) else X$n
  } else {
    weights <- read_weights(weights, X, signed = TRUE)
    if (is.factor(types)) vapply(split(weights, types), sum, 0) else sum(weights)
  }
  totals / area(X$window)
}

is_list_of <- function(x, classes) {
  is.list(x) && length(x) > 0 && all(vapply(unclass(x), inherits, NA, classes))
}

#' Results for the members of a list: a vector of numbers, a row for each, or failing that a list
#' @noRd
stacked <- function(results) {
  if (all(lengths(results) == 1)) {
    return(vapply(results, unname, 0))
  }
  shapes <- unique(lapply(results, function(result) list(length(result), attributes(result))))
  is_vector <- is.atomic(results[[1]]) && !is.matrix(results[[1]])
  if (length(shapes) == 1 && is_vector) do.call(rbind, results) else results
}

quadrat_intensity <- function(X, ..., image = FALSE, dimyx = NULL, eps = NULL) {
  check_no_dots(...)
  quadrats <- attr(X, "quadrats") %||% foreign_quadrats(X)
  # The table is laid out as a map. Tiles count by rows from the top, and cells from the bottom.
  numbers <- array(seq_along(X), rev(dim(X)))
  if (length(dim(X)) == 2) numbers <- t(numbers)
  if (is.null(quadrats$tess)) numbers <- numbers[rev(seq_len(nrow(X))), , drop = FALSE]
  values <- finite_or_na(as.vector(X) / quadrats$areas[c(numbers)])
  if (!check_flag(image)) {
    return(structure(array(values, dim(X), dimnames(X)), class = "table"))
  }
  where <- smoothing_targets(quadrats, "pixels", dimyx = dimyx, eps = eps)
  fill_im(where$grid, values[match(quadrat_of(quadrats, where), numbers)])
}

#' The quadrats of counts that spatstat made, as `new_quadrats()` gives them
#' @noRd
foreign_quadrats <- function(counts) {
  tess <- attr(counts, "tess")
  W <- as.owin(tess$window)
  if (tess$type == "rect") {
    return(new_quadrats(W, 1, 1, tess$xgrid, tess$ygrid, NULL))
  }
  new_quadrats(W, 1, 1, NULL, NULL, check_tess(tess))
}

model_intensity <- function(X, ..., approx = "Poisson", window = NULL, ngrid = NULL, dimyx = NULL,
                            eps = NULL) {
  check_no_dots(...)
  check_choice(approx, "Poisson")
  fit <- check_fit(trend_fit(X), "X")
  spec <- fit$spec
  refuse_table(spec$trend, "The intensity")
  obstacle <- saddlepoint_obstacle(fit)
  if (!is.null(obstacle)) {
    fail(c(
      "The intensity of this Gibbs model has no approximation.", x = "{obstacle}",
      i = "Count the points of {.fn simulate}."
    ), "intensity")
  }
  if (!is_stationary(spec$trend)) {
    where <- fit_targets(spec, window, ngrid, dimyx, eps)
    if (is.null(c(window, ngrid, dimyx, eps))) {
      warn_of_coarse_grid(fit, prediction_sites(spec$setting, NULL, NULL, NULL))
    }
    return(shape_columns(intensity_by_type(fit, where), where, is.null(spec$setting$types)))
  }
  drop(intensity_by_type(fit, grid_nodes(spec$X$window, 1)))
}

#' The intensity at some locations, with a column for each type
#' @noRd
intensity_by_type <- function(fit, at) {
  setting <- fit$spec$setting
  trend <- if (is.null(setting$mark_range)) exp(type_log_trends(fit, at)) else pooled_trend(fit, at)
  if (!is_poisson(fit$spec$interaction)) {
    solution <- saddlepoint_intensity(fit, trend)
    error <- if (solution$error > 0) {
      paste0(", with a simulation error of ", figures(100 * solution$error, 2), "%")
    }
    cli::cli_inform(
      paste0("This is the Poisson-saddlepoint approximation to the intensity", error, "."),
      class = "gpp_message_approximation"
    )
    trend <- solution$values
  }
  matrix(trend, ncol = max(1, length(setting$types)), dimnames = list(NULL, setting$types))
}
