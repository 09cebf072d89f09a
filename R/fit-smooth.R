# Chooses the smoothness of a trend's smooth terms, by REML in a pilot Poisson regression.
#
# A pilot's rows are a list of the smooths' `arguments`, the design `x` of the other terms, the
# `count` of points, and the `exposure`: the integral of the offset's and the interaction's factors.

# Knots and centres come from a grid of this side, or the smaller one if it is repeated for marks.
knot_side <- 48
marked_knot_side <- 32

# The most values that the grid missed to add to it, so that they do not take over the centring.
most_missed_values <- 500

#' The trend with its smooth terms, chosen while the interaction is held at its first estimate
#' @param estimate The fit without them.
#' @noRd
pilot_smooths <- function(spec, estimate) {
  # Format 1 did not settle them.
  if (is.null(spec$trend[["arguments"]])) {
    spec <- with_partitions(spec)
    spec$trend <- settle_smooth_arguments(spec$trend, survey_variables(spec$trend, spec))
  }
  scheme <- estimate$design$scheme
  if (is_plan(scheme)) {
    rows <- binned_rows(spec, estimate)
    sample <- knot_sample(spec, estimate, rows$arguments)
  } else {
    block <- estimate$design$held[[1]]
    rows <- block_pilot_rows(spec, estimate, block, count = block$points <= scheme$data)
    sample <- rows$arguments
  }
  if (sum(rows$count) == 0) fail("There are no points to fit the smooth terms to.", "smooth")
  bases <- build_smooths(spec$trend, sample)
  add_smooths(spec$trend, bases, reml_strengths(bases, rows))
}

#' A pilot's rows at some sites, less those where a covariate is NA or the intensity is zero
#' @param design Result of `trend_design()` at the sites.
#' @param table List of the covariates that are given row by row.
#' @noRd
pilot_rows <- function(spec, estimate, sites, count = 0, exposure = 0, table = list(),
                       design = trend_design(spec$trend, sites, table)) {
  arguments <- smooth_arguments(spec$trend, trend_variables(spec$trend, sites, table))
  factor <- row_intensity(design, trend_part(spec, infinite_part(estimate$theta)))
  kept <- factor > 0 & stats::complete.cases(arguments)
  list(
    arguments = list2DF(lapply(arguments, `[`, kept)),
    x = design$x[kept, trend_part(spec, is_estimated(estimate)), drop = FALSE],
    count = rep_len(as.double(count), length(kept))[kept], exposure = (exposure * factor)[kept]
  )
}

block_pilot_rows <- function(spec, estimate, block, count = 0) {
  exposure <- rep(block_moments(block, estimate$theta)$mass, block$nodes) / block$nodes
  table <- lapply(spec$trend$table, `[`, block$points)
  pilot_rows(spec, estimate, block$sites, count, exposure, table, block)
}

#' The pilot's rows for a plan: its nodes and the data points, in bins of like values
#' @noRd
binned_rows <- function(spec, estimate) {
  scene <- spec_scene(spec)
  plan <- estimate$design$scheme
  bins <- new_bins(pilot_rows(spec, estimate, basis_sites(spec)))
  for (tiles in scheme_batches(plan)) {
    rows <- block_pilot_rows(spec, estimate, scheme_block(spec, scene, plan, tiles))
    bins <- add_to_bins(bins, rows)
  }
  data <- sites_at(spec_sites(spec), spec$used)
  for (some in batches(length(data$x), batch_size)) {
    bins <- add_to_bins(bins, pilot_rows(spec, estimate, sites_at(data, some), count = 1))
  }
  bin_rows(bins)
}

#' The arguments on an even grid, and in the bins that hold what the grid misses
#' @param binned Data frame: the arguments in each bin.
#' @noRd
knot_sample <- function(spec, estimate, binned) {
  marks <- mark_nodes(spec$setting, basis_marks)
  grid <- grid_nodes(spec$domain, if (length(marks) > 1) marked_knot_side else knot_side)
  seen <- pilot_rows(spec, estimate, cross_sites(grid, marks))$arguments
  missed <- Reduce(union, Map(missed_values, binned, seen))
  rbind(seen, binned[missed, , drop = FALSE])
}

#' The places in `values` of the classes that `seen` lacks, or of numbers well beyond its range
#' @noRd
missed_values <- function(values, seen) {
  if (is.factor(values) || length(unique(seen)) < basis_side) {
    missed <- which(!signif(as.double(values), 10) %in% signif(as.double(seen), 10))
  } else {
    ends <- grDevices::extendrange(seen)
    missed <- which(values < ends[1] | values > ends[2])
  }
  each_class <- if (is.factor(values)) missed[!duplicated(values[missed])]
  union(each_class, evenly_chosen(missed, most_missed_values))
}

# A row that has points but no node gets the exposure of this many points: too few to matter.
least_expected <- 1e-3

#' The multiplier of each penalty
#' @param bases Result of `build_smooths()`.
#' @noRd
reml_strengths <- function(bases, rows) {
  if (length(bases$links) == 0) {
    return(rep(1, length(bases$penalties)))
  }
  kept <- which(rows$exposure > 0 | rows$count > 0)
  x <- cbind(rows$x, basis_at(bases$smooths, rows$arguments))
  least <- least_expected * sum(rows$exposure) / sum(rows$count)
  exposure <- ifelse(rows$exposure > 0, rows$exposure, least)
  # mgcv wants more rows than columns. Sharing out a row's exposure leaves the likelihood as it is.
  copies <- ncol(x) %/% length(kept) + 1
  data <- list(
    count = c(rows$count[kept], numeric((copies - 1) * length(kept))),
    x = x[rep(kept, copies), , drop = FALSE], exposure = rep(exposure[kept] / copies, copies)
  )
  added <- ncol(rows$x) + seq_along(bases$names)
  penalties <- lapply(bases$penalties, function(part) {
    whole <- diag(0, ncol(x))
    whole[added, added] <- part
    whole
  })
  pilot <- with_mgcv(mgcv::gam(count ~ 0 + x + offset(log(exposure)), stats::poisson(), data,
    method = "REML", paraPen = list(x = c(penalties, list(L = bases$links, rank = bases$ranks)))
  ))
  exp(drop(bases$links %*% log(pilot$sp)))
}
