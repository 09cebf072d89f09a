# Resolves a trend along numeric marks: where it jumps, and how finely to slice it between.

# The even steps in which a range of marks is first scanned.
scanned_marks <- 256

# Halving a step leaves all of a jump in one half, and about half of a slope.
least_jump_share <- 0.75

#' The ends of a range of numeric marks and, between them, the marks at which a trend jumps
#' @param range Two numbers, or `NULL` if the marks are not numeric.
#' @param rows_at Function of marks, giving a matrix with a row for each.
#' @param witnesses Numeric: marks to scan too, so that any band that holds one is found.
#' @noRd
mark_breaks <- function(range, rows_at, witnesses = numeric()) {
  if (is.null(range)) {
    return(numeric())
  }
  marks <- sort(unique(c(seq(range[1], range[2], length.out = scanned_marks + 1), witnesses)))
  steps <- list(low = marks[-length(marks)], high = marks[-1])
  rise <- function(low, high) rowSums(abs(rows_at(high) - rows_at(low)))
  steps$rise <- rise(steps$low, steps$high)
  steps <- lapply(steps, `[`, which(steps$rise > 1e-9 * sum(steps$rise)))
  while (any(steps$high - steps$low > 1e-12 * max(abs(range)))) {
    middle <- (steps$low + steps$high) / 2
    halves <- cbind(rise(steps$low, middle), rise(middle, steps$high))
    is_low <- halves[, 1] >= halves[, 2]
    steeper <- pmax(halves[, 1], halves[, 2])
    steps <- lapply(list(
      low = ifelse(is_low, steps$low, middle), high = ifelse(is_low, middle, steps$high),
      rise = steeper
    ), `[`, which(steeper > least_jump_share * steps$rise))
  }
  inner <- steps$high[pmin(steps$high - range[1], range[2] - steps$high) > 1e-9 * diff(range)]
  c(range[1], distinct_edges(list(inner)), range[2])
}

# Marks are skewed if the middle half of them lies in less than this share of their range.
skewed_share <- 1 / 8
mark_quantiles <- c(1 / 64, 1 / 16, 1:3 / 4, 15 / 16, 63 / 64)

#' The breaks of a fit's marks: where its design jumps, and where the data's marks crowd
#'
#' Skewed marks, such as sizes, leave most of the points in a small part of the range. Breaks at
#' their quantiles give that part its share of the nodes.
#' @noRd
design_mark_breaks <- function(spec) {
  range <- spec$setting$mark_range
  if (is.null(range)) {
    return(numeric())
  }
  lowest_offset <- -1e3
  data <- sites_at(spec_sites(spec), spec$used)
  some <- sites_at(data, evenly_chosen(seq_along(data$x), most_states))
  places <- join_sites(some, sites_at(grid_nodes(spec$domain, 3), 1))
  rows_at <- function(marks) {
    design <- trend_design(spec$trend, cross_sites(places, marks))
    t(matrix(t(cbind(design$x, pmax(design$offset, lowest_offset))), ncol = length(marks)))
  }
  jumps <- mark_breaks(range, rows_at, evenly_chosen(sort(data$mark), most_witnesses))
  quantiles <- stats::quantile(data$mark, mark_quantiles, names = FALSE)
  is_skewed <- isTRUE(diff(stats::quantile(data$mark, c(0.25, 0.75))) < skewed_share * diff(range))
  distinct_edges(list(jumps, if (is_skewed) quantiles))
}

# The error aimed at in a sum over the marks of simulated points, in standard errors.
slice_tol <- 0.03

#' The edges of the slices on which a table of a trend is constant
#'
#' A slice of width h has the squared error h^3 (d sqrt(trend) / d mark)^2 / 3, so the best edges
#' share out the integral of the cube root of that factor. A total over n points then moves by
#' about the squared error over sqrt(n) standard errors.
#' @param breaks Result of `mark_breaks()`.
#' @param density Function of marks: the points expected for each unit of mark.
#' @param least Count: the slices that the range has at least.
#' @noRd
slice_edges <- function(breaks, density, least) {
  most_slices <- 20 * least
  parts <- lapply(seq_along(breaks)[-1], function(k) {
    edges <- seq(breaks[k - 1], breaks[k], length.out = scanned_marks + 1)
    width <- edges[2] - edges[1]
    values <- density(edges[-1] - width / 2)
    rise <- diff(sqrt(values))
    need <- (width * c(rise[1], rise)^2 / 3)^(1 / 3)
    list(end = edges[-1], need = need, mass = values * width)
  })
  parts <- bind_columns(parts, c("end", "need", "mass"))
  count <- sqrt(sum(parts$need)^3 / (slice_tol * sqrt(max(sum(parts$mass), 1))))
  # Half of the least slices are spread evenly, for whatever the density does not show.
  even <- diff(c(breaks[1], parts$end)) / diff(range(breaks)) * least / 2
  wanted <- parts$need / max(sum(parts$need), 1e-300) * clamp(count, least / 2, most_slices)
  total <- cumsum(c(0, even + wanted))
  edges <- stats::approx(total, c(breaks[1], parts$end), seq_len(floor(max(total) - 0.5)))$y
  distinct_edges(list(breaks, edges))
}
