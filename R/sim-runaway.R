# A model that attracts may fill its window, however well it fits each point given the others.
# The data say how many points, and how tightly bound, are too many.

# A point with this much more energy than any of the data's dies once in 10^13 tries.
runaway_energy <- 30

# From this share of the densest packing, a hard core jams and its chain hardly moves.
jammed_share <- 0.5

# Small counts vary by large factors, so each limit on a count has this much more.
runaway_slack <- 100

no_runaway <- list(points = Inf, energy = Inf)

#' The limits of `gpp::Runaway`
#' @param count Number: the points that the data would have in `W`.
#' @param factor Number: the multiple of that which is too many.
#' @param statistic Sparse matrix: the change statistic of each data point. It is evaluated only
#'   if attraction has no bound.
#' @noRd
runaway_limits <- function(model, W, count, factor, statistic) {
  ceiling <- sum(unlist(ask_with(model$interaction, "ceiling", model$psi)))
  if (ceiling <= 0) {
    return(no_runaway)
  }
  jammed <- max(2 * count, jammed_share * packing_limit(model, W))
  bound <- if (is.infinite(ceiling)) linear_predictor(statistic, finite_coefs(model$psi)) else Inf
  list(
    points = min(factor * count, jammed) + runaway_slack,
    energy = 2 * max(0, bound) + runaway_energy
  )
}

#' What a chain did, given the name of the limit that it met
#' @noRd
runaway_text <- function(limit) {
  switch(limit,
    clumped = "its points collapsed into a clump far denser than any in the data",
    "it filled the window with many times the data's points"
  )
}
