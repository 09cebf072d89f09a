#' @export
print.gpp_profile <- function(x, ...) {
  check_no_dots(...)
  best <- lapply(x$param, `[[`, x$iopt)
  at_end <- vapply(names(best), function(name) {
    values <- x$param[[name]]
    is.numeric(values) && length(unique(values)) > 2 &&
      best[[name]] %in% range(values)
  }, NA)
  writeLines(c(
    paste("Profile log pseudolikelihood over", counted(nrow(x$param), "model")),
    paste("Best:", name_values(best), "with", figures(x$prof[x$iopt], 6)),
    sprintf("Note: the best %s is at an end of its range.", names(best)[at_end]),
    ""
  ))
  print(x$fit)
  invisible(x)
}

#' @export
as.data.frame.gpp_profile <- function(x, row.names = NULL, optional = FALSE,
                                      ...) {
  check_no_dots(...)
  data.frame(x$param, prof = x$prof, row.names = row.names)
}

#' The parameter to put on the axis, and a group for each value of the others
#' @noRd
profile_curves <- function(x, xvariable = NULL) {
  along <- if (is.null(xvariable)) {
    which.max(vapply(x$param, function(v) length(unique(v)), 0))
  } else {
    match(check_choice(xvariable, names(x$param)), names(x$param))
  }
  others <- Filter(function(v) length(unique(v)) > 1, x$param[-along])
  labels <- Map(paste, names(others), "=", others)
  group <- if (length(others) > 0) do.call(paste, c(labels, sep = ", ")) else ""
  curves <- data.frame(
    at = x$param[[along]], prof = ifelse(is.finite(x$prof), x$prof, NA),
    group = factor(group, unique(group))
  )
  structure(curves[order(curves$at), ], label = names(x$param)[along])
}

#' @rdname profilepl
#' @param xvariable String: the parameter on the axis; by default, that with the most values.
#' @export
plot.gpp_profile <- function(x, ..., xvariable = NULL) {
  curves <- profile_curves(x, xvariable)
  label <- attr(curves, "label")
  groups <- split(curves, curves$group)
  keyed <- length(groups) %in% 2:12
  draw_with(graphics::plot.default, list(
    x = curves$at, y = curves$prof, type = "n", xlab = profile_axis(x, curves),
    ylab = profile_title, xlim = with_key_room(range(curves$at), if (keyed) names(groups))
  ), ...)
  colours <- if (length(groups) > 1) type_colours(length(groups)) else "black"
  Map(function(g, col) graphics::lines(g$at, g$prof, col = col), groups, colours)
  graphics::abline(v = x$param[[label]][x$iopt], lty = 3)
  if (keyed) {
    graphics::legend("right", names(groups), col = colours, lty = 1, bty = "n", cex = key_cex)
  }
  invisible(x)
}

profile_title <- "Profile log pseudolikelihood"

profile_axis <- function(x, curves) {
  label <- attr(curves, "label")
  roles <- lapply(x$fit$spec$interaction$components, function(own) names(family_of(own)$roles))
  is_distance <- label %in% unlist(roles)
  if (is_distance) with_unit(label, x$fit) else label
}

#' Limits for the x axis that leave room on the right for a legend of lines
#' @param labels Character, or `NULL` for no legend.
#' @noRd
with_key_room <- function(limits, labels) {
  if (is.null(labels)) {
    return(limits)
  }
  share <- min(legend_width(labels) / graphics::par("pin")[1], 0.6)
  limits + c(0, diff(limits) * share / (1 - share))
}
