# Edge-corrected sums over pairs of points, and their normalisation.

total_columns <- c("un", "border", "trans", "iso", "centres")

pair_options <- function(columns, moments = FALSE, divide = FALSE) {
  list(
    border = any(c("border", "bord.modif") %in% columns), trans = "trans" %in% columns,
    iso = "iso" %in% columns, moments = moments, divide = divide
  )
}

#' Sums of `from[i] * to[j]` over the ordered pairs within each `r`
#' @param tasks List of lists of `x`, `y`, `from`, `to` and `r`.
#' @param options Result of `pair_options()`.
#' @return List of matrices with `total_columns`, for each of the moments.
#' @noRd
pair_totals <- function(tasks, W, options) {
  sums <- cpp_pair_totals(tasks, window_edges(W), options, new_runner("Summing over pairs"))
  lapply(sums, function(m) `colnames<-`(m, rep_len(total_columns, ncol(m))))
}

#' The points that take part, each weighted by its reciprocal intensity
#' @param role Result of a function from `type_roles()`.
#' @param from,to Numeric: the weights of all the points, in each role.
#' @param scale Number that multiplies the sums; `border_scale` is the same for
#'   the border estimate.
#' @noRd
pair_task <- function(X, role, from, to, scale, border_scale = scale, name = "") {
  if (anyNA(from) || anyNA(to)) {
    return(pair_task(X, role, 0, 0, NA, name = name))
  }
  used <- role$from | role$to
  list(
    x = X$x[used], y = X$y[used], from = (from * role$from)[used],
    to = (to * role$to)[used], scale = scale, border_scale = border_scale,
    targets = sum(role$to), suffix = paste0(name, role$suffix)
  )
}

#' A maker of tasks, for a pattern of constant intensity
#' @param roles Result of `type_roles()`.
#' @return Function of a pattern and the area of its window.
#' @noRd
stationary_pairs <- function(roles = type_roles()) {
  function(X, area) {
    role <- roles(X)
    pairs <- as.double(sum(role$from)) * sum(role$to) - sum(role$from & role$to)
    pair_task(X, role, 1, 1, area^2 / pairs, if (pairs > 0) area / sum(role$to) else NA)
  }
}

#' The same for an intensity that varies
#' @param intensity Function of a pattern, giving a value at each point.
#' @noRd
reweighted_pairs <- function(intensity, renormalise, normpower) {
  normpower <- check_number(normpower, min = 1, max = 2, whole = TRUE)
  power <- check_flag(renormalise) * normpower
  function(X, area) {
    weight <- 1 / intensity(X)
    scale <- if (X$n > 0) (area / sum(weight))^power else NA
    pair_task(X, type_roles()(X), weight, weight, scale, name = "inhom")
  }
}

# Beyond these distances some pairs cannot be seen at all, so weights cannot
# make up for them.
pair_table <- function(r, theo, estimates, name, W, ...) {
  frame <- window_frame(W)
  limits <- c(trans = shorter_side(frame), iso = frame_diameter(frame) / 2)
  for (column in intersect(names(limits), names(estimates))) {
    estimates[[column]][r >= limits[[column]]] <- NA
  }
  new_fv(c(list(r = r, theo = theo), lapply(estimates, finite_or_na)), name,
    units = W$units, ...
  )
}

#' Estimate a K-function
#' @param X Pattern or batch.
#' @param make_task Result of `stationary_pairs()` or its kin.
#' @noRd
estimate_k <- function(X, make_task, r, rmax, correction, ratio = FALSE) {
  check_flag(ratio)
  columns <- read_corrections(correction, c("un", "bord.modif", "border", "trans", "iso"))
  over_patterns(X, function(patterns) {
    W <- patterns[[1]]$window
    size <- area(W)
    tasks <- lapply(patterns, make_task, size)
    r <- distance_grid(W, tasks[[1]]$targets, r, rmax)
    eroded <- if ("bord.modif" %in% columns) cpp_eroded_areas(window_edges(W), r, new_runner())
    sums <- pair_totals(lapply(tasks, c, list(r = r)), W, pair_options(columns))
    Map(function(task, sum) {
      estimates <- lapply(stats::setNames(nm = columns), function(column) {
        unname(switch(column,
          border = pmax(sum[, "border"], 0) * task$border_scale / sum[, "centres"],
          bord.modif = pmax(sum[, "border"], 0) * task$scale / eroded,
          sum[, column] * task$scale / size
        ))
      })
      table <- pair_table(r, pi * r^2, estimates, paste0("K", task$suffix), W)
      if (!ratio) {
        return(table)
      }
      shares <- list(border = sum[, "centres"] / sum(task$from), bord.modif = eroded / size)
      with_ratio(table, size^2 / task$scale, shares)
    }, tasks, sums)
  })
}

#' A table with the numerator and the denominator of each estimate, for spatstat's `pool()`
#' @param pairs Count of the pairs of points.
#' @param shares Named list: for some columns, the share of the pairs that count.
#' @noRd
with_ratio <- function(table, pairs, shares = list()) {
  estimates <- unclass(table)[-1]
  below <- lapply(stats::setNames(nm = names(estimates)), function(column) {
    unname(rep_len(or_zero(pairs * (shares[[column]] %||% 1)), nrow(table)))
  })
  above <- Map(function(value, weight) ifelse(weight > 0, value * weight, 0), estimates, below)
  part <- function(columns) fv_like(table, c(unclass(table)[1], columns))
  structure(table,
    numerator = part(above), denominator = part(below), class = append(class(table), "rat", 1)
  )
}

#' Where the sums must be known, to smooth them at `r` with half-width `h`
#' @noRd
kernel_limits <- function(r, h) {
  # The rounding error of kernel_sums() grows with r / h.
  if (h < 1e-4 * max(r)) fail("The bandwidth is too small for distances up to {figures(max(r))}.")
  sort(unique(pmax(c(r - h, r + h), 0)))
}

#' Sums of Epanechnikov kernels, which are quadratic in the distance d
#' @param moments Matrix: the sums of w, w d and w d^2 within `kernel_limits()`.
#' @noRd
kernel_sums <- function(moments, r, h) {
  limits <- kernel_limits(r, h)
  below <- moments[match(pmax(r - h, 0), limits), , drop = FALSE] * (r >= h)
  within <- unname(moments[match(r + h, limits), , drop = FALSE] - below)
  0.75 / h^3 * ((h^2 - r^2) * within[, 1] + 2 * r * within[, 2] - within[, 3])
}

#' Kernel-smoothed sums over pairs
#' @param h Numeric: the half-width of the kernel, for each task.
#' @return For each task, a list with a vector for each of `columns`.
#' @noRd
smoothed_totals <- function(tasks, W, r, h, columns, divide = FALSE) {
  tasks <- Map(function(task, h) c(task, list(r = kernel_limits(r, h))), tasks, h)
  sums <- pair_totals(tasks, W, pair_options(columns, TRUE, divide))
  Map(function(sum, h) {
    lapply(stats::setNames(nm = columns), function(column) {
      kernel_sums(sum[, colnames(sum) == column, drop = FALSE], r, h)
    })
  }, sums, h)
}
