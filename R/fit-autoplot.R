# Profiles with ggplot2; see ?autoplots.

#' @exportS3Method ggplot2::autoplot
autoplot.gpp_profile <- function(object, ...) {
  check_no_dots(...)
  curves <- profile_curves(object)
  best <- object$param[[attr(curves, "label")]][object$iopt]
  several <- nlevels(curves$group) > 1
  mapping <- columns_aes(x = "at", y = "prof", group = "group", colour = if (several) "group")
  ggplot2::ggplot(curves, mapping) +
    ggplot2::geom_line(na.rm = TRUE) +
    ggplot2::geom_vline(xintercept = best, linetype = 3) +
    gg_colours(if (several) curves$group, "colour") +
    ggplot2::labs(x = profile_axis(object, curves), y = profile_title, colour = NULL)
}
