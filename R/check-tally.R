# The sums over the data, and over each simulation, that a predictive check is made from.
#
# A tally is a list of matrices, with a column for the data and then one for each simulation. Its
# entries add over the patterns of a study.

# L and G are found at this many distances.
curve_steps <- 64

# The curve of a pair of types, or of one pattern, has every second of those in the first half.
detail_steps <- seq(2, curve_steps / 2, by = 2)

# L goes out to a disc of this many points, which keeps its cost linear.
l_neighbours <- 100

# G goes out to where it is 0.999 for a Poisson process.
g_neighbours <- log(1000)

# The rarest types share the last of this many groups, which bounds the pairs of groups.
most_type_groups <- 64

# A batch of simulations holds about this many points. Its patterns are enough to share among
# threads, and few enough to show progress.
batch_points <- 5e5
batch_patterns <- c(4, 250)

#' The distances and the groups of types, which all the patterns share
#' @param parts List of results of `observed_part()`.
#' @param range Number: how far the model's own dependence goes.
#' @return List of the distances `r` for L and `near` for G; and with types, the `group` of each
#'   and the groups' `labels`.
#' @noRd
comparison_grid <- function(parts, range, rmax = NULL) {
  each <- function(f) vapply(parts, f, 0)
  intensity <- sum(each(function(part) length(part$data$x))) /
    sum(each(function(part) area(part$window)))
  holding <- function(count) sqrt(count / (pi * intensity))
  side <- stats::median(each(function(part) {
    edges <- window_edges(part$window)
    shorter_side(c(range(edges$x0), range(edges$y0)))
  }))
  if (has_unit(rmax)) rmax <- check_positive(plain_length(rmax, parts[[1]]$window), "rmax")
  usual <- min(side / 4, max(holding(l_neighbours), 2 * range))
  telling <- stats::median(each(function(part) {
    telling_distance(usual, part$window, length(part$data$x))
  }))
  rmax <- rmax %||% max(telling, if (telling > usual) 2 * range)
  steps <- seq_len(curve_steps) / curve_steps
  near <- if (telling > usual) rmax else min(rmax, holding(g_neighbours))
  c(list(r = rmax * steps, near = near * steps), type_groups(parts))
}

type_groups <- function(parts) {
  setting <- parts[[1]]$spec$setting
  types <- setting$types
  if (length(types) < 2) {
    return(NULL)
  }
  if (length(types) <= most_type_groups) {
    return(list(group = seq_along(types), labels = types))
  }
  counts <- Reduce(`+`, lapply(parts, function(part) counts_by_type(part$data, setting)))
  common <- sort(order(-counts)[seq_len(most_type_groups - 1)])
  list(
    group = match(seq_along(types), common, nomatch = most_type_groups),
    labels = c(types[common], "the rarest types")
  )
}

counts_by_type <- function(sites, setting) tabulate(site_types(sites, setting), type_count(setting))

#' The sums over one pattern's points that count
#' @return List of numeric vectors. A `base` is the number of pairs over the area, so that K is the
#'   `pairs` within each distance over that.
#' @noRd
tally_sites <- function(sites, part, grid) {
  setting <- part$spec$setting
  n <- length(sites$x)
  tally <- list(counts = counts_by_type(sites, setting), marks = sum(sites$mark))
  if (!is_conditional(part$spec)) {
    tally$pairs <- corrected_pairs(sites, grid$r, part$window)
    tally$base <- choose(n, 2) / area(part$window)
    tally$near <- nearest_counts(sites, grid$near, setting$window)
  }
  c(tally, sufficient_sums(sites, part), if (!is.null(grid$group)) typed_sums(sites, part, grid))
}

# Without an edge correction L varies more, and so shows less. But the isotropic one takes longer
# with every edge, and the outline of a raster's NA area may have very many.
most_corrected_edges <- 1000

#' The unordered pairs within each of the distances `r`, with Ripley's weights
#' @noRd
corrected_pairs <- function(sites, r, W) {
  column <- if (length(window_edges(W)$x0) <= most_corrected_edges) "iso" else "un"
  ones <- rep(1, length(sites$x))
  task <- list(x = sites$x, y = sites$y, from = ones, to = ones, r = r)
  pair_totals(list(task), W, pair_options(column))[[1]][, column] / 2
}

#' The pairs of each pair of groups of types, and their base
#' @noRd
typed_sums <- function(sites, part, grid) {
  setting <- part$spec$setting
  group <- grid$group[site_types(sites, setting)]
  sizes <- as.double(tabulate(group, length(grid$labels)))
  possible <- `diag<-`(outer(sizes, sizes), choose(sizes, 2))
  pairs <- cpp_group_pair_counts(
    sites, group - 1L, length(sizes), grid$r[detail_steps], window_frame(setting$window),
    new_runner()
  )
  list(typed_pairs = c(pairs), typed_base = possible[upper.tri(possible, TRUE)] / area(part$window))
}

#' The number of points whose nearest neighbour is within each of the distances `r`
#' @noRd
nearest_counts <- function(sites, r, W) {
  distances <- if (length(sites$x) > 1) nndist(sites$x, sites$y) else numeric()
  limits <- r + cpp_tie_slack(window_frame(W))
  cumsum(tabulate(1 + findInterval(distances, limits, left.open = TRUE), length(r)))
}

#' The sufficient `statistic` of some points, given the fixed ones
#' @return Also the `squares` and the count of `entries` of its non-zero terms.
#' @noRd
sufficient_sums <- function(sites, part) {
  spec <- part$spec
  size <- length(spec$trend$names)
  sums <- matrix(0, size, 3)
  for (rows in batches(length(sites$x), batch_size)) {
    x <- trend_rows(spec$trend, sites_at(sites, rows))$x
    sums <- sums + cbind(sparse_total(x), sparse_squares(x), tabulate(x$column + 1L, size))
  }
  if (interaction_size(spec$interaction) > 0) {
    correction <- if (spec$correction == "periodic") "periodic" else "none"
    scene <- local_scene(spec$interaction, spec$setting, join_sites(part$fixed, sites), correction)
    sums <- rbind(sums, cpp_sufficient_statistic(scene, length(part$fixed$x), new_runner()))
  }
  list(statistic = sums[, 1], squares = sums[, 2], entries = sums[, 3])
}

#' Tallies side by side
#' @noRd
join_tallies <- function(tallies) {
  lapply(stats::setNames(nm = names(tallies[[1]])), function(name) {
    do.call(cbind, lapply(tallies, `[[`, name))
  })
}

#' The tally of one pattern and its simulations
#' @param report Function of the share done, or `NULL` for no progress bar.
#' @noRd
tally_part <- function(fit, part, grid, nsim, report) {
  # The size of a batch must not depend on the threads.
  size <- clamp(floor(batch_points / part$spec$X$n), batch_patterns[1], batch_patterns[2])
  simulated <- lapply(batches(nsim, size), function(batch) {
    drawn <- draw_counted(fit, part, length(batch), verbose = !is.null(report))
    join_tallies(Map(function(sites, k) {
      if (!is.null(report)) report(k / nsim)
      tally_sites(sites, part, grid)
    }, drawn, batch))
  })
  join_tallies(c(list(tally_sites(part$data, part, grid)), simulated))
}

#' The tally of a whole study
#' @param tally_of Function of a pattern's number, giving its tally.
#' @return Its statistics are the study's. `each` lists what is kept of every pattern.
#' @noRd
tally_study <- function(study, tally_of) {
  # The statistic of a contrast between groups of patterns is a sum with the weights of `iformula`.
  study$groups$weights <- zapsmall(study$groups$weights %*% solve(study$groups$to_user))
  links <- study_pooling(study)$links
  total <- NULL
  each <- vector("list", length(links))
  for (k in seq_along(links)) {
    own <- tally_of(k)
    link <- links[[k]]
    powers <- c(statistic = 1, squares = 2, entries = 0)
    own[names(powers)] <- Map(function(sums, power) {
      terms <- sums[link$source, , drop = FALSE] * link$weight^power
      group_sums(terms, link$target, study_size(study))
    }, own[names(powers)], powers)
    total <- if (k == 1) own else Map(`+`, total, own)
    each[[k]] <- list(
      counts = own$counts, pairs = own[["pairs"]][detail_steps, , drop = FALSE],
      base = own[["base"]]
    )
  }
  c(total, list(each = each))
}
