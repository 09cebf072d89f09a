# What the simulators of Cox processes share: their further arguments, and a fixed number of points.

# A pattern with a fixed number of points is given up after this many tries.
most_conditional_tries <- 1e4

# The most patterns, and points in all, that are tried at once.
conditional_batch <- c(patterns = 200, points = 1e6)

# Arguments of spatstat's cluster simulators that tune approximations which are not made here.
idle_cluster_options <- c("algorithm", "poisthresh", "thresh", "expand", "mumax", "saveparents")

#' The patterns of a cluster process
#' @param mu Result of `new_surface()`.
#' @param options List: the `...` of `rThomas()`.
#' @noRd
simulate_clusters <- function(kappa, kernel, mu, nsim, drop, options) {
  allowed <- c("n.cond", "w.cond", "nonempty", "saveLambda", "kappamax", idle_cluster_options)
  check_entries(options, allowed, "...")
  save <- check_flag(options[["saveLambda"]] %||% FALSE, "saveLambda")
  kernel$every_parent <- !check_flag(options[["nonempty"]] %||% TRUE, "nonempty") || save
  if (kernel$every_parent && is_long_tailed(kernel)) {
    fail("{.arg saveLambda} and {.code nonempty = FALSE} need every parent, and with these
          clusters there are infinitely many. The attribute {.field parents} has those that have
          offspring in the window.")
  }
  if (save && !is.null(kernel$shape)) fail("{.arg saveLambda} does not apply to shot noise.")
  if (!is.null(options$kappamax)) kernel$kappamax <- check_positive(options$kappamax, "kappamax")
  draw <- function(count) draw_clusters(kappa, kernel, mu, count, FALSE)
  patterns <- draw_given_count(draw, nsim, options$n.cond, options$w.cond)
  as_simulations(if (save) lapply(patterns, with_cluster_field, kernel, mu) else patterns, drop)
}

#' A pattern that lists all its parents, with the random intensity as its attribute `Lambda`
#' @noRd
with_cluster_field <- function(X, kernel, mu) {
  parents <- attr(X, "parents")
  frame <- window_frame(mu$window)
  dim <- detail_grid(mu$window, kernel$scale / 2, c(128, most_brood_pixels))
  boxes <- even_boxes(frame, dim[2], dim[1])
  centres <- list(x = (boxes$x0 + boxes$x1) / 2, y = (boxes$y0 + boxes$y1) / 2)
  pixels <- prod(pmin(2 + 2 * kernel_reach(kernel) / pixel_steps(frame, dim), rev(dim)))
  field <- numeric(prod(dim))
  for (some in batches(length(parents$x), ceiling(sibling_batch / pixels))) {
    near <- near_pixels(lapply(parents, `[`, some), kernel_reach(kernel), frame, dim)
    gap <- function(axis) centres[[axis]][near$pixel] - parents[[axis]][some[near$parent]]
    heights <- kernel_density(kernel, gap("x")^2 + gap("y")^2)
    field <- field + group_sums(heights, near$pixel, prod(dim))
  }
  `attr<-`(X, "Lambda", field_image(field, mu$window, dim, function(at) surface_values(mu, at)))
}

#' Patterns with `n` points in `W`, by rejection; or any patterns, if `n` is `NULL`
#' @param draw Function of a count, giving a list of so many patterns.
#' @param W Window, or `NULL` for that of the patterns.
#' @noRd
draw_given_count <- function(draw, nsim, n, W) {
  if (is.null(n)) {
    if (!is.null(W)) fail("{.arg w.cond} applies only with {.arg n.cond}.")
    return(draw(nsim))
  }
  check_count(n, min = 0, arg = "n.cond")
  check_count(nsim)
  if (!is.null(W)) W <- as.owin(W)
  count_in <- function(X) if (is.null(W)) X$n else sum(window_covers(W, X$x, X$y))
  report <- new_runner("Simulating until the count is met")$report
  found <- list()
  counts <- numeric()
  size <- 2
  while (length(found) < nsim) {
    check_conditional_tries(counts, n, length(found))
    patterns <- unclass(draw(size))
    now <- vapply(patterns, count_in, 0)
    found <- c(found, patterns[now == n])
    counts <- c(counts, now)
    room <- ceiling(conditional_batch[["points"]] / max(1, vapply(patterns, npoints, 0)))
    size <- min(2 * size, conditional_batch[["patterns"]], room)
    report(length(found) / nsim)
  }
  found[seq_len(nsim)]
}

#' @param counts Numeric: those of the patterns tried.
#' @param found Count: how many of them are `n`.
#' @noRd
check_conditional_tries <- function(counts, n, found) {
  tries <- length(counts) / (found + 1)
  if (tries > most_conditional_tries || sum(counts) / (found + 1) > limit("points")) {
    fail(c(
      "A count of {n} is too rare to wait for: {found} of {length(counts)} patterns had it.",
      i = "Their counts ran from {min(counts)} to {max(counts)}, with mean {figures(mean(counts))}."
    ), "limit")
  }
}
