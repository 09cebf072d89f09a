# Independent draws from a table of the trend.

#' The table in the core, until `env` exits
#' @return A function of `n` that gives as many independent sites. They may fall outside the window.
#' @noRd
local_table_sampler <- function(table, env = parent.frame()) {
  handle <- cpp_table(table, new_runner())
  on_exit_of(env, function() cpp_release_table(handle))
  cells <- length(table$area)
  total <- cumsum(table$area * table$values * rep(table$shares, each = cells))
  function(n) {
    entry <- weighted_draws(n, total)
    sites <- cpp_table_places(handle, entry, list(x = fine_uniform(n), y = fine_uniform(n)))
    slice <- entry %/% cells + 1
    edges <- table$mark_edges
    sites$mark <- slice - 1
    if (length(edges) > 0) sites$mark <- stats::runif(n, edges[slice], edges[slice + 1])
    sites
  }
}

#' `n` numbers from 0, whose chances have the cumulative sums `total`
#' @noRd
weighted_draws <- function(n, total) findInterval(fine_uniform(n) * total[length(total)], total)

# R's generator has 32 bits, so a million draws would hold ties.
fine_uniform <- function(n) {
  (floor(stats::runif(n) * 2^26) + stats::runif(n)) / 2^26
}
