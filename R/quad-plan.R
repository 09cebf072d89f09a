# A plan says how finely to integrate each tile of the domain. Its `cells` a
# side resolve the trend. Its `lines` a side resolve the interaction, where
# exact areas (lines = 0) do not apply. See docs/architecture.md.

# Beyond this many circles crossing each one, scan lines cost less than arcs.
most_crossings <- 300

#' The first plan for a model
#' @param scene Result of `local_scene()`.
#' @param located Flag: whether each node must have a place of its own.
#' @noRd
first_plan <- function(spec, scene, located = FALSE) {
  facts <- cpp_scene_facts(scene)
  frame <- window_frame(spec$domain)
  n <- sum(spec$used)
  grain <- grain_within(spec$trend$grain, frame, max(3e5, 16 * n))
  exact <- facts$is_step && facts$crowd <= most_crossings && !located &&
    is.null(spec$setting$mark_range)
  count <- n / 40
  if (exact) count <- min(count, area(spec$domain) / (3 * facts$radius)^2)
  pixels <- (length(grain$x) + 1) * (length(grain$y) + 1)
  count <- max(count, if (!exact) 64 else 1 + 15 * grain$smooth, pixels / 1000)
  side <- sqrt(area(spec$domain) / count)
  across <- clamp(round((frame[c(2, 4)] - frame[c(1, 3)]) / side + 1e-6), 1, 2e3)
  tiles <- even_boxes(frame, across[1], across[2])
  tiles <- split_crowded(tiles, across, spec$X, 6 * facts$radius)
  per_pixel <- floor(sqrt(pixels / prod(across)))
  cells <- if (grain$smooth) max(4, ceiling(least_cells(spec) / sqrt(count)), per_pixel) else 1
  lines <- if (exact) 0 else max(ceiling(sqrt(8 * max(n / count, 8))), cells)
  tiles$cells <- rep(cells, length(tiles$x0))
  tiles$lines <- rep(lines, length(tiles$x0))
  list(
    tiles = reseed(tiles, 1), round = 1, smooth = grain$smooth,
    pixel_x = grain$x, pixel_y = grain$y, located = located,
    types = max(1, length(spec$setting$types)),
    mark_breaks = mark_breaks(spec)
  )
}

#' The range of numeric marks, cut where the trend jumps, as `cut()` makes it
#' @noRd
mark_breaks <- function(spec) {
  range <- spec$setting$mark_range
  if (is.null(range)) {
    return(numeric())
  }
  at <- sites_at(grid_nodes(spec$domain, 3), 1)
  jumps <- function(ends, depth) {
    marks <- seq(ends[1], ends[2], length.out = 201)
    design <- trend_design(spec$trend, cross_sites(at, marks))
    steps <- rowSums(abs(diff(cbind(design$x, pmax(design$offset, -1e3)))))
    sides <- pmax(c(0, steps[-200]), c(steps[-1], 0))
    found <- which(steps > 20 * sides)
    if (depth == 0) {
      return(marks[found])
    }
    unlist(lapply(found, function(k) jumps(marks[k + 0:1], depth - 1)))
  }
  unique(c(range[1], jumps(range, 2), range[2]))
}

# Across the domain. More coefficients mean a more wrinkled design: with p of them and m cells, a
# polynomial's error is near 0.8 p sqrt(n) / m^2. Starting below 0.04 usually saves a round.
least_cells <- function(spec) {
  p <- length(spec$trend$names)
  wrinkles <- min(p, 10) / max(1, length(spec$setting$types))
  max(64 * sqrt(clamp(p / 6, 1, 2)), sqrt(20 * wrinkles * sqrt(sum(spec$used))))
}

# Every round draws all its nodes afresh. Tiles are picked for refinement by
# their observed errors, so keeping the others' would understate the error.
reseed <- function(tiles, round) {
  tiles$seed <- round * 2^32 + seq_along(tiles$x0)
  tiles
}

#' Quarter the tiles that hold many points, while they are wider than `least`
#' @param across Two counts: the columns and rows of `tiles`.
#' @noRd
split_crowded <- function(tiles, across, X, least) {
  if (least == 0 || X$n <= 400) {
    return(tiles)
  }
  x <- X$x
  y <- X$y
  columns <- tiles$x0[seq_len(across[1])]
  rows <- tiles$y0[seq(1, by = across[1], length.out = across[2])]
  owner <- pmax(findInterval(x, columns), 1) +
    across[1] * (pmax(findInterval(y, rows), 1) - 1)
  done <- NULL
  for (depth in seq_len(20)) {
    split <- tabulate(owner, length(tiles$x0)) > 400 &
      tiles$x1 - tiles$x0 > least
    if (!any(split)) break
    done <- join_columns(done, lapply(tiles, `[`, !split))
    moved <- split[owner]
    x <- x[moved]
    y <- y[moved]
    owner <- owner[moved]
    quarter <- 1 + (2 * x >= (tiles$x0 + tiles$x1)[owner]) +
      2 * (2 * y >= (tiles$y0 + tiles$y1)[owner])
    owner <- 4 * (cumsum(split)[owner] - 1) + quarter
    tiles <- quarter_boxes(lapply(tiles, `[`, split))
  }
  join_columns(done, tiles)
}

join_columns <- function(a, b) if (is.null(a)) b else Map(c, a, b[names(a)])

#' A finer plan, or `NULL` if there is no room for one
#'
#' Refining a tile by a factor s costs s^2 and divides its variance by about
#' s^3. The factors minimise the cost of the wanted variance.
#' @param error Result of `scheme_error()`.
#' @param share Number: the part of the present variance that may remain.
#' @param room Number: the factor by which the cost may grow.
#' @noRd
refine_plan <- function(plan, error, share, room) {
  tiles <- plan$tiles
  variance <- c(error$by_cells, error$by_lines)
  size <- c(tiles$cells, tiles$lines)
  cost <- pmax(size, 1)^2 * (variance > 0)
  merit <- (variance / pmax(cost, 1))^(1 / 5)
  for (gain in 1.05^(1:400) / max(merit)) {
    factor <- clamp(gain * merit, 1, 6)
    if (sum(cost * factor^2) > room * sum(cost)) {
      factor <- clamp(gain / 1.05 * merit, 1, 6)
      break
    }
    if (sum(variance / factor^3) <= share * sum(variance)) break
  }
  if (all(factor < 1.06)) {
    return(NULL)
  }
  size <- matrix(ceiling(size * factor - 1e-9), ncol = 2)
  tiles$cells <- size[, 1]
  tiles$lines <- ifelse(size[, 2] > 0, pmax(size[, 1], size[, 2]), 0)
  plan$round <- plan$round + 1
  plan$tiles <- reseed(split_fine(tiles), plan$round)
  plan
}

# Small tiles let later rounds follow a sharp feature.
split_fine <- function(tiles) {
  split <- pmax(tiles$cells, tiles$lines) > 40
  if (!any(split)) {
    return(tiles)
  }
  halve <- function(size) rep(ceiling(size[split] / 2), each = 4)
  quarters <- quarter_boxes(lapply(tiles, `[`, split))
  quarters$cells <- halve(tiles$cells)
  quarters$lines <- halve(tiles$lines)
  join_columns(split_fine(quarters), lapply(tiles, `[`, !split))
}
