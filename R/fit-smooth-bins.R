# Pools the rows of a pilot regression (fit-smooth.R) in a bounded number of bins.
#
# Bins are ranges of the covariates' values, and not of the plane. So a class has bins of its own
# however thin it is. They start fine, and are merged in pairs whenever there are too many.

# mgcv's time grows with the rows. This many resolve a surface to about 50 by 50.
most_bins <- 4000

# The first bins across the middle four fifths of a column's values.
first_bins <- 256

# A smooth's argument keeps this many times the bins of another column, as it has more to show.
argument_priority <- 4

#' Empty bins, on scales that suit a sample of rows
#' @return List. For each column of `bin_values()` it has the flag `is_class`, the `centre`,
#'   `spread` and `width` of its bins, and its `priority`. For each bin it will have a row of
#'   `codes` and one of `sums`. The `template` is the arguments with no rows.
#' @noRd
new_bins <- function(sample) {
  values <- bin_values(sample)
  spread_of <- function(v) {
    spreads <- if (length(v) > 0) c(diff(stats::quantile(v, c(0.1, 0.9))), diff(range(v)))
    c(spreads[spreads > 0], 1)[[1]]
  }
  columns <- lapply(seq_len(ncol(values)), function(k) values[, k])
  levels <- lapply(sample$arguments, levels)
  list(
    template = sample$arguments[0, , drop = FALSE],
    is_class = c(lengths(levels) > 0, logical(ncol(sample$x))),
    priority = rep(c(argument_priority, 1), c(length(levels), ncol(sample$x))),
    centre = or_zero(vapply(columns, stats::median, 0)), spread = vapply(columns, spread_of, 0),
    width = rep(1 / first_bins, ncol(values))
  )
}

bin_values <- function(rows) cbind(do.call(cbind, lapply(rows$arguments, as.double)), rows$x)

#' The bins, with some more rows in them
#' @noRd
add_to_bins <- function(bins, rows) {
  if (length(rows$count) == 0) {
    return(bins)
  }
  values <- codes <- bin_values(rows)
  # The scale is linear in the bulk and logarithmic in the tails, so outliers take few bins.
  for (k in which(!bins$is_class)) {
    codes[, k] <- floor(asinh((values[, k] - bins$centre[k]) / bins$spread[k]) / bins$width[k])
  }
  bins$codes <- rbind(bins$codes, codes)
  bins$sums <- rbind(bins$sums, cbind(rows$count, rows$exposure, 1, values))
  bins <- merge_bins(bins)
  while (nrow(bins$codes) > most_bins) {
    distinct <- apply(bins$codes, 2, function(code) length(unique(code)))
    excess <- ifelse(bins$is_class | distinct <= 2, 0, distinct / bins$priority)
    if (all(excess == 0)) break
    k <- which.max(excess)
    bins$codes[, k] <- bins$codes[, k] %/% 2
    bins$width[k] <- 2 * bins$width[k]
    bins <- merge_bins(bins)
  }
  bins
}

#' The bins, with one row for all that have the same codes
#' @noRd
merge_bins <- function(bins) {
  number <- function(values) match(values, unique(values))
  group <- 0
  for (k in seq_len(ncol(bins$codes))) {
    group <- number(group * as.double(nrow(bins$codes)) + number(bins$codes[, k]))
  }
  bins$codes <- bins$codes[!duplicated(group), , drop = FALSE]
  bins$sums <- group_sums(bins$sums, group, max(group))
  bins
}

#' A pilot's row for each bin, at the mean of its values
#' @noRd
bin_rows <- function(bins) {
  if (is.null(bins$sums)) fail("The covariates are NA all over the window.", "covariate")
  means <- bins$sums[, -(1:3), drop = FALSE] / bins$sums[, 3]
  own <- seq_along(bins$template)
  arguments <- Map(function(template, k) {
    if (!is.factor(template)) {
      return(means[, k])
    }
    factor(levels(template)[bins$codes[, k]], levels(template), ordered = is.ordered(template))
  }, bins$template, own)
  list(
    arguments = list2DF(arguments), x = means[, -own, drop = FALSE], count = bins$sums[, 1],
    exposure = bins$sums[, 2]
  )
}
