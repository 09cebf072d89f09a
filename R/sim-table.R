# Tabulates a model's trend, so that samplers can run without calling R.
#
# The table is exact for trends that are constant or made of images. Otherwise
# cells are quartered until the table misplaces little of the trend's integral.

misplaced_share <- 0.01
most_table_entries <- 4e6

#' @param W Window in which points will be drawn.
#' @return List as `gpp::TrendTable` takes it, with the `mass` of each entry.
#' @noRd
tabulate_trend <- function(model, W) {
  frame <- window_frame(W)
  grain <- grain_within(model_grain(model), frame, most_table_entries)
  marks <- mark_nodes(model$setting, if (is_constant(grain)) 720 else 60)
  thin <- area(W) < 0.5 * area(frame_window(W))
  side <- if (grain$smooth) 64 else if (thin && is_constant(grain)) 64 else 1
  x <- subdivide(c(frame[1], grain$x, frame[2]), side)
  y <- subdivide(c(frame[3], grain$y, frame[4]), side)
  edges <- window_edges(W)
  evaluate <- function(boxes) box_trend(model, edges, boxes, marks)
  table <- list(leaves = grid_boxes(x, y))
  table$values <- evaluate(table$leaves)
  table$link <- seq_along(table$leaves$x0) - 1L
  if (grain$smooth) table <- refine_table(table, evaluate)
  range <- model$setting$mark_range
  c(table, list(
    x = x, y = y, marks = marks, mark_range = range %||% c(0, 0),
    mass = table$values * box_areas(table$leaves) /
      if (is.null(range)) 1 else length(marks)
  ))
}

# Adds breaks until no gap exceeds 1 / side of the whole.
subdivide <- function(breaks, side) {
  gaps <- diff(breaks)
  parts <- pmax(ceiling(gaps / sum(gaps) * side - 1e-6), 1)
  starts <- rep(breaks[-length(breaks)], parts)
  c(starts + (sequence(parts) - 1) * rep(gaps / parts, parts), breaks[length(breaks)])
}

#' The trend in each box for each mark; zero in boxes outside the window
#' @noRd
box_trend <- function(model, edges, boxes, marks) {
  nodes <- cpp_box_nodes(edges, boxes)
  inside <- !is.na(nodes$x)
  values <- matrix(0, length(inside), length(marks))
  values[inside, ] <- model_trend(model, cross_sites(sites_at(nodes, inside), marks))
  values
}

# Each pass tries quartering the open leaves, and keeps the quarters where they
# differ most from their parent. A leaf's error halves when it is quartered.
refine_table <- function(table, evaluate) {
  open <- node <- seq_along(table$link)
  closed_error <- 0
  for (depth in seq_len(14)) {
    boxes <- lapply(table$leaves, `[`, open)
    quarters <- quarter_boxes(boxes)
    values <- evaluate(quarters)
    parent <- table$values[rep(open, each = 4), , drop = FALSE]
    error <- colMeans(matrix(rowSums(abs(values - parent)), 4)) * box_areas(boxes)
    mass <- sum(table$values * box_areas(table$leaves))
    allowed <- misplaced_share * mass - closed_error
    room <- (most_table_entries - length(table$values)) / (3 * ncol(values))
    split <- error >= error_threshold(error, allowed, room) & error > 0
    if (!any(split)) break
    closed_error <- closed_error + sum(error[!split])
    first <- length(table$link)
    table <- split_leaves(table, node[split], open[split], lapply(
      quarters, `[`, rep(split, each = 4)
    ), values[rep(split, each = 4), , drop = FALSE])
    if (sum(error[split]) / 2 <= misplaced_share * mass - closed_error) break
    node <- first + seq_len(4 * sum(split))
    open <- table$link[node] + 1
  }
  table
}

# The error above which to quarter leaves, again and again, so that the total
# ends within `allowed`. Each quarter has an eighth of its parent's error.
error_threshold <- function(error, allowed, room) {
  if (sum(error) <= allowed || room < 1) {
    return(Inf)
  }
  threshold <- max(error)
  for (i in seq_len(100)) {
    passes <- pmax(floor(log(error / threshold, 8)) + 1, 0)
    if (sum(error / 2^passes) <= allowed) break
    threshold <- threshold / 2
  }
  if (sum(error >= threshold) <= room) threshold else -sort(-error)[floor(room)]
}

# The first quarter takes its parent's place among the leaves.
split_leaves <- function(table, nodes, leaves, quarters, values) {
  count <- length(nodes)
  added <- matrix(nrow(table$values) + seq_len(3 * count), 3)
  places <- as.vector(rbind(leaves, added))
  table$link[nodes] <- -(length(table$link) + 4L * (seq_len(count) - 1L))
  table$link <- c(table$link, places - 1L)
  table$leaves <- Map(replace, table$leaves, list(places), quarters[names(table$leaves)])
  table$values <- rbind(table$values, matrix(0, 3 * count, ncol(values)))
  table$values[places, ] <- values
  table
}

#' `n` independent sites from the table; they may fall just outside the window
#' @noRd
table_sites <- function(table, n) {
  total <- cumsum(table$mass)
  entry <- findInterval(fine_uniform(n) * total[length(total)], total)
  leaf <- entry %% nrow(table$mass) + 1
  within <- function(low, high) low[leaf] + (high - low)[leaf] * fine_uniform(n)
  width <- diff(table$mark_range) / length(table$marks)
  list(
    x = within(table$leaves$x0, table$leaves$x1),
    y = within(table$leaves$y0, table$leaves$y1),
    mark = table$marks[entry %/% nrow(table$mass) + 1] +
      if (width > 0) width * (stats::runif(n) - 0.5) else 0
  )
}

# R's generator has 32 bits, so a million draws would hold ties.
fine_uniform <- function(n) {
  (floor(stats::runif(n) * 2^26) + stats::runif(n)) / 2^26
}

#' A model as the samplers take it
#' @param W Window in which points are free.
#' @param whole Window that also holds the fixed points.
#' @noRd
compile_model <- function(model, W, periodic = FALSE, whole = W) {
  table <- tabulate_trend(model, W)
  interaction <- model$interaction
  if (is.null(model$intensity)) {
    interaction <- set_cutoffs(
      interaction, model$psi, max(rowSums(table$mass) / box_areas(table$leaves)),
      longest_cutoff(whole, periodic)
    )
  }
  if (periodic) check_correction(interaction, "periodic", whole)
  ceiling <- sum(unlist(ask_with(interaction, "ceiling", model$psi)))
  c(
    compile_interaction(interaction, model$setting, periodic, window_frame(whole)),
    list(
      window = window_edges(W), trend = table, ceiling = ceiling,
      type_energy = numeric(),
      theta = clamp(model$psi, -1e100, 1e100), most_points = limit("points"),
      reach = working_reach(interaction), interaction = interaction
    )
  )
}
