# Whether the objective functions of several fits can be compared.

# Areas that would hold fewer points than this move a deviance by less than 0.01. They are the
# slivers between two outlines of one region.
least_stray_points <- 0.005

#' Refuse fits whose objective functions are not on one scale
#' @noRd
check_comparable <- function(fits) {
  each <- lapply(lapply(fits, check_any_fit, "..."), pattern_fits)
  if (differ(fits, is_pooled) || differ(each, length)) {
    fail(
      "The fits must all be from {.fn ppm}, or all from {.fn mppm} on the same patterns.",
      "incomparable"
    )
  }
  for (k in if (length(fits) > 1) seq_along(each[[1]])) {
    own <- lapply(each, `[[`, k)
    fault <- setting_fault(own) %||% domain_fault(own)
    if (!is.null(fault)) fail(c("The fits cannot be compared.", fault), "incomparable")
  }
}

differ <- function(items, f) length(unique(lapply(items, f))) > 1

#' How the fits' data or arguments differ, as lines of a message; or `NULL`
#' @noRd
setting_fault <- function(fits) {
  specs <- lapply(fits, `[[`, "spec")
  gibbs <- !vapply(specs, function(spec) is_poisson(spec$interaction), NA)
  edge <- function(spec) if (spec$correction == "border") "none" else spec$correction
  if (differ(specs, function(spec) list(spec_sites(spec), window_edges(spec$X$window)))) {
    c(x = "They were fitted to different data.")
  } else if (differ(specs, function(spec) as.double(spec$rbord))) {
    c(x = "Their borders differ: give each the same {.arg rbord}, or
           {.code correction = \"none\"}.")
  } else if (differ(specs[gibbs], edge)) {
    c(x = "Their edge corrections differ.")
  } else if (differ(fits[gibbs], function(fit) fit$args$method) || differ(specs, is_conditional)) {
    c(x = "They were fitted by different methods.")
  } else if (differ(specs, function(spec) list(spec_points(spec), spec$setting$mark_range))) {
    c(x = "Their quadrature schemes differ, or their {.arg mark_range}.")
  } else if (differ(specs, function(spec) length(spec$setting$types))) {
    c(x = "Their patterns have different types.")
  }
}

#' Whether a trend plainly has a value everywhere, as one in the coordinates and the types has
#' @noRd
counts_everywhere <- function(spec) {
  trend <- spec$trend
  is_known <- function(Z) inherits(Z, "gpp_constant") && !is.na(Z$value)
  has_plain_variables(trend$formula) && length(trend$table) == 0 &&
    all(vapply(trend$covariates, is_known, NA))
}

#' How the areas that count in the fits differ, as lines of a message; or `NULL`
#' @noRd
domain_fault <- function(fits) {
  specs <- lapply(fits, `[[`, "spec")
  if (all(vapply(specs, counts_everywhere, NA)) && !differ(specs, function(spec) spec$subset)) {
    return(NULL)
  }
  stray <- Reduce(`+`, over_joint_nodes(specs, function(nodes) stray_area(fits, nodes)))
  strays <- max(stray[, "points"]) > least_stray_points
  if (!strays && !differ(specs, function(spec) spec$used)) {
    return(NULL)
  }
  cause <- if (strays) rownames(stray)[which.max(stray[, "points"])] else "points"
  where <- if (strays) paste("over an area of", figures(stray[cause, "area"], 3))
  c(
    x = switch(cause,
      subset = paste0("Their {.arg subset} differs, ", where, "."),
      missing = paste0("Covariates are NA in one fit but not another, ", where, "."),
      offset = paste0("An offset gives zero intensity in one fit but not another, ", where, "."),
      points = "They leave out different points, by {.arg subset} or where covariates are NA."
    ),
    i = "Give each the same {.arg subset}, in which all are defined: for an image {.var Z} with NA
         values, {.code subset = as.owin(Z)}."
  )
}

#' What counts in some of the fits but not in all
#' @param nodes A batch from `over_joint_nodes()`.
#' @return Matrix with a row for each cause. It has the `area`, and the `points` expected there,
#'   at the mean intensity or at a fit's trend if that is higher.
#' @noRd
stray_area <- function(fits, nodes) {
  first <- fits[[1]]$spec
  types <- max(1, length(first$setting$types))
  intensity <- max(1, sum(first$used)) / area(first$domain) / types
  outside <- missing <- zero <- counted <- logical(length(nodes$weight))
  for (fit in fits) {
    rows <- joint_trend_rows(fit$spec, nodes)
    outside <- outside | rows$outside
    missing[rows$missing] <- TRUE
    zero <- zero | rows$offset == -Inf
    counted <- counted | rows$offset > -Inf
    intensity <- pmax(intensity, row_intensity(rows, trend_part(fit$spec, fit$theta)))
  }
  missing <- missing & !outside
  zero <- zero & !outside & !missing
  causes <- counted & cbind(subset = outside, missing = missing, offset = zero)
  crossprod(causes, cbind(area = nodes$weight / types, points = nodes$weight * intensity))
}

#' `f` of each batch of nodes that follow the jumps of all the trends
#'
#' On a user's scheme they are its points.
#' @param specs List of specifications with the same data, border and scheme.
#' @param f Function of a list of `sites`, their `weight`, and for a user's scheme their numbers
#'   among its `points`.
#' @param fine Flag: whether to have many nodes even where the trends are constant.
#' @noRd
over_joint_nodes <- function(specs, f, fine = FALSE) {
  spec <- joint_spec(specs, fine)
  scene <- spec_scene(spec)
  scheme <- first_scheme(spec, scene)
  scheme$mark_breaks <- distinct_edges(lapply(specs, design_mark_breaks))
  run_tasks(scheme_batches(scheme), label = "Comparing", here = TRUE, function(tiles) {
    blocks <- scheme_blocks(spec, scene, scheme, tiles, as.list(seq_len(type_count(spec$setting))))
    weight <- unlist(lapply(blocks, function(block) {
      rep(group_sums(block$rows$weight, block$rows$cell, cell_count(block)), block$nodes) /
        block$nodes
    }))
    sites <- do.call(join_sites, lapply(blocks, `[[`, "sites"))
    points <- unlist(lapply(blocks, `[[`, "points"))
    kept <- weight > 0
    f(list(sites = sites_at(sites, kept), weight = weight[kept], points = points[kept]))
  })
}

#' A Poisson model with no terms, but with the partitions and the domains of all `specs`
#' @inheritParams over_joint_nodes
#' @noRd
joint_spec <- function(specs, fine) {
  spec <- with_interaction(specs[[1]], Poisson())
  partitions <- lapply(specs[-1], spec_partition)
  if (differ(specs, function(own) own$subset)) {
    spec <- with_domain(spec, spec$rbord, NULL)
    partitions <- c(partitions, lapply(specs, function(own) covariate_partition(own$subset)))
  }
  spec <- do.call(with_partitions, c(list(spec), partitions))
  few_cells <- frame_pixels(spec$trend$partition, window_frame(spec$domain)) < tile_pixels
  if (fine && few_cells) spec$trend$partition$smooth <- TRUE
  spec$trend[c("terms", "table")] <- NULL
  spec
}

#' The result of `trend_design()` at joint nodes, with the flags `outside` the fit's subset
#'
#' The offset there is minus infinity.
#' @noRd
joint_trend_rows <- function(spec, nodes) {
  sites <- nodes$sites
  outside <- logical(length(sites$x))
  if (!is.null(spec$subset)) outside <- !window_covers(spec$subset, sites$x, sites$y)
  # A trend need not be finite beyond its subset.
  inside <- which(!outside)
  table <- lapply(spec$trend$table, `[`, nodes$points[inside])
  design <- trend_rows(spec$trend, sites_at(sites, inside), table)
  design$x$start <- design$x$start[1 + c(0, cumsum(!outside))]
  list(
    x = design$x, offset = replace(rep(-Inf, length(outside)), inside, design$offset),
    missing = inside[design$missing], outside = outside
  )
}

#' The fit with fewer terms, on the domain of `fit`
#'
#' If the terms that go were NA somewhere, a subset keeps that area out. Where no window can say
#' which area that is, the domains are left to differ, for `check_comparable()` to refuse.
#' @param change Formula or string for `update()`.
#' @noRd
smaller_fit <- function(fit, change) {
  smaller <- suppressWarnings(
    if (has_random(fit)) smaller_random_fit(fit, change) else smaller_fixed_fit(fit, change),
    classes = c("gpp_warning_missing", "gpp_warning_heterogeneity")
  )
  # A likelihood conditions on the points beyond a subset, but not on those where the trend is NA.
  fits <- pattern_fits(fit)
  can_keep <- length(fits[[1]]$spec$trend$table) == 0 && is.null(fit[["monte_carlo"]])
  differs <- function(own, other) !is.null(domain_fault(list(own, other)))
  if (!can_keep || !any(mapply(differs, fits, pattern_fits(smaller)))) {
    return(smaller)
  }
  subsets <- lapply(unname(fits), function(own) {
    spec <- with_domain(own$spec, 0, own$spec$subset)
    counted_window(spec, numeric(length(spec$trend$names)))
  })
  as_replicates(stats::update(smaller, subset = if (is_pooled(fit)) subsets else subsets[[1]]))
}

#' The fit with fewer terms, and without a penalty if that has none left to act on
#' @noRd
smaller_fixed_fit <- function(fit, change) {
  tryCatch(stats::update(fit, change), gpp_error_nothing_penalised = function(e) {
    stats::update(fit, change, penalty = "none")
  })
}

#' The same with the random effects that the smaller trend can have
#'
#' If none is left, as in a conditional fit with only an intercept, the groups serve as subjects.
#' @noRd
smaller_random_fit <- function(fit, change) {
  random <- fit$random$formula
  kept <- labels(stats::terms(stats::update(stats::formula(fit), change)))
  without <- function(condition) {
    subject <- multilevel_args(fit)$subject %||% parse_random(random)$columns[1]
    stats::update(fit, change, random = NULL, subject = subject)
  }
  tryCatch(
    stats::update(fit, change, random = random_within(random, kept)),
    gpp_error_no_spread = without, gpp_error_not_fixed = without
  )
}
