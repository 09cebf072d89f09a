#' Simulate cluster processes
#'
#' Parents form a Poisson process of intensity \eqn{\kappa} over the whole
#' plane, and each scatters offspring about itself. Only the offspring are seen.
#'
#' Given the parents \eqn{c}, the offspring are Poisson with intensity
#' \eqn{\mu(u) \sum_c w_c k(u - c)}, so the pattern has intensity
#' \eqn{\kappa \mu(u)}. In `rThomas()` the kernel \eqn{k} is normal with standard
#' deviation `scale`, and in `rMatClust()` it is uniform on a disc of that
#' radius; the weights \eqn{w_c} are 1. `rshot_noise()` has the normal kernel and
#' gamma weights of mean 1. An image or function `mu` thins the offspring.
#'
#' Two kernels have long tails. With \eqn{s} the scale and \eqn{t = r / s}, that
#' of `rCauchy()` is \eqn{(1 + t^2)^{-3/2} / (2\pi s^2)}, and that of `rVarGamma()`
#' is \eqn{(t/2)^\nu K_\nu(t) / (2\pi s^2 \Gamma(\nu + 1))}. They are never cut
#' short: each cluster is drawn from one of its points in the window, so its parent
#' may lie anywhere. A `kappa` that varies must then be known and bounded over the
#' whole plane. It warns if a parent falls off an image, or above the bound.
#'
#' No cluster is lost at the edge. With a normal kernel and constant `kappa`,
#' exactly those parents are drawn that have offspring in the window's frame,
#' however far away they lie. If `kappa` varies, parents are drawn within six
#' standard deviations, and it must be known that far out. So they are if `mu` is
#' very high in a small area, such as a road: the cost then follows the number of
#' points, and not the height of the peak. A function `mu` is searched for thin
#' features as in [rpoispp()], and a warning says if a point shows one was missed.
#'
#' @param kappa,mu Number, image or function of `(x, y)`: the intensity of the
#'   parents, and the mean number of offspring.
#' @param scale Positive number.
#' @param shape Positive number: the shape of the gamma weights. The default
#'   makes the mean sizes of the clusters gamma with unit scale.
#' @param expand Positive number: no offspring is farther from its parent.
#' @param rcluster Function of a parent's `x` and `y`, and `...`, that returns a
#'   list of the `x` and `y` of its offspring, or a point pattern, whose marks are kept.
#' @param win Window.
#' @param nu Number above -1 and at most 20: the index of the kernel.
#' @param ... For `rNeymanScott()` and `rPoissonCluster()`, passed to `rcluster`.
#'   Otherwise any of:
#'   * `n.cond`, `w.cond`: keep only patterns with that many points, in that
#'     window if it is given. It stops if fewer than 1 in 10,000 have.
#'   * `nonempty = FALSE`: list also the parents that have no offspring in the
#'     window. `saveLambda = TRUE`: do so, and attach the random intensity as the
#'     attribute `Lambda`. Neither is possible with long tails.
#'   * `kappamax`: with long tails, a bound of `kappa`. By default it is sought
#'     within the distance that holds 99% of the offspring.
#'   * `algorithm`, `poisthresh`, `thresh`, `expand`, `mumax`, `saveparents`: no
#'     effect, as there is no approximation to tune and the parents are always kept.
#' @param sigma,r Older names for `scale`.
#' @param nonempty,saveparents,kappamax,mumax No effect.
#' @inheritParams rpoispp
#' @return A point pattern, or a list of them. The attribute `parents` lists the
#'   parents, and `parentid` gives that of each point.
#' @references Moller, J. and Waagepetersen, R. P. (2007) Modern statistics for
#'   spatial point processes. *Scandinavian Journal of Statistics* 34, 643-684,
#'   sections 4.2.2 and 9.1.
#'
#'   Brix, A. and Kendall, W. S. (2002) Simulation of cluster point processes
#'   without edge effects. *Advances in Applied Probability* 34, 267-280.
#'
#'   Jalilian, A., Guan, Y. and Waagepetersen, R. (2013) Decomposition of variance
#'   for spatial Cox processes. *Scandinavian Journal of Statistics* 40, 119-137.
#' @examples
#' plot(rThomas(15, 0.03, function(x, y) 20 * x))
#' rMatClust(15, 0.06, 10)
#' rshot_noise(15, 0.03, 10)
#' rCauchy(15, 0.02, 10, n.cond = 150)
#' rVarGamma(15, 0.02, 10, nu = 0.5)
#' ring <- function(x, y) list(x = x + cos(1:6) / 20, y = y + sin(1:6) / 20)
#' plot(rNeymanScott(15, 0.05, ring))
#' @export
rThomas <- function(kappa, scale, mu, win = square(1), nsim = 1, drop = TRUE, ..., sigma = NULL) {
  scale <- either_of(if (!missing(scale)) scale, sigma, "scale", "sigma")
  kernel <- new_kernel("Thomas", plain_length(scale, as.owin(win)))
  simulate_clusters(kappa, kernel, given_surface(mu, win), nsim, drop, list(...))
}

#' @rdname rThomas
#' @export
rMatClust <- function(kappa, scale, mu, win = square(1), nsim = 1, drop = TRUE, ..., r = NULL) {
  scale <- either_of(if (!missing(scale)) scale, r, "scale", "r")
  kernel <- new_kernel("MatClust", plain_length(scale, as.owin(win)))
  simulate_clusters(kappa, kernel, given_surface(mu, win), nsim, drop, list(...))
}

#' @rdname rThomas
#' @export
rCauchy <- function(kappa, scale, mu, win = square(1), nsim = 1, drop = TRUE, ...) {
  kernel <- new_kernel("Cauchy", plain_length(scale, as.owin(win)))
  simulate_clusters(kappa, kernel, given_surface(mu, win), nsim, drop, list(...))
}

#' @rdname rThomas
#' @export
rVarGamma <- function(kappa, scale, mu, nu = -1 / 4, win = square(1), nsim = 1, drop = TRUE, ...) {
  kernel <- new_kernel("VarGamma", plain_length(scale, as.owin(win)), check_gamma_index(nu))
  simulate_clusters(kappa, kernel, given_surface(mu, win), nsim, drop, list(...))
}

#' @rdname rThomas
#' @export
rshot_noise <- function(kappa, scale, mu, shape = mu, win = square(1), nsim = 1, drop = TRUE, ...) {
  kernel <- new_kernel("ShotNoise", plain_length(scale, as.owin(win)))
  kernel$shape <- check_positive(shape)
  simulate_clusters(kappa, kernel, given_surface(mu, win), nsim, drop, list(...))
}

#' @rdname rThomas
#' @export
rNeymanScott <- function(kappa, expand, rcluster, win = square(1), ..., nsim = 1, drop = TRUE,
                         nonempty = TRUE, saveparents = TRUE, kappamax = NULL, mumax = NULL) {
  W <- as.owin(win)
  if (!is.function(rcluster)) fail_argument(rcluster, "rcluster", "a function")
  expand <- plain_length(expand, W)
  draws <- rpoispp(kappa, win = grown_frame(W, check_positive(expand)), nsim = nsim, drop = FALSE)
  as_simulations(lapply(draws, function(parents) {
    clusters <- Map(function(x, y) rcluster(x, y, ...), parents$x, parents$y)
    broods <- lapply(clusters, read_locations)
    young <- list(marks = brood_marks(clusters))
    young$x <- as.double(unlist(lapply(broods, `[[`, "x")))
    young$y <- as.double(unlist(lapply(broods, `[[`, "y")))
    young$parent <- rep(seq_len(parents$n), vapply(broods, function(b) length(b$x), 0))
    far <- sqrt(
      max(0, (young$x - parents$x[young$parent])^2 + (young$y - parents$y[young$parent])^2)
    )
    if (!isTRUE(far <= expand * (1 + 1e-9))) {
      fail("An offspring lies {figures(far)} from its parent, beyond {.arg expand}.")
    }
    brood_pattern(young, parents, W, window_covers(W, young$x, young$y))
  }), drop)
}

#' @rdname rThomas
#' @export
rPoissonCluster <- function(kappa, expand, rcluster, win = square(1), ..., nsim = 1, drop = TRUE,
                            saveparents = TRUE, kappamax = NULL) {
  rNeymanScott(kappa, expand, with_arguments(rcluster, ...), win, nsim = nsim, drop = drop)
}

#' The marks of all the clusters, or `NULL`
#' @param clusters List of what `rcluster` returned.
#' @noRd
brood_marks <- function(clusters) {
  patterns <- Filter(function(cluster) inherits(cluster, "ppp") && cluster$n > 0, clusters)
  marks <- lapply(patterns, function(X) X[["marks"]])
  if (all(lengths(marks) == 0)) {
    return(NULL)
  }
  if (any(lengths(marks) == 0)) fail("{.arg rcluster} gave marks to some clusters but not to all.")
  do.call(if (is.data.frame(marks[[1]])) rbind else c, marks)
}

brood_pattern <- function(young, parents, W, kept) {
  marks <- if (!is.null(young[["marks"]])) subset_marks(young$marks, kept)
  structure(new_ppp(young$x[kept], young$y[kept], W, marks),
    parents = list(x = parents$x, y = parents$y), parentid = young$parent[kept]
  )
}

# A normal kernel has under a part in ten million of its mass beyond this many standard deviations.
normal_reach <- 6

# The most pixels along the frame among which a parent's offspring are shared out.
most_brood_pixels <- 512

kernel_reach <- function(kernel) kernel$scale * if (kernel$kind == "disc") 1 else normal_reach

#' @param mu Result of `new_surface()`.
#' @noRd
draw_clusters <- function(kappa, kernel, mu, nsim, drop) {
  if (is_long_tailed(kernel)) {
    draws <- clusters_by_leader(kappa, kernel, mu, check_count(nsim))
    return(as_simulations(checked_patterns(draws), drop))
  }
  home <- grown_frame(mu$window, kernel_reach(kernel))
  level <- parent_level(kappa, home)
  mu <- bounded_surface(mu, level)
  dim <- detail_grid(mu$window, kernel_reach(kernel) / 2, c(1, most_brood_pixels))
  # A parent's candidates fill the pixels that the core of its kernel meets, and it looks at 25.
  covered <- prod(pixel_steps(window_frame(mu$window), dim) + 2 * kernel$scale)
  work <- level * (mu$total * covered * kernel_density(kernel, 0) + 25 * area(home))
  draws <- if (needs_cell_bounds(mu, level, check_count(nsim), work)) {
    check_limit(level * mu$total * nsim, "points")
    clusters_by_cell(rpoispp(kappa, win = home, nsim = nsim, drop = FALSE), kernel, mu, dim)
  } else {
    clusters_by_bound(kappa, kernel, mu, home, nsim)
  }
  as_simulations(checked_patterns(draws), drop)
}

#' The mean intensity of the parents
#' @noRd
parent_level <- function(kappa, home) {
  if (is.numeric(kappa)) {
    return(check_number(kappa, min = 0))
  }
  # rpoispp() gives the same warning, when it draws them.
  table <- suppressWarnings(
    tabulate_trend(poisson_model(list(kappa), home), home),
    classes = "gpp_warning_integration"
  )
  sum(table$totals) / area(home)
}

#' @param home Window: where parents can reach that of `mu` from.
#' @return List of draws, as `checked_patterns()` takes them.
#' @noRd
clusters_by_bound <- function(kappa, kernel, mu, home, nsim) {
  exact <- kernel$kind == "normal" && is.numeric(kappa) && !isTRUE(kernel$every_parent)
  if (exact) {
    home <- grown_frame(mu$window, 0)
    kappa <- kappa * mu$bound
  }
  starts <- rpoispp(kappa, win = home, nsim = nsim, drop = FALSE)
  run_tasks(starts, label = "Simulating", random = TRUE, function(points) {
    parents <- (if (exact) reaching_parents else all_parents)(points, kernel, mu$bound)
    check_limit(sum(parents$count) * nsim, "points")
    young <- offspring(parents, kernel, if (exact) window_frame(mu$window))
    thinned_brood(c(young, list(bound = mu$bound)), parents, mu)
  })
}

thinned_brood <- function(young, parents, mu) {
  thinned <- thin_candidates(mu, young)
  list(pattern = brood_pattern(young, parents, mu$window, thinned$kept), breach = thinned$breach)
}

#' The same, with a bound in each cell
#'
#' In each pixel near it, a parent's candidates follow the cells' bounds, times the most that its
#' kernel reaches there. They are thinned to the kernel, and then to `mu`.
#' @param starts List of patterns of parents.
#' @param dim The pixels' rows and columns.
#' @noRd
clusters_by_cell <- function(starts, kernel, mu, dim) {
  candidates <- local_cell_candidates(mu, dim)
  run_tasks(starts, label = "Simulating", random = TRUE, here = TRUE, function(parents) {
    near <- near_pixels(parents, kernel_reach(kernel), window_frame(mu$window), dim)
    top <- kernel_density(kernel, near$squared_gap)
    means <- cluster_weights(parents$n, kernel)[near$parent] * top * candidates$mass[near$pixel]
    check_limit(sum(means), "points")
    pair <- rep(seq_along(means), stats::rpois(length(means), means))
    young <- c(candidates$draws(near$pixel[pair]), list(parent = near$parent[pair]))
    squares <- (young$x - parents$x[young$parent])^2 + (young$y - parents$y[young$parent])^2
    kept <- stats::runif(length(pair)) * top[pair] < kernel_density(kernel, squares)
    thinned_brood(lapply(young, `[`, kept), parents, mu)
  })
}

#' Each parent with each pixel that is within `reach` of it along both axes
#' @return List of the `parent`, the `pixel` and the `squared_gap` between them.
#' @noRd
near_pixels <- function(parents, reach, frame, dim) {
  along <- function(at, ends, count) {
    step <- diff(ends) / count
    index <- function(v) clamp(floor((v - ends[1]) / step), 0, count - 1)
    first <- index(at - reach)
    spans <- index(at + reach) - first + 1
    from <- rep(seq_along(at), spans)
    place <- sequence(spans, first)
    gap <- pmax(abs(ends[1] + (place + 0.5) * step - at[from]) - step / 2, 0)
    list(from = from, place = place, gap = gap)
  }
  x <- along(parents$x, frame[1:2], dim[2])
  y <- along(parents$y[x$from], frame[3:4], dim[1])
  list(
    parent = x$from[y$from], pixel = 1 + x$place[y$from] + dim[2] * y$place,
    squared_gap = x$gap[y$from]^2 + y$gap^2
  )
}

cluster_weights <- function(n, kernel, bias = 0) {
  if (is.null(kernel$shape)) rep(1, n) else stats::rgamma(n, kernel$shape + bias, kernel$shape)
}

all_parents <- function(points, kernel, mu) {
  list(
    x = points$x, y = points$y,
    count = stats::rpois(points$n, mu * cluster_weights(points$n, kernel))
  )
}

#' The parents that have offspring in the frame, with how many
#'
#' Each of `points`, which are Poisson with the offspring's intensity, proposes
#' its parent. A parent with m offspring expected in the frame is then proposed
#' m times too often, and should occur with probability 1 - exp(-m).
#' @noRd
reaching_parents <- function(points, kernel, mu) {
  n <- points$n
  frame <- window_frame(points$window)
  x <- points$x + kernel$scale * stats::rnorm(n)
  y <- points$y + kernel$scale * stats::rnorm(n)
  share <- function(at, ends) {
    stats::pnorm(ends[2], at, kernel$scale) - stats::pnorm(ends[1], at, kernel$scale)
  }
  m <- mu * cluster_weights(n, kernel, 1) * share(x, frame[1:2]) * share(y, frame[3:4])
  kept <- stats::runif(n) * m < -expm1(-m)
  m <- m[kept]
  count <- stats::qpois(stats::runif(length(m)) * -expm1(-m), m, lower.tail = FALSE)
  list(x = x[kept], y = y[kept], count = pmax(count, 1))
}

#' @param frame If given, normal offspring are confined to it.
#' @noRd
offspring <- function(parents, kernel, frame = NULL) {
  parent <- rep(seq_along(parents$x), parents$count)
  n <- length(parent)
  x <- parents$x[parent]
  y <- parents$y[parent]
  if (kernel$kind == "disc") {
    step <- complex(
      modulus = kernel$scale * sqrt(stats::runif(n)), argument = 2 * pi * stats::runif(n)
    )
    return(list(x = x + Re(step), y = y + Im(step), parent = parent))
  }
  frame <- frame %||% c(-Inf, Inf, -Inf, Inf)
  scatter <- function(at, ends) {
    low <- stats::pnorm(ends[1], at, kernel$scale)
    p <- low + fine_uniform(n) * (stats::pnorm(ends[2], at, kernel$scale) - low)
    clamp(stats::qnorm(p, at, kernel$scale), ends[1], ends[2])
  }
  list(x = scatter(x, frame[1:2]), y = scatter(y, frame[3:4]), parent = parent)
}
