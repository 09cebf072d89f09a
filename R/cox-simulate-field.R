#' Simulate a log Gaussian Cox process
#'
#' Draws a Gaussian field \eqn{\Psi} of mean zero on a grid, and then a Poisson
#' process with intensity \eqn{\exp\{\mu(u) + \Psi(u)\}}. The pattern has
#' intensity \eqn{\exp(\mu + \sigma^2/2)} and pair correlation \eqn{\exp c(r)}.
#'
#' With \eqn{t = r / scale}, the covariance \eqn{c(r)} is \eqn{\sigma^2 e^{-t}}
#' (exponential), \eqn{\sigma^2 e^{-t^2}} (Gaussian) or, with
#' \eqn{z = \sqrt{2\nu} t}, \eqn{\sigma^2 2^{1-\nu} z^\nu K_\nu(z) / \Gamma(\nu)}
#' (Matern).
#'
#' The field is constant on each pixel. It is drawn by circulant embedding in a
#' torus of up to 16 times the grid's sides. If the negative eigenvalues still
#' come to more than 0.01% of the variance, that is an error.
#'
#' @param model `"exponential"`, `"gauss"` or `"matern"`.
#' @param mu Number, image or function of `(x, y)`: the mean of the log intensity.
#' @param param List of `var`, `scale` and, for the Matern model, `nu`.
#' @param ... The same, given by name.
#' @param win Window. By default that of an image `mu`, or the unit square.
#' @param dimyx,eps The grid, as in [as.mask()]. By default the pixels are square,
#'   a fifth of the scale wide, with between 128 and 1024 along the longer side.
#' @param saveLambda Flag: attach the random intensity as the attribute `Lambda`.
#' @param n.cond,w.cond Whole number, and window: as in [rThomas()].
#' @inheritParams rpoispp
#' @return A point pattern, or a list of them.
#' @references Moller, J., Syversveen, A. R. and Waagepetersen, R. P. (1998) Log
#'   Gaussian Cox processes. *Scandinavian Journal of Statistics* 25, 451-482.
#' @examples
#' X <- rLGCP("matern", 5, var = 1, scale = 0.1, nu = 1.5, win = owin(c(0, 2), c(0, 1)))
#' plot(attr(X, "Lambda"))
#' plot(X, add = TRUE)
#' @export
rLGCP <- function(model = "exponential", mu = 0, param = NULL, ..., win = NULL, dimyx = NULL,
                  eps = NULL, saveLambda = TRUE, nsim = 1, drop = TRUE, n.cond = NULL,
                  w.cond = NULL) {
  param <- check_entries(c(as.list(param), list(...)), c("var", "scale", "nu"), "param")
  family <- new_cox_family("LGCP", model, param$nu)
  par <- c(check_number(param$var, min = 0, arg = "var"), check_positive(param$scale, "scale"))
  mu <- as_covariate(mu)
  if (!is_spatial(mu)) check_number(mu)
  surface <- if (is.function(mu)) function(x, y) exp(mu(x, y)) else exp(mu)
  surface <- given_surface(surface, win)
  check_flag(saveLambda)
  draw <- function(count) draw_lgcp(family, par, surface, dimyx, eps, saveLambda, count, FALSE)
  as_simulations(draw_given_count(draw, nsim, n.cond, w.cond), drop)
}

#' A grid of nearly square pixels that resolves `detail`
#' @param sides Two counts: the least and most pixels along the longer side.
#' @return Rows and columns.
#' @noRd
detail_grid <- function(W, detail, sides, dimyx = NULL, eps = NULL) {
  frame <- window_frame(W)
  if (!is.null(dimyx) || !is.null(eps)) {
    return(grid_dim(frame, dimyx, plain_length(eps, W)))
  }
  extent <- frame[c(4, 2)] - frame[c(3, 1)]
  across <- clamp(ceiling(max(extent) / detail - 1e-6), sides[1], sides[2])
  pmax(round(across * extent / max(extent) + 1e-6), 1)
}

#' The distance of each pixel of a torus from the first, as an x by y matrix
#' @param size,step Two numbers each, for x and y.
#' @noRd
torus_distances <- function(size, step) {
  lags <- function(k) step[k] * pmin(seq_len(size[k]) - 1, size[k] + 1 - seq_len(size[k]))
  sqrt(outer(lags(1)^2, lags(2)^2, "+"))
}

pixel_steps <- function(frame, dim) (frame[c(2, 4)] - frame[c(1, 3)]) / rev(dim)

#' The eigenvalues of the smallest torus that embeds the grid's correlation
#' @noRd
embed_correlation <- function(family, scale, frame, dim) {
  step <- pixel_steps(frame, dim)
  longest <- max(frame[c(2, 4)] - frame[c(1, 3)])
  for (times in c(0, 2, 4, 8, 16)) {
    size <- stats::nextn(pmax(2 * rev(dim), ceiling(times * longest / step)))
    if (times > 0 && prod(size) > limit("pixels") / 8) break
    check_limit(prod(size), "pixels")
    values <- Re(stats::fft(field_correlation(family, torus_distances(size, step) / scale)))
    if (-sum(values[values < 0]) <= 1e-4 * length(values)) {
      return(pmax(values, 0))
    }
  }
  fail(c(
    "The circulant embedding is not positive definite: the scale is too long for the window.",
    i = "Try a shorter {.arg scale}, a rougher covariance or a coarser grid."
  ), "embedding")
}

#' @param mu Result of `new_surface()`: the intensity where the field is zero.
#' @noRd
draw_lgcp <- function(family, par, mu, dimyx, eps, save, nsim, drop) {
  W <- mu$window
  frame <- window_frame(W)
  dim <- detail_grid(W, par[[2]] / 5, c(128, 1024), dimyx, eps)
  values <- embed_correlation(family, par[[2]], frame, dim)
  root <- sqrt(par[[1]] * values / length(values))
  level <- exp(par[[1]] / 2)
  mu <- bounded_surface(mu, level)
  check_limit(check_count(nsim) * level * mu$total, "points")
  by_cell <- needs_cell_bounds(mu, level, nsim, level * mu$total + length(root))
  candidates <- if (by_cell) local_cell_candidates(mu, dim) else even_candidates(mu, dim)
  draw <- function(field) {
    mass <- candidates$mass * exp(as.vector(field))
    n <- stats::rpois(1, check_limit(sum(mass), "points"))
    at <- candidates$draws(weighted_draws(n, cumsum(mass)) + 1)
    thinned <- thin_candidates(mu, at)
    X <- sites_pattern(sites_at(cross_sites(at, 0), thinned$kept), new_setting(W))
    if (save) {
      attr(X, "Lambda") <- field_image(exp(field), W, dim, function(at) surface_values(mu, at))
    }
    list(pattern = X, breach = thinned$breach)
  }
  # The real and imaginary parts are two independent fields.
  pairs <- run_tasks(batches(nsim, 2), function(pair) {
    noise <- complex(real = stats::rnorm(length(root)), imaginary = stats::rnorm(length(root)))
    field <- stats::fft(root * noise)[seq_len(dim[2]), seq_len(dim[1]), drop = FALSE]
    lapply(list(Re(field), Im(field))[seq_along(pair)], draw)
  }, label = "Simulating", random = TRUE, here = by_cell)
  as_simulations(checked_patterns(do.call(c, pairs)), drop)
}

#' An image in `W` from values with x varying fastest, perhaps times a surface
#' @param surface Function of sites.
#' @noRd
field_image <- function(values, W, dim, surface = function(at) 1) {
  grid <- pixel_grid(W, dim)
  at <- cross_sites(list(x = grid$x[grid$inside], y = grid$y[grid$inside]), 0)
  fill_im(grid, t(matrix(values, dim[2]))[grid$inside] * surface(at))
}
