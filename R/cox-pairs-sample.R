# Integrals of rho(u) rho(v) f(u, v) by randomised quasi-Monte Carlo, for any trend rho.
#
# The first place, u, is drawn from a table of the trend, so it finds every feature. It has two
# partners. One is a short step away, which suits clusters that are small beside the features. The
# other is drawn from the table too, which suits features that are small beside the clusters. The
# power heuristic of Veach and Guibas shares out each pair between the two ways, without bias.

# The independent copies of the rule. Their spread gives the error, itself good to a fifth.
pair_replicates <- 16

# The least and most first places in each copy. The most take about half a minute in all.
pair_sample_sizes <- c(2^9, 2^19)

# Steps are stratified and second draws hardly are, so one step is worth several of those.
step_advantage <- 4

# Where few second draws are within reach, each place tries those of up to this many others. A
# distance costs about as many times less than a draw.
most_tries <- 32

# The cells that a smooth trend's table has within the window, and the most along its frame's side.
pair_table_cells <- 4096
pair_table_side <- 512

# Each cell of a smooth trend gets this share of the mean, as its centre may miss what it holds.
pair_table_floor <- 0.01

#' A table of the trend, from which places are drawn until `env` exits
#' @param trend Result of `cox_trend()`.
#' @param emphasis Function of rows of the design: how much more often to draw such places.
#' @return List of two functions. `draw` takes three columns of numbers between 0 and 1, and gives
#'   `x`, `y` and the `density` of the draws. `density` takes a result of `read_trend()`, and gives
#'   that density roughly.
#' @noRd
local_place_source <- function(trend, emphasis = function(design) 1, env = parent.frame()) {
  smooth <- trend$partition$smooth
  side <- sqrt(pair_table_cells * frame_area(trend$domain) / area(trend$X$window))
  mesh <- new_mesh(trend$partition, trend$domain, if (smooth) min(side, pair_table_side) else 1)
  height <- function(at) at$value * emphasis(at$design)
  parts <- over_cells(mesh, function(cells) {
    full <- cells$area > 0
    values <- replace(cells$area, full, height(read_trend(trend, cell_centres(cells))))
    list(area = cells$area, values = values)
  })
  area <- unlist(lapply(parts, `[[`, "area"))
  values <- unlist(lapply(parts, `[[`, "values"))
  rm(parts)
  if (smooth) values <- values + pair_table_floor * stats::weighted.mean(values, area)
  handle <- local_level_table(mesh, area, values, env)
  running <- cumsum(area * values)
  total <- running[length(running)]
  draw <- function(even) {
    cell <- findInterval(even[, 1] * total, running, left.open = TRUE)
    at <- cpp_table_places(handle, cell, list(x = even[, 2], y = even[, 3]))
    list(x = at$x, y = at$y, density = values[cell + 1] / total)
  }
  list(draw = draw, density = function(at) height(at) / total)
}

#' Steps that end in each ring with a given chance, and evenly within it
#' @param r Numeric: the rings' edges.
#' @param chance Numeric, in proportion to those chances.
#' @return List of the `reach`, and the functions `length` of numbers between 0 and 1 and `density`
#'   of lengths.
#' @noRd
ring_steps <- function(r, chance) {
  chance <- chance / sum(chance)
  below <- c(0, cumsum(chance))
  list(
    reach = max(r),
    length = function(even) {
      ring <- findInterval(even, below, all.inside = TRUE)
      sqrt(r[ring]^2 + pmin((even - below[ring]) / chance[ring], 1) * diff(r^2)[ring])
    },
    density = function(d) (chance / ring_areas(r))[findInterval(d, r, all.inside = TRUE)]
  )
}

#' Some rows of a Kronecker sequence of `size` points, in the unit cube of eight dimensions
#'
#' The first coordinate is evenly spaced. The rest turn by quadratic irrationals, and those that
#' fractions approach worst go first.
#' @param shift Eight numbers between 0 and 1.
#' @noRd
even_points <- function(rows, size, shift) {
  turns <- c((sqrt(5) - 1) / 2, sqrt(c(2, 3, 7, 11, 13, 19)))
  rest <- outer(rows, turns) + rep(shift[-1], each = length(rows))
  cbind((rows - shift[1]) / size, rest - floor(rest))
}

#' The shifts of each copy. They are fixed, so that results do not depend on R's stream.
#' @noRd
replicate_shifts <- function() {
  local_seed(1, "Mersenne-Twister", "Inversion", "Rejection")
  matrix(stats::runif(8 * pair_replicates), pair_replicates)
}

#' `f` of each batch of weighted pairs
#' @param source Result of `local_place_source()`.
#' @param steps Result of `ring_steps()`.
#' @param size Count: the first places in each copy.
#' @param f Function of a list of the pairs' `copy`, `distance` and `weight`, and the designs `from`
#'   and `to`. The weighted sum over each copy estimates the integral.
#' @param palm Flag: sum over the data points for u, in place of the integral.
#' @param tries Count: the second draws that each place is paired with.
#' @return List.
#' @noRd
over_pairs <- function(trend, source, steps, size, f, palm = FALSE, tries = 1) {
  shifts <- replicate_shifts()
  groups <- batches(size, batch_size / pair_replicates)
  run_tasks(groups, label = "Integrating over pairs", here = TRUE, function(rows) {
    even <- do.call(rbind, lapply(seq_len(pair_replicates), function(copy) {
      even_points(rows, size, shifts[copy, ])
    }))
    u <- first_places(trend, source, even[, c(1, 4, 5)], palm)
    stepped <- stepped_partners(trend, steps, u, even[, 2:3])
    drawn <- drawn_partners(trend, source, steps$reach, u, even[, 6:8], tries)
    pairs <- shared_pairs(stepped, drawn, source, steps, tries)
    f(list(
      copy = (pairs$first - 1) %/% length(rows) + 1, distance = pairs$distance,
      weight = u$weight[pairs$first] * pairs$weight / size,
      from = u$design[pairs$first, , drop = FALSE], to = pairs$design
    ))
  })
}

#' @return List of `x`, `y`, `design` and `weight`.
#' @noRd
first_places <- function(trend, source, even, palm) {
  X <- trend$X
  if (palm) {
    chosen <- ceiling(even[, 1] * X$n)
    design <- matrix(0, length(chosen), sum(trend$estimated))
    return(list(x = X$x[chosen], y = X$y[chosen], design = design, weight = rep(X$n, nrow(even))))
  }
  u <- source$draw(even)
  at <- read_trend(trend, u)
  list(x = u$x, y = u$y, design = at$design, weight = at$value / u$density)
}

#' The partners of `u` that are a step away, and in the window
#' @param even Matrix of two columns.
#' @return List of each one's `first` place and `distance`, the trend's `value` and `design` there,
#'   and the `density` with which it was drawn.
#' @noRd
stepped_partners <- function(trend, steps, u, even) {
  distance <- steps$length(even[, 1])
  x <- u$x + distance * cospi(2 * even[, 2])
  y <- u$y + distance * sinpi(2 * even[, 2])
  kept <- which(window_covers(trend$domain, x, y))
  c(
    list(first = kept, distance = distance[kept], density = steps$density(distance[kept])),
    read_trend(trend, list(x = x[kept], y = y[kept]))
  )
}

#' The same for those that are drawn from the table, and within `reach`
#'
#' Each place tries its own second draw, and the next ones of the same copy.
#' @param even Matrix of three columns.
#' @noRd
drawn_partners <- function(trend, source, reach, u, even, tries) {
  v <- source$draw(even)
  size <- nrow(even) / pair_replicates
  rows <- matrix(seq_len(nrow(even)), size)
  near <- lapply(seq_len(tries) - 1, function(turn) {
    second <- c(rows[(seq_len(size) + turn - 1) %% size + 1, ])
    squares <- (v$x[second] - u$x)^2 + (v$y[second] - u$y)^2
    first <- which(squares <= reach^2)
    list(first = first, second = second[first], distance = sqrt(squares[first]))
  })
  near <- bind_columns(near, c("first", "second", "distance"))
  used <- unique(near$second)
  at <- read_trend(trend, list(x = v$x[used], y = v$y[used]))
  row <- match(near$second, used)
  list(
    first = near$first, distance = near$distance, density = tries * v$density[near$second],
    value = at$value[row], design = at$design[row, , drop = FALSE]
  )
}

#' Both kinds of partner, each with a `weight` for its way's share of the pair
#' @noRd
shared_pairs <- function(stepped, drawn, source, steps, tries) {
  odds <- function(way) {
    (tries * source$density(way) / (step_advantage * steps$density(way$distance)))^2
  }
  stepped$weight <- stepped$value / stepped$density / (1 + odds(stepped))
  drawn$weight <- drawn$value / drawn$density / (1 + 1 / odds(drawn))
  pairs <- bind_columns(list(stepped, drawn), c("first", "distance", "weight"))
  c(pairs, list(design = rbind(stepped$design, drawn$design)))
}

#' A larger sample, as `refine_until()` asks; the variance falls at least as fast as its size
#' @param most Count: the largest size.
#' @noRd
larger_sample <- function(size, share, most = pair_sample_sizes[2]) {
  # Stratification makes it fall faster, so a long leap would overshoot.
  longest_leap <- 16
  most <- min(most, floor(limit("nodes") / pair_replicates))
  if (size < most) min(size * 2^ceiling(log2(clamp(1 / share, 2, longest_leap))), most)
}

#' A rule for `converge_rings()`, from a sample of pairs
#' @inheritParams over_pairs
#' @param r Numeric: the rings' edges.
#' @param movable Flag: keep each pair, so that the coefficients can shift.
#' @noRd
sample_rule <- function(trend, source, r, size, palm = FALSE, movable = FALSE) {
  count <- length(r) - 1
  tally <- function(pairs, shift) {
    weight <- pairs$weight * if (movable) exp(drop(pairs$design %*% shift)) else 1
    matrix(group_sums(weight, pairs$slot, count * pair_replicates), count)
  }
  steps <- ring_steps(r, rep(1, count))
  within_reach <- ring_counts(trend$X, range(r)) / trend$X$n^2
  tries <- clamp(floor(1 / within_reach + 1e-6), 1, most_tries)
  found <- over_pairs(trend, source, steps, size, palm = palm, tries = tries, function(pairs) {
    slot <- findInterval(pairs$distance, r, all.inside = TRUE) + count * (pairs$copy - 1)
    kept <- list(slot = as.integer(slot), weight = pairs$weight)
    if (movable) c(kept, list(design = pairs$from + pairs$to)) else tally(kept)
  })
  copies <- function(shift) Reduce(`+`, if (movable) lapply(found, tally, shift) else found)
  list(
    rings = function(shift) rowMeans(copies(shift)),
    errors = function(shift) replicate_errors(copies(shift))
  )
}

#' Columns whose sum of squares is that of twice the standard deviation of the copies' mean
#' @param copies Matrix with a column for each copy.
#' @noRd
replicate_errors <- function(copies) {
  2 * (copies - rowMeans(copies)) / sqrt(pair_replicates * (pair_replicates - 1))
}
