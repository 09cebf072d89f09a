# Exact simulation of clusters whose parents may lie at any distance.
#
# Give each offspring a time, uniform between 0 and 1, and let the earliest that is seen lead its
# cluster. The offspring seen have intensity kappa mu(u). Given one of them, its parent is a step of
# the kernel away, and its siblings are still Poisson. So Poisson points of that intensity each draw
# a parent, and lead a cluster if no earlier sibling is seen. That gives every cluster seen once,
# with no margin about the window and no integral of the kernel.

# The most siblings that are proposed at once.
sibling_batch <- 1e6

# A function `kappa` is bounded within the distance that holds all but this share of the offspring.
bounded_tail <- 0.01

#' @param mu Result of `new_surface()`.
#' @return List of draws, as `checked_patterns()` takes them.
#' @noRd
clusters_by_leader <- function(kappa, kernel, mu, nsim) {
  kappa <- parent_intensity(kappa, kernel, mu$window)
  mu <- bounded_surface(mu, kappa$bound)
  by_cell <- needs_cell_bounds(mu, kappa$bound, nsim, kappa$bound * mu$total)
  source <- if (by_cell) local_cell_candidates(mu, c(1, 1)) else even_candidates(mu, c(1, 1))
  expected <- kappa$bound * source$mass
  check_limit(max(expected, nsim * kappa$bound * mu$total), "points")
  draws <- run_tasks(seq_len(nsim), label = "Simulating", random = TRUE, here = TRUE, function(i) {
    at <- source$draws(rep(1, stats::rpois(1, expected)))
    thinned <- thin_candidates(mu, at)
    step <- kernel_steps(kernel, sum(thinned$kept))
    first <- list(x = at$x[thinned$kept], y = at$y[thinned$kept])
    parents <- list(x = first$x + step$x, y = first$y + step$y)
    chance <- kappa$share(parents)
    exists <- stats::runif(length(chance)) < or_zero(chance)
    list(
      pattern = led_clusters(
        lapply(first, `[`, exists), lapply(parents, `[`, exists), kernel, mu, source
      ),
      breach = thinned$breach, unknown = sum(is.na(chance)), top = max(0, chance, na.rm = TRUE)
    )
  })
  warn_of_parents(draws, kappa$bound)
  draws
}

#' @return List of a `bound` of kappa, and a function of places that gives kappa's `share` of it.
#'   That is `NA` where an image has no value.
#' @noRd
parent_intensity <- function(kappa, kernel, W) {
  kappa <- as_covariate(kappa)
  if (!is_spatial(kappa)) {
    bound <- check_number(kappa, min = 0)
    return(list(bound = bound, share = function(at) rep(1, length(at$x))))
  }
  bound <- kernel[["kappamax"]] %||% if (inherits(kappa, "im")) {
    bounded_surface(given_surface(kappa, NULL), 1)$bound
  } else {
    # The kernel may be so wide that a search of all its reach would miss the window.
    homes <- lapply(c(0, kernel_radius(kernel, bounded_tail)), grown_frame, W = W)
    max(vapply(homes, rough_bound, 0, surface = kappa))
  }
  list(bound = bound, share = function(at) {
    values <- if (length(at$x) > 0) covariate_values(kappa, at, "kappa") else numeric()
    if (any(values < 0, na.rm = TRUE)) {
      fail("{.arg kappa} is {figures(min(values, na.rm = TRUE))} at a parent: with these clusters
            it must be at least 0 everywhere, far outside the window too.")
    }
    values / bound
  })
}

# The parents show whether it holds, so the table's own doubts are not needed.
rough_bound <- function(W, surface) {
  suppressWarnings(
    bounded_surface(given_surface(surface, W), 1 / area(W))$bound,
    classes = "gpp_warning_integration"
  )
}

warn_of_parents <- function(draws, bound) {
  top <- max(vapply(draws, `[[`, 0, "top"))
  if (top > 1 + 1e-9) {
    caution(c(
      "{.arg kappa} reaches {figures(top * bound)} at a parent, above its bound {figures(bound)}, so
       clusters are missing.",
      i = "Give {.arg kappamax}: a bound over the whole plane."
    ), "parents")
  }
  if (sum(vapply(draws, `[[`, 0, "unknown")) > 0) {
    caution(c(
      "Parents can reach the window from where {.arg kappa} has no value. It is taken as 0 there.",
      i = "Give a function, or a wider image."
    ), "parents")
  }
}

#' The pattern of the clusters that some of the points `first` lead
#' @param first,parents Lists of `x` and `y`, with a parent for each point.
#' @param source Candidates for `mu`, in one pixel.
#' @noRd
led_clusters <- function(first, parents, kernel, mu, source) {
  n <- length(first$x)
  proposals <- sibling_proposals(parents, kernel, mu, source)
  time <- stats::runif(n)
  earlier <- seen_siblings(proposals, stats::rpois(n, proposals$rate * time), first_only = TRUE)
  leads <- !seq_len(n) %in% earlier$parent
  rates <- leads * proposals$rate * (1 - time)
  check_limit(sum(rates), "points", "proposed offspring")
  later <- seen_siblings(proposals, stats::rpois(n, rates))
  parent <- cumsum(leads)[c(which(leads), later$parent)]
  young <- list(x = c(first$x[leads], later$x), y = c(first$y[leads], later$y), parent = parent)
  brood_pattern(young, lapply(parents, `[`, leads), mu$window, order(parent))
}

#' How each parent proposes offspring
#'
#' A near one scatters them by its kernel. For a far one it takes fewer to draw them over the
#' window, under the most that its kernel reaches there.
#' @return List of each parent's `rate` of proposals, and a function that makes one for each of some
#'   parents, and gives the `x`, `y` and `parent` of those `seen`.
#' @noRd
sibling_proposals <- function(parents, kernel, mu, source) {
  frame <- window_frame(mu$window)
  gap <- function(at, ends) pmax(ends[1] - at, at - ends[2], 0)
  top <- kernel_density(kernel, gap(parents$x, frame[1:2])^2 + gap(parents$y, frame[3:4])^2)
  is_far <- top * source$mass < mu$bound
  scattered <- function(parent) {
    step <- kernel_steps(kernel, length(parent))
    x <- parents$x[parent] + step$x
    list(x = x, y = parents$y[parent] + step$y, parent = parent, bound = rep(mu$bound, length(x)))
  }
  spread <- function(parent) {
    at <- c(source$draws(rep(1, length(parent))), list(parent = parent))
    at$bound <- rep_len(at$bound, length(parent))
    squares <- (at$x - parents$x[parent])^2 + (at$y - parents$y[parent])^2
    lapply(at, `[`, stats::runif(length(parent)) * top[parent] < kernel_density(kernel, squares))
  }
  list(rate = pmin(top * source$mass, mu$bound), seen = function(parent) {
    ways <- list(scattered(parent[!is_far[parent]]), spread(parent[is_far[parent]]))
    young <- bind_columns(ways, c("x", "y", "parent", "bound"))
    lapply(young[c("x", "y", "parent")], `[`, thin_candidates(mu, young)$kept)
  })
}

#' The offspring seen among `counts` proposals of each parent, which are made in rounds
#' @param first_only Flag: a parent may stop once one is seen.
#' @noRd
seen_siblings <- function(proposals, counts, first_only = FALSE) {
  found <- list(list(x = numeric(), y = numeric(), parent = integer()))
  round <- if (first_only) 1 else Inf
  while (any(counts > 0)) {
    active <- which(counts > 0)
    now <- pmin(counts[active], round, ceiling(sibling_batch / length(active)))
    seen <- proposals$seen(rep(active, now))
    found <- c(found, list(seen))
    counts[active] <- counts[active] - now
    if (first_only) counts[seen$parent] <- 0
    round <- 2 * round
  }
  bind_columns(found, c("x", "y", "parent"))
}
