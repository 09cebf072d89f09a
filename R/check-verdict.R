# What a predictive check found, in words.

# A sentence names at most this many types, patterns or statistics of one kind.
most_named <- 3

#' @param test Result of `order_summaries()`.
#' @param is_posterior Flag: whether `fit` gave only the model of a posterior.
#' @return String.
#' @noRd
verdict_text <- function(test, fit, nsim, level, is_posterior = FALSE) {
  off <- test$table[test$table$off, ]
  if (nrow(off) > 0) {
    off <- off[order(-abs(off$departure)), ]
    by_summary <- split(off, factor(off$summary, intersect(test$table$summary, off$summary)))
    findings <- vapply(by_summary, finding_text, "", first_fit(fit)$window)
    return(paste(c(findings, advice_text(off, fit, is_posterior)), collapse = " "))
  }
  if (test$is_first || (nsim + 1) * (1 - level) < 1 - sqrt(.Machine$double.eps)) {
    return(sprintf(
      "With %s the check cannot tell, at this level. Use a larger `nsim`.",
      counted(nsim, "simulation")
    ))
  }
  "Nothing is off: the data look like the simulations in every summary."
}

#' @param off Rows of the table for one kind of summary, the worst first.
#' @param W Window, for its unit.
#' @noRd
finding_text <- function(off, W) {
  against <- sprintf("%s, against about %s", amount_text(off$obs), amount_text(off$median))
  side <- function(more, less) ifelse(off$departure > 0, more, less)
  switch(off$summary[1],
    "count" = sprintf(
      "The model makes too %s points: about %s, where the data have %s.",
      side("few", "many"), amount_text(off$median), amount_text(off$obs)
    ),
    "count by type" = ,
    "count by pattern" = sprintf("The data have %s.", listed_text(sprintf(
      "%s points %s %s than the model (%s)", side("more", "fewer"),
      ifelse(startsWith(off$name, "type"), "of", "in"), off$name, against
    ))),
    "mean mark" = sprintf("The data's mean mark is %s (%s).", side("higher", "lower"), against),
    "statistic" = sprintf("The data's sufficient statistic is %s.", listed_text(
      sprintf("%s for %s (%s)", side("higher", "lower"), statistic_label(off$name), against)
    )),
    "L" = sprintf("By L, the points are %s.", sides_text(off, W, "more clustered", "more regular")),
    "G" = sprintf("By G, nearest neighbours are %s.", sides_text(off, W, "closer", "farther")),
    "L by types" = curves_text(off, W, "Pairs of %s are %s", "commoner", "rarer"),
    "L by pattern" = curves_text(off, W, "Points in %s are %s", "more clustered", "more regular")
  )
}

# A hybrid's component with one coefficient ends in a dot.
statistic_label <- function(name) sub("[.]$", "", name)

amount_text <- function(x) vapply(x, format, "", digits = 3, big.mark = ",", scientific = 6)

listed_text <- function(items) {
  others <- length(items) - most_named
  rest <- if (others > 0) paste("and", counted(others, "other is", "others are"), "off")
  paste(c(utils::head(items, most_named), rest), collapse = "; ")
}

#' Where one curve lies above its band, and where below
#' @param above,below Strings: what each means.
#' @noRd
sides_text <- function(off, W, above, below) {
  off <- off[order(off$r), ]
  side <- ifelse(off$departure > 0, above, below)
  spans <- vapply(split(off$r, factor(side, unique(side))), span_text, "", W)
  paste(names(spans), c("than in the model at", "at")[seq_along(spans)], spans, collapse = ", and ")
}

span_text <- function(r, W) {
  ends <- unique(figures(range(r), 2))
  paste(c(
    if (length(ends) == 1) "distance" else "distances", paste(ends, collapse = " to "),
    if (!is_unitless(units_of(W))) unit_label(W)
  ), collapse = " ")
}

#' @param form String for `sprintf()`, with places for a curve's name and for its sides.
#' @noRd
curves_text <- function(off, W, form, above, below) {
  names <- unique(off$name)
  shown <- utils::head(names, most_named)
  sides <- vapply(shown, function(name) sides_text(off[off$name == name, ], W, above, below), "")
  others <- length(names) - length(shown)
  paste(c(
    paste0(sprintf(form, shown, sides), "."),
    if (others > 0) paste(counted(others, "other such curve is", "other such curves are"), "off.")
  ), collapse = " ")
}
