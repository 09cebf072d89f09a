#' The fitted interaction of two points, by distance
#'
#' Gives \eqn{\log \gamma(r) = \hat\psi \cdot T(u, \{v\})} for two lone points \eqn{u} and \eqn{v}
#' at distance \eqn{r}, and plots it with a band. For a pairwise model, such as a [SmoothPair()],
#' that is the log pair potential.
#'
#' The band is pointwise, from [vcov.gpp_ppm()]. For a smooth it treats the penalty as a prior, so
#' it covers the true curve at about its level on average over the distances. After
#' `method = "conditional"` a level may cancel. The curves are then differences from that of one
#' pair, which the printed fit names.
#'
#' @param fit Result of [ppm()]; or of [mppm()], if all its patterns have one interaction.
#' @param r Increasing distances; by default 200 up to the range.
#' @param level Number: the level of the band.
#' @param x Result of `pair_potential()`.
#' @param ... For `plot()`, passed to the plotting function.
#' @return A data frame of `r`, `estimate`, `std.error`, `lower` and `upper`; after `from` and `to`,
#'   if the interaction depends on the types. The estimate is `-Inf` within a hard core.
#' @references Marra, G. and Wood, S. N. (2012) Coverage properties of confidence intervals for
#'   generalized additive model components. *Scandinavian Journal of Statistics* 39, 53-74.
#' @examples
#' fit <- ppm(rStrauss(600, 0.3, 0.03) ~ 1, SmoothPair(0.06))
#' plot(pair_potential(fit))
#' @export
pair_potential <- function(fit, r = NULL, level = 0.95) {
  fit <- check_any_fit(fit)
  study <- fit_study(fit)
  spec <- check_potential_study(study)
  r <- plain_length(r, spec$X)
  r <- check_steps(r %||% (search_radius(spec$interaction) * seq_len(curve_points) / curve_points))
  curves <- two_point_rows(spec, r)
  map <- for_each_term(curves$statistic, study)
  table <- curves$table
  table$estimate <- linear_predictor(map, fit$theta) + log(curves$allowed)
  table$std.error <- NA_real_
  if (!has_sparsity(fit)) {
    covariance <- covariance_of(fit)
    for (rows in batches(nrow(table), length(r))) {
      own <- mapped_covariance(sparse_rows(map, rows), covariance)
      table$std.error[rows] <- sqrt(pmax(diag(own), 0))
    }
  }
  table$estimate[linear_predictor(absolute(map), 1 * fit$drifting) > 0] <- NA
  table$std.error[!is.finite(table$estimate)] <- NA
  z <- upper_quantile(level, contrast_df(fit, map))
  table$lower <- table$estimate - z * table$std.error
  table$upper <- table$estimate + z * table$std.error
  structure(table, class = c("gpp_potential", "data.frame"), label = with_unit("Distance", spec$X))
}

check_potential_study <- function(study) {
  spec <- first_spec(study)
  reach <- search_radius(spec$interaction)
  if (!is.finite(reach) || reach == 0 || "sizes" %in% unlist(ask_each(spec$interaction, "marks"))) {
    fail("The fit has no interaction that depends on distance and type alone.")
  }
  if (any(cancels_whole(spec))) {
    fail("An interaction that is the same for all the types cancels in a conditional fit.")
  }
  if (ncol(study$groups$weights) > 1) {
    fail("The patterns have different interactions: choose one from {.fn subfits}.")
  }
  spec
}

#' The `statistic` of a point at each distance from another, for each pair of types in the `table`
#' @noRd
two_point_rows <- function(spec, r) {
  is_typed <- "types" %in% unlist(ask_each(spec$interaction, "marks"))
  types <- if (is_typed) spec$setting$types
  ranks <- type_ranks(spec$interaction, spec$setting)
  if (length(ranks) == 0) ranks <- seq_len(max(1, length(types)))
  mark <- function(k) if (is.null(types)) mark_nodes(spec$setting, 1)[1] else k - 1
  centre <- sites_at(grid_nodes(spec$X$window, 1), 1)
  each <- lapply(seq_along(ranks), function(from) {
    to <- which(ranks >= ranks[from])
    scene <- local_scene(spec$interaction, spec$setting, cross_sites(centre, mark(from)))
    sites <- cross_sites(list(x = centre$x + r, y = centre$y + 0 * r), mark(to))
    c(
      site_statistics(spec, scene, sites),
      list(from = rep(from, length(sites$x)), to = rep(to, each = length(r)))
    )
  })
  joined <- function(name) unlist(lapply(each, `[[`, name))
  table <- data.frame(r = rep_len(r, length(joined("to"))))
  if (is_typed) {
    table <- cbind(
      from = factor(types[joined("from")], types), to = factor(types[joined("to")], types), table
    )
  }
  list(
    table = table, statistic = stack_sparse(lapply(each, `[[`, "statistic")),
    allowed = joined("allowed")
  )
}

#' @rdname pair_potential
#' @export
plot.gpp_potential <- function(x, ...) {
  most_curves <- 36
  pair <- if (is.null(x[["from"]])) rep("Pair potential", nrow(x)) else paste(x$from, "and", x$to)
  curves <- split(as.data.frame(x), factor(pair, unique(pair)))
  if (length(curves) > most_curves) {
    fail(
      "There are {length(curves)} pairs of types. Plot the rows of at most {most_curves} at a time."
    )
  }
  if (length(curves) > 1) {
    old <- graphics::par(
      mfrow = grDevices::n2mfrow(length(curves), asp = 1.4), mar = c(3.5, 3.5, 2, 0.5),
      mgp = c(2.1, 0.7, 0)
    )
    on.exit(graphics::par(old))
  }
  frame <- list(
    x = c(0, max(x$r)), y = range(0, x$estimate, x$lower, x$upper, finite = TRUE), type = "n",
    xlab = attr(x, "label") %||% "Distance", ylab = "Log strength"
  )
  for (title in names(curves)) {
    draw_with(graphics::plot.default, c(frame, list(main = title)), ...)
    draw_potential(curves[[title]])
  }
  invisible(x)
}

draw_potential <- function(curve) {
  banded <- curve[!is.na(curve$lower), ]
  graphics::polygon(
    c(banded$r, rev(banded$r)), c(banded$lower, rev(banded$upper)), col = "grey85", border = NA
  )
  graphics::abline(h = 0, lty = 2, col = "grey40")
  graphics::lines(curve$r, curve$estimate, lwd = 2)
  forbidden <- curve$r[which(curve$estimate == -Inf)]
  if (length(forbidden) > 0) graphics::rug(forbidden, quiet = TRUE)
}
