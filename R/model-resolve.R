# Resolves a trend's covariates over its window, once, for all that use the model: the partition,
# the classes that occur, and the area that counts.

# Knots, centres and scales are set on this many data points, and a grid of this side. They only
# choose a basis, so the sample need not see every feature.
basis_points <- 500
basis_side <- 24
basis_marks <- 12

# A numeric covariate with at most this many values in that sample may be a code for classes.
few_values <- 100

# No more classes than this are sought for one covariate.
most_classes <- 1e4

#' A location in each cell of an `nx` by `ny` grid that meets `W`
#' @noRd
grid_nodes <- function(W, nx, ny = nx) {
  nodes <- cpp_box_nodes(window_edges(W), even_boxes(window_frame(W), nx, ny))
  sites_at(nodes, !is.na(nodes$x))
}

#' The sites on which a basis is chosen
#' @param data Sites: the data points.
#' @param slices Count: the numeric marks for each node of the grid.
#' @noRd
basis_sample <- function(data, W, setting, slices = basis_marks) {
  n <- length(data$x)
  if (n > basis_points) {
    spread <- order(data$x)[seq(1, n, length.out = basis_points)]
    data <- sites_at(data, c(spread, which.min(data$y), which.max(data$y)))
  }
  join_sites(data, cross_sites(grid_nodes(W, basis_side), mark_nodes(setting, slices)))
}

is_stationary <- function(trend) {
  varying <- Filter(function(Z) !inherits(Z, "gpp_constant"), trend$covariates)
  length(varying) + length(trend$table) == 0 && !any(c("x", "y") %in% all.vars(trend$formula))
}

#' Find the partition of a trend in the window `W`
#' @param data Sites: the data points, which are the witnesses.
#' @param n Number: the points expected.
#' @param tol Number: the error allowed, in standard errors.
#' @param landmarks List of `x` and `y`: places where features are likely.
#' @return A partition, which also has the `window` in which it holds.
#' @noRd
resolve_partition <- function(trend, W, data, n = length(data$x), tol = 0.05, landmarks = NULL) {
  if (is_stationary(trend)) {
    return(c(flat_partition, list(window = W)))
  }
  parts <- c(
    list(list(smooth = any(c("x", "y") %in% all.vars(trend$formula)))),
    lapply(unname(trend$covariates), covariate_partition), list(source_partition(trend, W, data)),
    if (length(trend$table) == 0) trace_trend(trend, W, data, chord_straightness(n, tol), landmarks)
  )
  c(do.call(join_partitions, parts), list(window = W))
}

#' The partition of a trend, for use in `W`
#'
#' It is found afresh only beyond the window of the fit, or for a fit of format 1, which has none.
#' @inheritParams resolve_partition
#' @noRd
trend_partition <- function(trend, W, data = join_sites(), n = length(data$x)) {
  known <- trend[["partition"]]
  if (!is.null(known) && (!known$smooth || holds_window(known$window, W))) {
    return(known)
  }
  # The features found before are found again.
  ends <- bind_segments(list(known$doubts, known$cuts))
  landmarks <- places_within(list(x = c(ends$x0, ends$x1), y = c(ends$y0, ends$y1)), W)
  resolve_partition(trend, W, data, n, landmarks = landmarks)
}

holds_window <- function(whole, part) {
  identical(whole, part) || fills_area(intersect.owin(whole, part), area(part))
}

spec_partition <- function(spec) trend_partition(spec$trend, spec$X$window, spec_sites(spec))

#' The specification, with a partition that also follows those in `...`
#' @noRd
with_partitions <- function(spec, ...) {
  joint <- spec_partition(spec)
  if (...length() > 0) joint <- join_partitions(joint, ...)
  joint$window <- spec$X$window
  spec$trend$partition <- joint
  spec
}

#' The partition of one covariate that is not in the model
#' @param spec List of the pattern `X` and its `setting`.
#' @noRd
lone_partition <- function(Z, spec) resolved_trend(~Z, list(Z = Z), spec)$partition

#' The atoms of a trend that sort locations into classes
#' @param variables Data frame: the trend's variables on a sample.
#' @noRd
class_atoms <- function(trend, variables) {
  atoms <- formula_atoms(trend$formula, c("x", "y", names(trend$covariates)))
  Filter(function(atom) {
    values <- tryCatch(atom_classes(atom, variables, trend), error = function(e) NULL)
    coded <- makes_factors(trend$formula) && is_stepwise_atom(trend, atom)
    length(values) == nrow(variables) && !depends_on_marks(trend, atom) &&
      (!is.numeric(values) || coded || length(unique(values)) <= few_values)
  }, atoms)
}

is_stepwise_atom <- function(trend, atom) {
  !any(c("x", "y", names(Filter(is.function, trend$covariates))) %in% all.vars(atom))
}

atom_classes <- function(atom, variables, trend) suppressWarnings(eval(atom, variables, trend$env))

#' A site for each class that occurs in the window, but not among `variables`
#'
#' Every cell of the partition is looked at, so a class of one pixel is found.
#' @param variables Data frame: the trend's variables on a sample.
#' @param data Sites: the data points.
#' @noRd
rare_class_sites <- function(trend, W, variables, data) {
  atoms <- class_atoms(trend, variables)
  complete <- stats::complete.cases(variables)
  values <- lapply(atoms, function(atom) atom_classes(atom, variables, trend)[complete])
  seen <- lapply(values, function(v) as.vector(unique(v)))
  open <- !vapply(values, function(v) is.logical(v) && all(c(FALSE, TRUE) %in% v), NA)
  newcomers <- function(sites) {
    variables <- trend_variables(trend, sites)
    complete <- which(stats::complete.cases(variables))
    rows <- integer()
    for (k in which(open & lengths(seen) < most_classes)) {
      found <- atom_classes(atoms[[k]], variables, trend)
      first <- complete[!duplicated(found[complete])]
      first <- utils::head(first[!as.vector(found[first]) %in% seen[[k]]], most_classes)
      seen[[k]] <<- c(seen[[k]], as.vector(found[first]))
      rows <- union(rows, first)
    }
    sites_at(sites, rows)
  }
  if (!any(open)) {
    return(join_sites())
  }
  mesh <- new_mesh(trend$partition, W, if (trend$partition$smooth) basis_side else 1)
  mark <- mark_nodes(trend$setting, 1)[1]
  found <- over_cells(mesh, function(cells) newcomers(cross_sites(cell_centres(cells), mark)))
  found <- do.call(join_sites, c(found, list(newcomers(data))))
  cross_sites(found, mark_nodes(trend$setting, 1))
}

#' The trend's variables on a sample that holds every class
#' @param trend With its partition.
#' @noRd
survey_variables <- function(trend, spec) {
  W <- spec$X$window
  # Plain names that are constant for each type need only one place.
  if (is_stationary(trend) && is.null(trend$setting$mark_range) &&
    has_plain_variables(trend$formula)) {
    return(trend_variables(trend, cross_sites(grid_nodes(W, 1), mark_nodes(trend$setting, 1))))
  }
  variables <- trend_variables(trend, basis_sites(spec))
  if (length(trend$table) > 0) {
    return(variables)
  }
  rare <- rare_class_sites(trend, W, variables, spec_sites(spec))
  if (length(rare$x) == 0) variables else rbind(variables, trend_variables(trend, rare))
}

has_plain_variables <- function(formula) {
  all(vapply(variable_calls(stats::terms(formula)), is.name, NA))
}

basis_sites <- function(spec) {
  spec_points(spec)$sites %||% basis_sample(spec_sites(spec), spec$X$window, spec$setting)
}

#' The trend's variables at the data points that the fit sums over
#' @noRd
data_variables <- function(trend, spec) {
  used <- which(spec$used)
  trend_variables(trend, sites_at(spec_sites(spec), used), lapply(trend$table, `[`, used))
}

#' The part of the fit's domain where the trend can be positive
#'
#' That leaves out NA covariates, zero offsets, and classes whose coefficient is minus infinity.
#' @param theta Numeric: the trend's coefficients.
#' @return Window.
#' @noRd
counted_window <- function(spec, theta) {
  # Where an offset fades to zero without a jump, the outline follows cells of this side.
  smooth_side <- 256
  W <- spec$domain
  partition <- spec_partition(spec)
  limits <- ifelse(is.infinite(theta), theta, 0)
  marks <- mark_nodes(spec$setting, 1)
  counts <- function(cells) {
    eta <- log_trend(spec$trend, limits, cross_sites(cell_centres(cells), marks))
    alive <- rowSums(matrix(is.finite(eta), ncol = length(marks))) > 0
    replace(cells$area == 0, cells$area > 0, alive)
  }
  for (side in if (partition$smooth) c(basis_side, smooth_side) else 1) {
    mesh <- new_mesh(partition, W, side)
    chosen <- unlist(over_cells(mesh, counts, copies = length(marks)))
    if (all(chosen)) {
      return(W)
    }
  }
  outlined_cells(mesh, chosen, W)
}

#' The part of `W` that some cells of its mesh cover
#' @param chosen Logical: one for each cell.
#' @noRd
outlined_cells <- function(mesh, chosen, W) {
  frame <- window_frame(W)
  hair <- 1e-9 * frame_diameter(frame) + 16 * cpp_tie_slack(frame)
  rings <- with_geos(cpp_outline_cells(mesh, chosen, hair, new_runner()))
  counted <- intersect.owin(W, rings_window(rings, frame))
  # A window that was outlined before keeps a hair of what does not count.
  edges <- window_edges(W)
  perimeter <- sum(sqrt((edges$x1 - edges$x0)^2 + (edges$y1 - edges$y0)^2))
  if (area(W) - area(counted) <= 4 * hair * perimeter) W else counted
}

# A fitted trend is traced for peaks once it is this many times higher at a data point than
# typically. A lower peak that held many points would be wide enough for any grid to see.
peak_contrast <- 50

#' The specification, with cells that are also small about the peaks of the fitted trend
#'
#' A steady covariate, such as a distance, makes a sharp peak if its coefficient is large.
#' @param theta Numeric: the trend's coefficients.
#' @noRd
with_fitted_peaks <- function(spec, theta) {
  spec <- with_partitions(spec)
  trend <- spec$trend
  if (!trend$partition$smooth || length(trend$table) > 0 || !any(spec$used)) {
    return(spec)
  }
  W <- spec$X$window
  data <- sites_at(spec_sites(spec), evenly_chosen(which(spec$used), most_witnesses))
  summit <- sites_at(data, which.max(or_zero(log_trend(trend, theta, data))))
  frozen <- frozen_trend(trend, summit)
  height <- function(at) suppressWarnings(log_trend(frozen, theta, cross_sites(at, summit$mark)))
  top <- height(summit)
  if (!isTRUE(top - stats::median(height(grid_nodes(W, basis_side)), TRUE) > log(peak_contrast))) {
    return(spec)
  }
  root <- function(at) exp((height(at) - top) / 2)
  loosest <- chord_straightness(0, Inf)
  with_partitions(spec, trace_signal(root, W, data, join_sites(), loosest, jumps = FALSE))
}

# This many data points show any feature that holds a share of them worth a standard error.
most_witnesses <- 2e4

#' At most `most` of `items`, evenly spaced
#' @noRd
evenly_chosen <- function(items, most) {
  if (length(items) <= most) items else items[round(seq(1, length(items), length.out = most))]
}
