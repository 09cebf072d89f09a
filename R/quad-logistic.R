# Dummy points of the user's choice, for the logistic estimator.

dummy_types <- c("stratrand", "binomial", "poisson", "grid", "transgrid")

#' Dummy points for the logistic estimator
#'
#' The logistic estimator regresses the data points against dummy points of known intensity
#' \eqn{\rho} for each type. It maximises
#' \deqn{\sum_{u \in x} \log \frac{\lambda(u, x)}{\lambda(u, x) + \rho} + \sum_{u \in d} \log
#' \frac{\rho}{\lambda(u, x) + \rho}.}
#' `ppm(X, method = "logi")` draws its own. A scheme fixes them, so that several models share them,
#' or so that covariates can be given as a table with a row for each point of [union.quad()].
#' [ppm()] then takes `method = "logi"` as read.
#'
#' The standard errors include the variance that the dummy points add. For `"stratrand"` it is
#' found from a second draw. For the regular grids, or with a table of covariates, it is found from
#' the differences between neighbouring cells, which overstates that part severalfold. Dummy points
#' of your own are taken to be independent and uniform, in location and type.
#' Residuals and `logLik()` integrate over the dummy points too, and share their noise.
#'
#' @param data Point pattern, unmarked or multitype.
#' @param dummy Point pattern in the window of `data`, with its types; or a list or table of `x`,
#'   `y` and perhaps `marks`. Without types, each location serves for every type.
#' @param dummytype Instead, how to place them on a grid over the frame: `"stratrand"`, one uniform
#'   point in each cell; `"grid"`, at the centres; `"transgrid"`, the centres all moved by one
#'   random
#'   vector; `"binomial"`, as many uniform points as cells; or `"poisson"`, that many on average.
#'   Those outside the window are left out.
#' @param nd One or two whole numbers: the columns and rows of the grid. The default has at least 32
#'   of each, and four cells for each data point.
#' @param mark.repeat `TRUE` to use each location with every type, and not with one at random.
#' @param ... Must be empty.
#' @return A scheme of class `logiquad`: a list of `data`, `dummy`, the weights `w`, which are 0 for
#'   the data and \eqn{1 / \rho} for the dummy points, and `param`, which holds `rho`.
#' @references Baddeley, A., Coeurjolly, J.-F., Rubak, E. and Waagepetersen, R. (2014) Logistic
#'   regression for spatial Gibbs point processes. *Biometrika* 101, 377-392.
#' @seealso [quadscheme()]
#' @examples
#' Q <- quadscheme.logi(swedishpines, nd = 50)
#' Q
#' ppm(Q ~ 1, Strauss(7))
#' @export
quadscheme.logi <- function(data, dummy = NULL, dummytype = "stratrand", nd = NULL,
                            mark.repeat = FALSE, ...) {
  check_no_dots(...)
  data <- check_pattern(data)
  types <- quad_types(data)
  how <- check_choice(dummytype, dummy_types)
  check_flag(mark.repeat)
  if (!is.null(dummy)) {
    if (!is.null(nd) || !missing(dummytype)) {
      fail("Give {.arg dummy}, or {.arg dummytype} and {.arg nd}, not both.")
    }
    dummy <- given_dummies(dummy, data)
    rho <- dummy$n / (area(data$window) * max(1, length(types)))
    return(logistic_quad(data, dummy, list(how = "given", rho = rho)))
  }
  nd <- check_grid(nd %||% default_dummy_grid(data), if (mark.repeat) types, "nd")
  dummy <- with_dummy_types(drawn_dummies(data$window, how, nd), types, mark.repeat)
  rho <- prod(nd) / area(frame_window(data$window)) / if (mark.repeat) 1 else max(1, length(types))
  logistic_quad(data, dummy, list(nd = nd, rho = rho, how = how))
}

default_dummy_grid <- function(X) {
  per_point <- 4
  least_side <- 32
  max(least_side, ceiling(sqrt(per_point * X$n * area(frame_window(X$window)) / area(X$window))))
}

drawn_dummies <- function(W, how, nd) {
  n <- if (how == "poisson") stats::rpois(1, prod(nd)) else prod(nd)
  along <- function(range, cells, cell) {
    share <- switch(how,
      stratrand = (cell + stats::runif(n)) / cells,
      grid = (cell + 0.5) / cells,
      transgrid = (cell + stats::runif(1)) / cells,
      stats::runif(n)
    )
    range[1] + diff(range) * share
  }
  x <- along(W$xrange, nd[1], rep(seq_len(nd[1]) - 1, nd[2]))
  y <- along(W$yrange, nd[2], rep(seq_len(nd[2]) - 1, each = nd[1]))
  if (W$type == "rectangle") new_ppp(x, y, W) else restrict_pattern(new_ppp(x, y, W), W)
}

#' @param repeated Flag: whether each location has every type.
#' @noRd
with_dummy_types <- function(dummy, types, repeated) {
  if (is.null(types)) {
    return(dummy)
  }
  count <- length(types)
  codes <- if (repeated) rep(seq_len(count), each = dummy$n) else sample.int(count, dummy$n, TRUE)
  n <- length(codes)
  marks <- structure(codes, levels = types, class = "factor")
  new_ppp(rep_len(dummy$x, n), rep_len(dummy$y, n), dummy$window, marks)
}

given_dummies <- function(dummy, data) {
  if (is.ppp(dummy)) check_dummy_window(as.owin(dummy), data$window)
  dummy <- as.ppp(dummy, data$window)
  types <- levels(data$marks)
  if (is.null(types) || is.null(dummy$marks)) {
    return(with_dummy_types(unmark(dummy), types, repeated = TRUE))
  }
  if (!is.factor(dummy$marks) || !all(dummy$marks %in% types)) {
    fail("The marks of {.arg dummy} must be types of the data: {.val {types}}.")
  }
  `marks<-`(dummy, factor(dummy$marks, types))
}

# A mask and the polygon that it stands for differ by less than this share of their area.
most_window_mismatch <- 0.01

check_dummy_window <- function(own, W) {
  if (abs(area(own) / area(W) - 1) > most_window_mismatch) {
    fail(c(
      "The dummy points have a window of area {figures(area(own))}, but the data have
       {figures(area(W))}.",
      i = "Cut both down to one window, as in {.code X[W]}."
    ))
  }
}

#' @param param List of the intensity `rho`, `how` the points were drawn, and any grid `nd`.
#' @noRd
logistic_quad <- function(data, dummy, param) {
  if (dummy$n == 0) fail("There are no dummy points in the window.")
  Q <- quad_of(data, dummy, rep(c(0, 1 / check_positive(param$rho, "rho")), c(data$n, dummy$n)))
  Q$param <- param
  class(Q) <- c("gpp_quad", "logiquad", "quad")
  Q
}

is_logistic_quad <- function(Q) inherits(Q, "logiquad")

#' A logistic scheme of either package, with our class and weights
#' @noRd
check_logistic_quad <- function(Q) {
  data <- check_pattern(Q$data)
  quad_types(data)
  if (is.null(data$marks) != is.null(Q$dummy$marks)) {
    fail("The data and the dummy points must both have types, or neither.")
  }
  dummy <- if (inherits(Q, "gpp_quad")) Q$dummy else given_dummies(Q$dummy, data)
  logistic_quad(data, dummy, Q$param)
}

#' The scheme of a specification's own dummy points; see quad-points.R
#'
#' It holds the data points too, with no weight, so that its sites match a table of covariates.
#' @noRd
given_dummy_scheme <- function(spec) {
  scheme <- spec_points(spec)
  scheme[c("kind", "log_rho")] <- list("dummies", log(spec$quad$param$rho))
  scheme
}
