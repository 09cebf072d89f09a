#' Poisson and binomial patterns, and thinning
#'
#' `rpoispp()` and `rmpoispp()` simulate Poisson processes: the number of points
#' is Poisson with mean \eqn{\int_W \lambda(u) du}, and they are independent
#' with density proportional to \eqn{\lambda}. `runifpoint()` and `rpoint()` fix
#' the number, as does `runifdisc()` in a [disc()].
#' `rthin()` keeps each point independently with probability `P`.
#'
#' Numbers and images are simulated exactly. So is a function, by thinning, when
#' its bound `lmax` or `fmax` is given. Otherwise it is tabulated as in [rmh()],
#' which follows its jumps and peaks, but can miss an isolated feature narrower
#' than a 250th of the window.
#'
#' @param lambda,f Number, image or function of `(x, y)`. For `rmpoispp()`, also
#'   a vector or list with one for each type, or a function of `(x, y, m)`.
#' @param lmax,fmax Number: an upper bound of the function.
#' @param win Window. By default that for which an image was made, less any
#'   pixels that are `NA`; or else the unit square.
#' @param n Whole number: the number of points.
#' @param types Character: the types.
#' @param X Point pattern.
#' @param P The probability of keeping a point: a number, one for each point, an
#'   image or a function of `(x, y)`.
#' @param ... Further arguments of the function; for `runifdisc()`, of [disc()].
#' @param radius,centre Those of the disc.
#' @param ex Point pattern to take the window from, and the intensity or the
#'   number of points, unless they are given. Its marks are not used.
#' @param forcewin,warnwin,giveup,warn,verbose No effect: a `win` that is given is
#'   always used, and no point is given up.
#' @param nsim Whole number: how many patterns.
#' @param drop Flag: return a single pattern as itself, not in a list.
#' @return A point pattern, or a list of them.
#' @references Lewis, P. A. W. and Shedler, G. S. (1979) Simulation of
#'   nonhomogeneous Poisson processes by thinning. *Naval Research Logistics
#'   Quarterly* 26, 403-413.
#' @examples
#' plot(rpoispp(function(x, y) 300 * x))
#' plot(runifpoint(50, disc()))
#' rpoispp(ex = cells)
#' plot(rmpoispp(c(oak = 30, ash = 60)))
#' rthin(rpoint(100, function(x, y) x + y), 0.5)
#' @export
rpoispp <- function(lambda, lmax = NULL, win = NULL, ..., nsim = 1,
                    drop = TRUE, ex = NULL, forcewin = TRUE, warnwin = TRUE) {
  if (!is.null(ex)) {
    ex <- check_pattern(ex)
    if (missing(lambda)) lambda <- ex$n / area(ex$window)
    win <- win %||% ex$window
  }
  model <- poisson_model(list(with_arguments(lambda, ...)), win)
  draw_independent(model, NULL, lmax, nsim, drop)
}

#' @rdname rpoispp
#' @export
rmpoispp <- function(lambda, lmax = NULL, win = NULL, types = NULL, ...,
                     nsim = 1, drop = TRUE, warnwin = TRUE) {
  if (is.function(lambda)) {
    if (is.null(types)) fail("With a function, give {.arg types} too.")
    f <- lambda
    lambda <- lapply(factor(types, types), function(type) {
      function(x, y, ...) f(x, y, rep(type, length(x)), ...)
    })
  }
  if (is.object(lambda) && !inherits(lambda, "list")) lambda <- list(lambda)
  shapes <- lapply(lambda, with_arguments, ...)
  types <- types %||% names(shapes) %||% seq_along(shapes)
  draw_independent(poisson_model(shapes, win, types), NULL, lmax, nsim, drop)
}

#' @rdname rpoispp
#' @export
runifpoint <- function(n, win = NULL, nsim = 1, drop = TRUE, ex = NULL, giveup = NULL,
                       warn = TRUE) {
  if (!is.null(ex)) {
    ex <- check_pattern(ex)
    if (missing(n)) n <- ex$n
    win <- win %||% ex$window
  }
  rpoint(n, 1, win = win, nsim = nsim, drop = drop)
}

#' @rdname rpoispp
#' @export
runifdisc <- function(n, radius = 1, centre = c(0, 0), ..., nsim = 1, drop = TRUE) {
  W <- disc(radius, centre, ...)
  if (W$type != "polygonal") {
    return(runifpoint(n, W, nsim, drop))
  }
  repeat_draw(function() uniform_in_regular(n, W), check_count(n, min = 0), nsim, drop)
}

#' Uniform points in a regular polygon: those of its circumscribed disc, redrawn if they miss it
#' @noRd
uniform_in_regular <- function(n, W) {
  corners <- window_edges(W)
  centre <- c(mean(corners$x0), mean(corners$y0))
  outer <- sqrt(max((corners$x0 - centre[1])^2 + (corners$y0 - centre[2])^2))
  steps <- disc_steps(rep(outer, n))
  at <- list(x = centre[1] + steps$x, y = centre[2] + steps$y)
  near_edge <- which(steps$x^2 + steps$y^2 > boundary_distance(W, centre[1], centre[2])^2)
  missed <- near_edge[!window_covers(W, at$x[near_edge], at$y[near_edge])]
  if (length(missed) > 0) {
    again <- runifpoint(length(missed), W)
    at <- Map(replace, at, list(missed), list(again$x, again$y))
  }
  new_ppp(at$x, at$y, W)
}

#' @rdname rpoispp
#' @export
rpoint <- function(n, f = 1, fmax = NULL, win = NULL, ..., nsim = 1,
                   drop = TRUE, giveup = NULL, warn = TRUE, verbose = FALSE, forcewin = TRUE) {
  model <- poisson_model(list(with_arguments(f, ...)), win)
  draw_independent(model, check_count(n, min = 0), fmax, nsim, drop)
}

#' @rdname rpoispp
#' @export
rthin <- function(X, P, ..., nsim = 1, drop = TRUE) {
  X <- check_pattern(X)
  P <- as_covariate(with_arguments(P, ...))
  if (is_spatial(P)) P <- covariate_values(fit_to_window(P, X$window), X, "P")
  if (!is.numeric(P) && !is.logical(P) || !length(P) %in% c(1, X$n) ||
    !isTRUE(all(P >= 0 & P <= 1))) {
    fail_argument(P, "P", "a probability, or one for each point")
  }
  patterns <- lapply(seq_len(check_count(nsim)), function(i) {
    points_at(X, which(stats::runif(X$n) < P))
  })
  as_simulations(patterns, drop)
}

with_arguments <- function(f, ...) {
  if (!is.function(f)) check_no_dots(...)
  if (...length() == 0) f else function(x, y) f(x, y, ...)
}

poisson_model <- function(shapes, win, types = NULL) {
  shapes <- lapply(shapes, as_covariate)
  is_image <- vapply(shapes, inherits, NA, "im")
  win <- win %||% if (any(is_image)) image_window(shapes[is_image][[1]]) else square(1)
  shapes[is_image] <- lapply(shapes[is_image], fill_outline)
  listed_model(list(cif = Poisson(), par = list(beta = 1), trend = shapes, types = types, w = win))
}

as_simulations <- function(patterns, drop) {
  if (check_flag(drop) && length(patterns) == 1) {
    return(patterns[[1]])
  }
  new_panels(stats::setNames(patterns, paste("Simulation", seq_along(patterns))))
}

sites_pattern <- function(sites, setting) {
  new_ppp(sites$x, sites$y, setting$window, site_marks(sites, setting))
}

#' Patterns of independent points from a model's trend
#' @param n Their number, or `NULL` for a Poisson process.
#' @param bound Number above the trend, for exact thinning; or `NULL`.
#' @noRd
draw_independent <- function(model, n, bound, nsim, drop) {
  source <- model
  if (!is.null(bound)) {
    source$trend$shapes[] <- list(check_positive(bound, "lmax"))
  }
  table <- tabulate_trend(source, model$window)
  check_limit((n %||% sum(table$totals)) * check_count(nsim), "points")
  draw_sites <- local_table_sampler(table)
  propose <- function(count) {
    sites <- draw_sites(count)
    sites <- sites_at(sites, window_covers(model$window, sites$x, sites$y))
    if (is.null(bound)) sites else thin_sites(sites, model, bound)
  }
  as_simulations(lapply(seq_len(nsim), function(i) {
    sites <- if (is.null(n)) {
      propose(stats::rpois(1, sum(table$totals)))
    } else {
      collect_sites(propose, n, sum(table$totals) > 0)
    }
    sites_pattern(sites, model$setting)
  }), drop)
}

thin_sites <- function(sites, model, bound) {
  values <- model_trend(model, sites)
  if (any(values > bound)) {
    fail("The function reaches {figures(max(values))}, above its stated bound
      {bound}.")
  }
  sites_at(sites, stats::runif(length(values)) * bound < values)
}

collect_sites <- function(propose, n, possible) {
  found <- join_sites()
  tried <- 0
  while (length(found$x) < n) {
    if (!possible || (tried > 1e7 && length(found$x) < tried * 1e-6)) {
      fail("The density is zero, or far below its bound, all over the window.")
    }
    rate <- (length(found$x) + 1) / (tried + 1)
    count <- ceiling(min((n - length(found$x)) / rate, max(n, 1e6)))
    found <- join_sites(found, propose(count))
    tried <- tried + count
  }
  sites_at(found, seq_len(n))
}
