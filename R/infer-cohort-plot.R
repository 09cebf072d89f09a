#' Plot a comparison of interactions
#'
#' Draws the result of [compare_interactions()] in one of three ways.
#'
#' * `"map"`: a heat map of the estimates for each term and range, with a dot on each discovery.
#' * `"subjects"`: one pair's own value \eqn{z} in each subject, with \eqn{\pm 2} standard errors,
#'   against the term's variable. Lines join the values of a subject in which that varies.
#' * `"images"`: the image that shows the effect best, beside one that shows the opposite best. They
#'   are those on each side of the term with the most extreme score for the pair, in standard
#'   deviations, and so are not typical.
#'
#' @param x Result of [compare_interactions()], or some of its rows.
#' @param pair Character: two types. By default, those with the least p-value.
#' @param type `"map"`, `"subjects"` or `"images"`. The default is `"subjects"` if `pair` is given,
#'   and otherwise `"map"`.
#' @param term String: which term, as in the table. By default the map shows all, and the other
#'   plots the one with the least p-value.
#' @param level,limit,main As for [interaction_table()]; the first two apply to the map. If there
#'   are discoveries, the default `limit` is the largest of them.
#' @param ... Must be empty.
#' @return Invisibly, what was drawn: the table's rows, a data frame of the subjects' values, or the
#'   two patterns.
#' @inherit compare_interactions references
#' @examples
#' tissue <- function(scale) superimpose(a = rThomas(20, scale, 6), b = rpoispp(200))
#' study <- list(Y = lapply(rep(c(0.08, 0.02), 5), tissue), stage = rep(c("early", "late"), 5))
#' found <- compare_interactions(study, ~stage, MultiGeyer(0.03, 2))
#' plot(found)
#' plot(found, pair = c("a", "a"))
#' plot(found, pair = c("a", "a"), type = "images")
#' @export
plot.gpp_comparison <- function(x, pair = NULL, type = NULL, term = NULL, level = 0.05,
                                limit = NULL, main = NULL, ...) {
  check_no_dots(...)
  details <- details_of(x)
  type <- type %||% if (is.null(pair)) "map" else "subjects"
  type <- check_choice(type, c("map", "subjects", "images"))
  if (!is.null(term)) x <- x[x$term == check_choice(term, unique(as.character(x$term))), ]
  if (type == "map") {
    if (!is.null(pair)) fail("{.arg pair} does not apply to the map.")
    label <- if (all(x$term == "(Intercept)")) "Log strength" else "Difference in log strength"
    return(draw_heat_maps(x, level, limit %||% largest_discovery(x, level), main, label))
  }
  if (!missing(level) || !is.null(limit)) fail("{.arg level} and {.arg limit} are for the map.")
  row <- strongest_row(x, pair)
  draw <- if (type == "subjects") draw_subjects else draw_best_images
  invisible(draw(row, pair_numbers(row, details$pairs), details, main))
}

largest_discovery <- function(x, level) {
  sizes <- abs(x$estimate[which(x$p.adjusted < check_number(level, min = 0, max = 1))])
  if (length(sizes) > 0) max(sizes)
}

#' The row with the least p-value among those of a pair
#' @noRd
strongest_row <- function(x, pair) {
  if (!is.null(pair)) {
    if (!is.atomic(pair) || !length(pair) %in% 1:2) fail_argument(pair, "pair", "two types")
    pair <- rep_len(as.character(pair), 2)
    x <- x[(x$from == pair[1] & x$to == pair[2]) | (x$from == pair[2] & x$to == pair[1]), ]
  }
  if (nrow(x) == 0) {
    fail(c("The table has no row for {.val {pair}}.", i = "The types are {.val {levels(x$from)}}."))
  }
  as.data.frame(x)[order(x$p.value)[1], ]
}

term_column <- function(row, design) match(row$term, colnames(design$x))

#' What to set the units against: a term's first number, or else its groups
#' @return A list of one vector, named after it.
#' @noRd
term_axis <- function(row, details) {
  design <- details$design
  column <- term_column(row, design)
  variables <- details$images$frame[!duplicated(design$unit), design$variables[[column]], FALSE]
  numbers <- Filter(Negate(is_grouping), variables)
  if (length(numbers) > 0) {
    return(lapply(numbers[1], function(v) if (is.null(dim(v))) v else design$x[, column]))
  }
  if (length(variables) == 0) {
    return(stats::setNames(list(factor(rep("All subjects", nrow(design$x)))), ""))
  }
  groups <- interaction(variables, drop = TRUE, sep = ", ", lex.order = TRUE)
  stats::setNames(list(groups), paste(names(variables), collapse = ", "))
}

row_title <- function(row) {
  sprintf("%s and %s, within %s", row$from, row$to, figures(row$range))
}

row_summary <- function(row) {
  if (is.na(row$p.value)) {
    return(paste0(row$term, ": too few close pairs for an estimate"))
  }
  sprintf(
    "%s: %s, adjusted p = %s", row$term, figures(row$estimate, 2), figures(row$p.adjusted, 2)
  )
}

draw_subjects <- function(row, pair, details, main) {
  axis <- term_axis(row, details)
  step <- details$pairs$step[pair]
  units <- data.frame(
    subject = levels(details$images$subject)[details$design$subject], at = axis[[1]],
    estimate = details$units$value[, pair] / step,
    std.error = sqrt(details$units$variance[, pair]) / step
  )
  units <- units[!is.na(units$estimate), ]
  if (nrow(units) == 0) fail("No subject has both {.val {as.character(c(row$from, row$to))}}.")
  is_grouped <- is.factor(units$at)
  x <- if (is_grouped) as.integer(units$at) + spread_within(units$at) else units$at
  graphics::plot(x, units$estimate,
    type = "n", xaxt = if (is_grouped) "n" else "s", xlab = names(axis), ylab = "Log strength",
    xlim = if (is_grouped) c(0.5, nlevels(units$at) + 0.5), ylim = telling_range(units), las = 1,
    main = main %||% row_title(row)
  )
  if (is_grouped) graphics::axis(1, seq_len(nlevels(units$at)), levels(units$at))
  graphics::mtext(row_summary(row), line = 0.3, cex = 0.85)
  graphics::abline(h = 0, lty = 3, col = "grey50")
  draw_unit_values(x, units)
  units
}

draw_unit_values <- function(x, units) {
  for (own in split_indices(units$subject)) {
    own <- own[order(x[own])]
    graphics::lines(x[own], units$estimate[own], col = "grey80")
  }
  colours <- if (is.factor(units$at)) {
    grDevices::hcl.colors(nlevels(units$at), "Dark 3")[units$at]
  } else {
    "black"
  }
  reach <- 2 * units$std.error
  graphics::segments(x, units$estimate - reach, x, units$estimate + reach, col = colours)
  graphics::points(x, units$estimate, pch = 19, col = colours)
}

#' Offsets that set the members of each group side by side
#' @noRd
spread_within <- function(groups) {
  width <- 0.6
  stats::ave(numeric(length(groups)), groups, FUN = function(own) {
    width * ((seq_along(own) - 0.5) / length(own) - 0.5)
  })
}

#' A range for the values, which the vaguest bars may overrun
#' @noRd
telling_range <- function(units) {
  reach <- 2 * pmin(units$std.error, 2 * stats::median(units$std.error))
  range(units$estimate - reach, units$estimate + reach)
}

draw_best_images <- function(row, pair, details, main) {
  best <- best_images(row, pair, details)
  patterns <- details$images$Y[best]
  at <- term_axis(row, details)[[1]][details$design$unit[best]]
  titles <- paste0(names(patterns), ": ", if (is.factor(at)) at else figures(at))
  types <- unique(as.character(c(row$from, row$to)))
  colours <- c("#D55E00", "#0072B2")[seq_along(types)]
  old <- graphics::par(mfrow = c(1, 2), mar = c(0.5, 0.5, 2, 0.5), oma = c(2, 0, 2, 0))
  on.exit(graphics::par(old))
  for (k in seq_along(patterns)) {
    X <- patterns[[k]]
    plot.gpp_owin(X$window, main = titles[k], border = "grey60")
    size <- crowding_cex(X$n, drawn_inches(X$window))
    kind <- match(X$marks, types)
    graphics::points(X$x[is.na(kind)], X$y[is.na(kind)], pch = 20, cex = size, col = "grey85")
    graphics::points(X$x, X$y, pch = 19, cex = size, col = colours[kind])
  }
  graphics::title(main %||% row_title(row), outer = TRUE)
  graphics::mtext(types, 1, 0.5, TRUE, at = seq_along(types) / (length(types) + 1), col = colours)
  new_panels(patterns)
}

#' The image on the term's low side that differs most from its effect, and the one on its high side
#' that shows the effect most
#' @noRd
best_images <- function(row, pair, details) {
  design <- details$design
  score <- details$scores[, pair] * if (isTRUE(row$estimate < 0)) -1 else 1
  column <- term_column(row, design)
  x <- design$x[design$unit, column]
  is_high <- x >= mean(x)
  # The low side of a level is the reference level, and not the other levels of its factor.
  is_sibling <- vapply(design$variables, identical, NA, design$variables[[column]])
  is_reference <- rowSums(design$x[design$unit, is_sibling, drop = FALSE] != 0) == 0
  is_low <- if (all(x %in% 0:1) && any(is_reference)) is_reference else !is_high | all(is_high)
  best <- c(which.min(ifelse(is_low, score, NA)), which.max(ifelse(is_high, score, NA)))
  if (length(best) < 2) {
    fail("On one side of {row$term}, no image has both {.val {as.character(c(row$from, row$to))}}.")
  }
  best
}
