# Whether one model lies within another, judged by the span of their designs.
#
# The two designs are evaluated side by side, at the data points and wherever either can differ.
# Only the triangular factor of those rows is kept: it has the same linear relations between its
# columns, in constant memory.

# Nodes about the data points, where the interactions differ.
near_nodes <- 4000

# A column is in a span if it leaves less than this share of its length. One pixel in a hundred
# million leaves ten times as much.
span_tolerance <- 1e-5

# A column adds to the rank if it leaves more than this share; rounding leaves far less.
rank_tolerance <- 1e-9

fail_not_nested <- function(cause) {
  fail(c(
    "The chi-squared test does not apply: {cause}.",
    i = "{.fn plr_test} compares such models by simulation."
  ), "not_nested")
}

#' The designs of two comparable fits, side by side
#' @return List of two condensed matrices, whose columns are those of `large`, those of `small`,
#'   and the difference of their offsets. `dead` is for the places where an infinite coefficient
#'   leaves `small` no intensity, and `alive` for the others.
#' @noRd
joint_design <- function(small, large) {
  fits <- list(large, small)
  specs <- lapply(fits, function(fit) with_first_cutoffs(fit$spec))
  scenes <- list(spec_scene(specs[[1]]), spec_scene(specs[[2]]))
  if (is_conditional(large$spec)) {
    return(joint_choices(fits, scenes))
  }
  at_nodes <- function(nodes, changes = lapply(scenes, change_statistics, nodes$sites)) {
    joint_rows(fits, lapply(lapply(specs, joint_trend_rows, nodes), dense_rows), changes)
  }
  gibbs <- Filter(function(spec) !is_poisson(spec$interaction), specs)
  pieces <- over_joint_nodes(specs, fine = length(gibbs) > 0, function(nodes) {
    # The data points of a user's scheme are not their own neighbours, so they come below.
    dummy <- if (is.null(nodes$points)) TRUE else nodes$points > large$spec$X$n
    at_nodes(list(sites = sites_at(nodes$sites, dummy), points = nodes$points[dummy]))
  })
  used <- which(large$spec$used)
  own <- lapply(scenes, change_statistics)
  at_data <- lapply(batches(length(used), batch_size), function(some) {
    points <- used[some]
    at_nodes(
      list(sites = sites_at(spec_sites(large$spec), points), points = points),
      lapply(own, function(change) {
        list(statistic = change$statistic[points, , drop = FALSE], allowed = change$allowed[points])
      })
    )
  })
  near <- if (is.null(large$spec$quad) && length(used) > 0) {
    lapply(gibbs, function(spec) at_nodes(nodes_about(spec, used, near_nodes)["sites"]))
  }
  stack_designs(c(pieces, at_data, near))
}

#' The same for conditional fits: each type's row at each data point, less that of its own type
#' @noRd
joint_choices <- function(fits, scenes) {
  spec <- fits[[1]]$spec
  marks <- mark_nodes(spec$setting, 1)
  used <- which(spec$used)
  if (length(used) == 0) {
    none <- matrix(0, 0, length(fits[[1]]$theta) + length(fits[[2]]$theta) + 1)
    return(list(alive = none, dead = none))
  }
  stack_designs(lapply(batches(length(used), batch_size %/% length(marks)^2 + 1), function(some) {
    own <- sites_at(spec_sites(spec), used[some])
    sites <- cross_sites(own, marks)
    chosen <- rep(seq_along(some) + length(some) * own$mark, length(marks))
    relative <- function(m) m - m[chosen, , drop = FALSE]
    trends <- lapply(fits, function(fit) {
      design <- trend_design(fit$spec$trend, sites)
      list(x = relative(design$x), offset = design$offset - design$offset[chosen])
    })
    changes <- lapply(scenes, function(scene) {
      change <- change_statistics(scene, sites, rep(used[some], length(marks)))
      replace(change, "statistic", list(relative(change$statistic)))
    })
    joint_rows(fits, trends, changes)
  }))
}

# A cut-off follows the estimate, but is no part of the model.
with_first_cutoffs <- function(spec) {
  spec$interaction <- spec_cutoffs(spec, moderate_coefs(spec$interaction))
  spec
}

stack_designs <- function(designs) {
  lapply(c(alive = "alive", dead = "dead"), function(part) {
    condensed(do.call(rbind, lapply(designs, `[[`, part)))
  })
}

#' One batch of `joint_design()`
#' @param fits,trends,changes Lists, for the larger model and then the smaller: the fit, and its
#'   results of `joint_trend_rows()` and `change_statistics()`.
#' @noRd
joint_rows <- function(fits, trends, changes) {
  counted <- trends[[1]]$offset > -Inf & trends[[2]]$offset > -Inf
  rows <- Map(function(fit, trend, change) {
    x <- cbind(trend$x, change$statistic)[counted, , drop = FALSE]
    # What a coefficient adds that is not estimated is part of the offset.
    fixed <- linear_predictor(x, ifelse(is_reported(fit$spec), 0, fit$theta))
    list(x = x, offset = trend$offset[counted] + fixed + log(change$allowed[counted]))
  }, fits, trends, changes)
  allowed <- lapply(rows, function(own) is.finite(own$offset))
  if (!identical(allowed[[1]], allowed[[2]])) {
    fail_not_nested("the models forbid different locations")
  }
  x <- cbind(rows[[1]]$x, rows[[2]]$x, rows[[2]]$offset - rows[[1]]$offset)
  # Scaling a row keeps its relations, and stops an unbounded potential from hiding the other rows.
  sizes <- lapply(changes, function(change) rowSums(abs(change$statistic[counted, , drop = FALSE])))
  x <- x / (1 + sizes[[1]] + sizes[[2]])
  alive <- is.finite(linear_predictor(rows[[2]]$x, infinite_part(fits[[2]]$theta)))
  list(
    alive = condensed(x[allowed[[1]] & alive, , drop = FALSE]),
    dead = condensed(x[allowed[[1]] & !alive, , drop = FALSE])
  )
}

#' What `embedding()` needs to know of the coefficients of a fit, to one pattern or several
#' @return List of `theta`, and the flags `reported`, `estimated` and `spans`. A column that only
#'   repeats others, or was set aside, spans nothing.
#' @noRd
coefficient_roles <- function(fit) {
  reported <- study_reported(fit_study(fit))
  list(
    theta = fit$theta, reported = reported, estimated = is_estimated(fit),
    spans = reported & !is.na(effective_theta(fit)) & !(fit[["aside"]] %||% FALSE)
  )
}

#' The smaller model within the larger, or an error if it is not
#'
#' What acts only where the smaller model has no intensity, as in a class without points, is not
#' tested and adds no degree of freedom.
#' @param design Result of `joint_design()`.
#' @param small,large Results of `coefficient_roles()`.
#' @return List of the smaller's coefficients `theta` in the larger's basis; the flags `free`, for
#'   those that matter there; and a matrix whose columns span the directions `added`.
#' @noRd
embedding <- function(design, small, large) {
  own <- seq_along(large$theta)
  inner <- length(own) + seq_along(small$theta)
  offset <- ncol(design$alive)
  everywhere <- rbind(design$alive, design$dead)
  whole <- span_map(everywhere, large, c(inner[small$spans], offset))
  if (!whole$holds) fail_not_nested("the models are not nested")
  finite <- small$spans & is.finite(small$theta)
  part <- span_map(design$alive, large, c(offset, inner[finite]))
  # The larger model reaches the smaller's infinite coefficients along this direction.
  limit <- drop(whole$map %*% c(sign(infinite_part(small$theta))[small$spans], 0))
  size <- abs(limit) * sqrt(colSums(everywhere[, own, drop = FALSE]^2))
  infinite <- size > span_tolerance * max(size, 0)
  if (any(part$basis & infinite) || any(large$estimated & !part$basis)) {
    fail_not_nested("the models are not nested where an estimate is infinite")
  }
  theta <- ifelse(large$reported, part$map %*% c(1, small$theta[finite]), large$theta)
  list(
    theta = ifelse(infinite, limit * Inf, theta), free = part$basis,
    added = complement(part$map[, -1, drop = FALSE], part$basis, design$alive[, own, drop = FALSE])
  )
}

#' Some columns of a joint design, as combinations of the larger model's
#' @param targets Integer: the columns.
#' @return List of the `map`, with a column of coefficients for each target; whether it `holds`;
#'   and flags for the larger's columns in the `basis`.
#' @noRd
span_map <- function(rows, large, targets) {
  # An offset that is shorter than this is rounding error.
  least_length <- 1e-4
  columns <- c(which(large$estimated), which(large$spans & !large$estimated))
  parts <- qr(rows[, columns, drop = FALSE], tol = rank_tolerance)
  target <- rows[, targets, drop = FALSE]
  map <- matrix(0, length(large$theta), length(targets))
  map[columns, ] <- or_zero(qr.coef(parts, target))
  length_of <- function(m) sqrt(colSums(m^2))
  left <- length_of(target - rows[, seq_len(nrow(map)), drop = FALSE] %*% map)
  least <- ifelse(targets == ncol(rows), least_length, 0)
  list(
    map = map, holds = all(left <= span_tolerance * pmax(length_of(target), least)),
    basis = seq_len(nrow(map)) %in% columns[parts$pivot[seq_len(parts$rank)]]
  )
}

#' Columns that span the directions, among the `free` coefficients, at right angles to `inside`
#' @param x Matrix: the design, whose columns' lengths make the rank independent of units.
#' @noRd
complement <- function(inside, free, x) {
  scale <- sqrt(colSums(x[, free, drop = FALSE]^2))
  parts <- qr(scale * inside[free, , drop = FALSE], tol = rank_tolerance)
  added <- matrix(0, length(free), sum(free) - parts$rank)
  if (ncol(added) > 0) {
    directions <- qr.Q(parts, complete = TRUE)[, seq_len(sum(free)) > parts$rank]
    added[free, ] <- scale * replace(directions, abs(directions) < rank_tolerance, 0)
  }
  added
}

#' Flags for the coefficients that take part in the directions `added`
#' @param inner Result of `embedding()`.
#' @noRd
is_tested <- function(inner) rowSums(inner$added != 0) > 0
