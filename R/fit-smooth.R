# Chooses the smoothness of a trend's smooth terms.

#' Choose the smooth terms, holding the interaction at its first estimate
#'
#' The regression is on counts in bins, or on the points of a given scheme.
#' @noRd
pilot_smooths <- function(spec, estimate) {
  if (!is.null(spec$quad)) {
    design <- estimate$design$held[[1]]
    return(add_smooths(
      spec$trend, design$sites, as.numeric(design$points <= spec$X$n),
      block_moments(design, estimate$theta)$mass,
      lapply(spec$trend$table, `[`, design$points)
    ))
  }
  scene <- spec_scene(spec)
  plan <- first_plan(spec, scene)
  side <- if (plan$types > 1 || length(plan$mark_breaks) > 0) 32 else 48
  boxes <- even_boxes(window_frame(spec$domain), side)
  boxes$cells <- rep(1, side^2)
  boxes$lines <- rep(min(plan$tiles$lines[1], 2), side^2)
  plan[c("tiles", "partition")] <- list(reseed(boxes, 1), new_partition())
  design <- scheme_block(spec, scene, plan)
  add_smooths(
    spec$trend, design$sites, bin_counts(spec, design, boxes),
    block_moments(design, estimate$theta)$mass
  )
}

# Each point counts in the cell of its bin whose mark is nearest to its own.
bin_counts <- function(spec, design, boxes) {
  data <- sites_at(spec_sites(spec), spec$used)
  columns <- unique(boxes$x0)
  bin <- pmax(findInterval(data$x, columns), 1) +
    length(columns) * (pmax(findInterval(data$y, unique(boxes$y0)), 1) - 1)
  marks <- design$sites$mark
  gap <- 3 * (1 + diff(range(marks, data$mark)))
  key <- design$tile * gap + marks
  sorted <- order(key)
  between <- (key[sorted][-1] + key[sorted][-length(key)]) / 2
  tabulate(sorted[findInterval(bin * gap + data$mark, between) + 1], length(key))
}
