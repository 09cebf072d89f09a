# Plots a fit's trend and conditional intensity.

#' @rdname predict.gpp_ppm
#' @export
plot.gpp_ppm <- function(x, ngrid = NULL, trend = TRUE, cif = TRUE,
                         how = "image", superimpose = TRUE, covariates = NULL,
                         ..., se = FALSE, pause = FALSE, plot.it = TRUE) {
  invisible(plot_fits(
    list(x), ngrid, trend, cif, how, superimpose, covariates, ...,
    se = se, pause = pause, plot.it = plot.it
  )[[1]])
}

# More panels than this cannot be read, so only the commonest types are shown.
most_panels <- 24

#' @param fits List of fits to one pattern; if it has names, they go in the titles.
#' @return Unseen, a list of each one's images.
#' @noRd
plot_fits <- function(fits, ngrid = NULL, trend = TRUE, cif = TRUE, how = "image",
                      superimpose = TRUE, covariates = NULL, ..., se = FALSE, pause = FALSE,
                      plot.it = TRUE) {
  check_flag(pause)
  how <- vapply(how, check_choice, "", c("image", "contour", "persp"), "how")
  check_flag(superimpose)
  kinds <- plotted_types(fits[[1]], check_flag(trend), check_flag(cif))
  if (is_conditional(fits[[1]]$spec)) {
    names(kinds) <- c(trend = "Chance", cif = "Chance, given neighbours")[kinds]
  }
  if (check_flag(se)) kinds <- c(kinds, "Standard error of the trend" = "se")
  ngrid <- ngrid %||% if (identical(unname(how), "persp")) 48 else 192
  types <- shown_types(fits, most_panels %/% (length(fits) * length(kinds) * length(how)))
  images <- lapply(fits, function(fit) {
    lapply(kinds, function(type) {
      if (type == "se") {
        return(stats::predict(fit, ngrid = ngrid, covariates = covariates, se = TRUE)$se)
      }
      stats::predict(fit, ngrid = ngrid, type = type, covariates = covariates)
    })
  })
  prefixes <- if (is.null(names(fits))) "" else paste0(names(fits), ". ")
  shown <- Map(
    surface_panels, unname(fits), images, prefixes, MoreArgs = list(how = how, types = types)
  )
  if (check_flag(plot.it)) plot_surfaces(do.call(c, shown), superimpose, ...)
  invisible(lapply(images, stats::setNames, kinds))
}

#' The types to show, in their order; `NULL` if there are none
#' @noRd
shown_types <- function(fits, most) {
  types <- fits[[1]]$spec$setting$types
  most <- max(most, 1)
  if (length(types) <= most) {
    return(types)
  }
  counts <- Reduce(`+`, lapply(fits, function(fit) tabulate(fit$spec$X$marks, length(types))))
  caution(
    "Only the {most} commonest of {length(types)} types are shown; {.fn predict} gives them all.",
    "panels"
  )
  types[sort(order(-counts)[seq_len(most)])]
}

surface_panels <- function(fit, images, prefix, how, types) {
  X <- fit$spec$X
  points <- if (is.null(types)) list(unmark(X)) else unclass(split(X))[types]
  shown <- list()
  for (title in names(images)) {
    parts <- if (is.null(types)) images[title] else unclass(images[[title]])[types]
    titles <- paste0(prefix, title, sprintf(": %s", types))
    for (style in how) {
      shown <- c(
        shown, stats::setNames(Map(list, image = parts, points = points, style = style), titles)
      )
    }
  }
  shown
}

plotted_types <- function(fit, trend, cif) {
  if (!trend && !cif) fail("{.arg trend} and {.arg cif} are both FALSE.")
  cif <- cif && !(trend && is_poisson(fit$spec$interaction))
  c("Fitted trend" = "trend", "Conditional intensity" = "cif")[c(trend, cif)]
}

plot_surfaces <- function(shown, superimpose, ..., main = NULL) {
  images <- new_panels(lapply(shown, `[[`, "image"))
  drawn <- 0
  draw <- function(image, ...) {
    drawn <<- drawn + 1
    panel <- shown[[drawn]]
    switch(panel$style,
      image = plot(image, ...),
      contour = graphics::contour(image, ...),
      persp = graphics::persp(image, ...)
    )
    if (superimpose && panel$style != "persp") draw_data(panel$points)
  }
  draw_panels(images, draw, main, NULL, NULL, NULL, ...)
}

# White with a black rim shows on any colour.
draw_data <- function(X) {
  size <- clamp(8 / sqrt(max(X$n, 1)), 0.1, 0.8)
  graphics::points(X$x, X$y, pch = 21, bg = "white", cex = size, lwd = size)
}
