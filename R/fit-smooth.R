# Chooses the smoothness of a trend's smooth terms, by REML in a pilot Poisson regression.
#
# A pilot's rows are a list of the smooths' `arguments`, the design `x` of the other terms, the
# `count` of points, and the `exposure`: the integral of the offset's and the interaction's factors.

# Knots and centres come from a grid of this side, or the smaller one if it is repeated for marks.
knot_side <- 48
marked_knot_side <- 32

# The most values that the grid missed to add to it, so that they do not take over the centring.
most_missed_values <- 500

# The pilot has this many of the trend's other columns at most. Beyond that, and in those of single
# patterns, they stay at their first estimates.
most_pilot_columns <- 40

#' The study with its smooth terms, chosen while the interaction is held at its first estimate
#' @param estimate The fit without them.
#' @noRd
pilot_smooths <- function(study, estimate) {
  study <- with_specs(study, function(spec) {
    # Format 1 did not settle them.
    if (is.null(spec$trend[["arguments"]])) {
      spec <- with_partitions(spec)
      spec$trend <- settle_smooth_arguments(spec$trend, survey_variables(spec$trend, spec))
    }
    spec
  })
  pilots <- new_pilots(study, estimate)
  if (identical(pilots[[1]]$scheme$kind, "points")) {
    rows <- stack_pilot_rows(lapply(pilots, scheme_pilot_rows))
    sample <- rows$arguments
  } else {
    rows <- binned_rows(pilots)
    sample <- knot_sample(pilots, rows$arguments)
  }
  if (sum(rows$count) == 0) fail("There are no points to fit the smooth terms to.", "smooth")
  bases <- build_smooths(first_spec(study)$trend, sample)
  add_smooths(study, bases, reml_strengths(bases, rows))
}

#' For each pattern: its `spec`, `scheme`, `layout` and `theta`; the `columns` of its trend that the
#' pilot has; and whether it `adds_level`, as it lacks some
#' @noRd
new_pilots <- function(study, estimate) {
  links <- estimate$problem$pooling$links
  estimated <- which(is_estimated(estimate)[seq_len(trend_size(study))])
  shared <- Reduce(intersect, lapply(links, `[[`, "target"), estimated)
  if (length(shared) > most_pilot_columns) shared <- integer()
  Map(function(spec, part, link) {
    list(
      spec = spec, scheme = part$scheme, layout = part$design$layout,
      theta = linked_coefs(link, estimate$theta), columns = link$source[match(shared, link$target)],
      adds_level = length(shared) < length(estimated) &&
        !all(which(study$trend$constant != 0) %in% shared)
    )
  }, study$specs, estimate$parts, links)
}

#' A pilot's rows at some sites, less those where a covariate is NA or the intensity is zero
#' @param table List of the covariates that are given row by row.
#' @noRd
pilot_rows <- function(pilot, sites, count = 0, exposure = 0, table = list()) {
  trend <- pilot$spec$trend
  design <- trend_rows(trend, sites, table)
  arguments <- smooth_arguments(trend, trend_variables(trend, sites, table))
  factor <- row_intensity(design, replace(trend_part(pilot$spec, pilot$theta), pilot$columns, 0))
  kept <- factor > 0 & stats::complete.cases(arguments)
  is_modelled <- seq_along(trend$names) %in% pilot$columns
  x <- as_dense(sparse_columns(sparse_rows(design$x, kept), is_modelled))
  list(
    arguments = list2DF(lapply(arguments, `[`, kept)),
    x = if (pilot$adds_level) cbind(x, rep(1, nrow(x))) else x,
    count = rep_len(as.double(count), length(kept))[kept], exposure = (exposure * factor)[kept]
  )
}

stack_pilot_rows <- function(parts) {
  each <- function(name) lapply(parts, `[[`, name)
  list(
    arguments = do.call(rbind, each("arguments")), x = do.call(rbind, each("x")),
    count = unlist(each("count")), exposure = unlist(each("exposure"))
  )
}

#' The pilot's rows at the nodes of one batch
#'
#' For choices, a node's exposure is divided by the first estimate of the types' total there.
#' @noRd
batch_pilot_rows <- function(pilot, scene, batch) {
  spec <- pilot$spec
  scheme <- pilot$scheme
  coefs <- type_coefs(pilot$layout, pilot$theta)
  blocks <- scheme_blocks(spec, scene, scheme, batch, pilot$layout$classes)
  share <- if (identical(scheme$kind, "choices")) exp(-type_chances(blocks, coefs)$log_total) else 1
  stack_pilot_rows(lapply(blocks, function(block) {
    cells <- rep(seq_len(cell_count(block)), block$nodes)
    mass <- t(cell_masses(block, coefs))[cells, , drop = FALSE]
    sites <- if (length(block$types) > 1) cross_sites(block$sites, block$types - 1) else block$sites
    count <- if (identical(scheme$kind, "points")) block$points <= scheme$data else 0
    table <- lapply(spec$trend$table, `[`, block$points)
    pilot_rows(pilot, sites, count, c(mass * share) / block$nodes, table)
  }))
}

scheme_pilot_rows <- function(pilot) batch_pilot_rows(pilot, spec_scene(pilot$spec), NULL)

#' The pilot's rows for the nodes and the data points, in bins of like values
#' @noRd
binned_rows <- function(pilots) {
  samples <- lapply(pilots, function(pilot) pilot_rows(pilot, basis_sites(pilot$spec)))
  bins <- new_bins(stack_pilot_rows(samples))
  for (pilot in pilots) bins <- add_pattern_to_bins(bins, pilot)
  bin_rows(bins)
}

add_pattern_to_bins <- function(bins, pilot) {
  spec <- pilot$spec
  scene <- spec_scene(spec)
  for (batch in design_batches(spec, scene, pilot$layout, pilot$scheme)) {
    bins <- add_to_bins(bins, batch_pilot_rows(pilot, scene, batch))
  }
  data <- sites_at(spec_sites(spec), spec$used)
  for (some in batches(length(data$x), batch_size)) {
    bins <- add_to_bins(bins, pilot_rows(pilot, sites_at(data, some), count = 1))
  }
  bins
}

#' The arguments on an even grid, and in the bins that hold what the grid misses
#' @param binned Data frame: the arguments in each bin.
#' @noRd
knot_sample <- function(pilots, binned) {
  least_side <- 8
  marks <- mark_nodes(pilots[[1]]$spec$setting, basis_marks)
  side <- if (length(marks) > 1) marked_knot_side else knot_side
  side <- max(least_side, ceiling(side / sqrt(length(pilots))))
  seen <- do.call(rbind, lapply(pilots, function(pilot) {
    pilot_rows(pilot, cross_sites(grid_nodes(pilot$spec$domain, side), marks))$arguments
  }))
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
