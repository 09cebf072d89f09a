# Random changes to a pattern: small displacements, new labels and shifts.

#' `nsim` results of `draw()`, each with about `n` points
#' @noRd
repeat_draw <- function(draw, n, nsim, drop) {
  check_limit(check_count(nsim) * n, "points")
  check_flag(drop)
  draws <- lapply(cli::cli_progress_along(seq_len(nsim), "Simulating"), function(i) draw())
  as_simulations(draws, drop)
}

#' Independent uniform vectors in discs about the origin
#' @param radius Numeric: one for each.
#' @noRd
disc_steps <- function(radius) {
  distance <- radius * sqrt(stats::runif(length(radius)))
  angle <- stats::runif(length(radius), 0, 2 * pi)
  list(x = distance * cos(angle), y = distance * sin(angle))
}

#' Displace each point at random
#'
#' Moves each point, independently of the others, to a location that is uniform in the part of a
#' disc about it that lies in the window. That separates points whose coordinates were rounded.
#'
#' @param X A point pattern.
#' @param radius The radius of the discs: a number of at least 0, or one for each point. The default
#'   is \eqn{0.15 / \sqrt{5 \lambda}}, where \eqn{\lambda} is the mean intensity.
#' @param retry `FALSE` to draw just once from the whole disc, and lose the points that leave the
#'   window.
#' @param giveup Whole number: after this many draws outside the window a point stays where it was,
#'   with a warning.
#' @param trim `TRUE` to shrink each disc until it lies in the window.
#' @param ... Must be empty.
#' @param nsim Whole number: how many patterns to make.
#' @param drop `TRUE` to get a single pattern as it is, and not in a list.
#' @param adjust A factor for `radius`, or one for each point.
#' @return A point pattern with the window, marks and order of `X` and the attribute `radius`, or a
#'   list of them.
#' @inherit owin references
#' @seealso [rshift()], [rlabel()], [rthin()]
#' @examples
#' plot(cells)
#' plot(rjitter(cells, 0.03), add = TRUE, pch = 3)
#' @export
rjitter <- function(X, radius = NULL, retry = TRUE, giveup = 10000, trim = FALSE, ..., nsim = 1,
                    drop = TRUE, adjust = 1) {
  check_no_dots(...)
  X <- check_pattern(X)
  check_flag(retry)
  check_count(giveup)
  # Stoyan's bandwidth for the pair correlation, well below the spacing of the points.
  radius <- plain_length(radius, X) %||% (0.15 / sqrt(5 * max(X$n, 1) / area(X$window)))
  radius <- check_each_point(radius, X$n) * check_each_point(adjust, X$n)
  if (check_flag(trim)) radius <- pmin(radius, bdist.points(X))
  draw <- function() structure(jittered(X, rep_len(radius, X$n), retry, giveup), radius = radius)
  repeat_draw(draw, X$n, nsim, drop)
}

check_each_point <- function(x, n, arg = deparse1(substitute(x))) {
  if (!is.numeric(x) || has_unit(x) || !length(x) %in% c(1, n) || !all(is.finite(x) & x >= 0)) {
    fail_argument(x, arg, "a number of at least 0, or one for each point")
  }
  as.double(x)
}

jittered <- function(X, radius, retry, giveup) {
  # A disc that holds the whole window gives the same law as any larger one, in fewer draws.
  if (retry) radius <- pmin(radius, frame_diameter(window_frame(X$window)))
  waiting <- seq_len(X$n)
  for (attempt in seq_len(if (retry) giveup else 1)) {
    if (length(waiting) == 0) break
    step <- disc_steps(radius[waiting])
    x <- X$x[waiting] + step$x
    y <- X$y[waiting] + step$y
    inside <- window_covers(X$window, x, y)
    X$x[waiting[inside]] <- x[inside]
    X$y[waiting[inside]] <- y[inside]
    waiting <- waiting[!inside]
  }
  if (length(waiting) == 0) {
    return(X)
  }
  if (!retry) {
    return(points_at(X, seq_len(X$n)[-waiting]))
  }
  caution(
    "{length(waiting)} point{?s} did not move, as {giveup} draws all left the window.", "stuck"
  )
  X
}

#' Relabel the points at random
#'
#' Keeps the locations and deals out the marks again: by a uniformly random permutation, or by
#' independent draws. That is the null hypothesis of random labelling.
#'
#' @param X A pattern of points or segments.
#' @param labels The marks to deal out: a vector, a factor, or a data frame whose rows stay whole.
#'   There must be one for each point, except with `permute = FALSE` and no `group`.
#' @param permute `FALSE` to draw with replacement.
#' @param group Groups of points, within which the labels stay: anything that `cut()` takes for a
#'   pattern, such as a factor or a tessellation; see [subsetting].
#' @param ... With `group`, further arguments for `cut()`.
#' @inheritParams rjitter
#' @return A pattern, or a list of them.
#' @references Diggle, P. J. (2003) *Statistical Analysis of Spatial Point Patterns*, second
#'   edition. Arnold.
#' @examples
#' X <- cells %mark% ifelse(cells$x < 0.5, "left", "right")
#' plot(rlabel(X))
#' rlabel(cells, labels = c("a", "b"), permute = FALSE)
#' @export
rlabel <- function(X, labels = marks(X), permute = TRUE, group = NULL, ..., nsim = 1, drop = TRUE) {
  X <- check_markable(X)
  if (is.null(labels)) fail("The pattern has no marks: give the {.arg labels}.")
  count <- NROW(labels)
  labels <- as_marks(labels, count)
  any_count <- !check_flag(permute) && is.null(group) && count > 0
  if (count != X$n && !any_count) fail("{.arg labels} has {count} value{?s}, but needs {X$n}.")
  if (is.null(group)) {
    check_no_dots(...)
    choose <- function() sample.int(count, X$n, replace = !permute)
  } else {
    groups <- check_groups(marks(cut.gpp_ppp(check_pattern(X), group, ...)))
    choose <- function() within_groups(groups, permute)
  }
  repeat_draw(function() `marks<-`(X, subset_marks(labels, choose())), X$n, nsim, drop)
}

check_groups <- function(groups) {
  if (anyNA(groups)) fail("Some points are in no group: {some_of(which(is.na(groups)))}.")
  groups
}

#' For each point, a random member of its group
#' @param groups Factor.
#' @noRd
within_groups <- function(groups, permute) {
  chosen <- integer(length(groups))
  for (members in split(seq_along(groups), groups)) {
    chosen[members] <- members[sample.int(length(members), replace = !permute)]
  }
  chosen
}

#' Shift groups of points at random
#'
#' Adds one random vector to all the points of a group, independently for each group. That keeps
#' the pattern within each group and breaks any link between them, as under the null hypothesis of
#' independent components.
#'
#' The vector is uniform in a disc or a rectangle about the origin. By default the rectangle has the
#' size of the frame, so that on the torus every shift is equally likely.
#'
#' @param X A point pattern, or a list of them, as from `split()`, in which each is a group.
#' @param ... Must be empty.
#' @param which The names or numbers of the groups to shift; by default all.
#' @param group A factor with an entry for each point, or `NULL` for one group. By default, the
#'   types.
#' @param radius Positive number: the radius of the disc.
#' @param width,height Instead, the sides of the rectangle: numbers of at least 0.
#' @param edge What becomes of the points that leave the window. With `"torus"`, which needs a
#'   rectangle, they come back on the opposite side. With `"none"` they are lost, and none come in.
#'   With `"erode"` the window shrinks to a part that every shift covers: by `radius`; a rectangle
#'   by `width` and `height`; any other window by the larger of those.
#' @param clip A window to which the result is cut down.
#' @inheritParams rjitter
#' @return A point pattern with its points in their order, or a list of them. For a list `X`, a list
#'   in place of each pattern.
#' @references Lotwick, H. W. and Silverman, B. W. (1982) Methods for analysing spatial processes of
#'   several types of points. *Journal of the Royal Statistical Society B* 44, 406-413.
#' @examples
#' X <- superimpose(cells = cells, trees = shift(redwood, c(0, 1)))
#' plot(rshift(X, which = "trees"))
#' rshift(X, radius = 0.1, edge = "erode")
#' @export
rshift <- function(X, ..., which = NULL, group, radius = NULL, width = NULL, height = NULL,
                   edge = c("torus", "erode", "none"), clip = NULL, nsim = 1, drop = TRUE) {
  check_no_dots(...)
  edge <- check_choice(edge, c("torus", "erode", "none"))
  plan_for <- function(W) shift_plan(W, shift_law(W, radius, width, height), edge, clip)
  if (is_plain_list(X)) {
    if (!missing(group)) fail("{.arg group} applies to one pattern, not to a list.")
    return(shift_each(lapply(X, check_pattern, "X"), which, plan_for, nsim, drop))
  }
  X <- check_pattern(X)
  if (missing(group)) group <- if (is.factor(X$marks)) X$marks
  groups <- check_groups(as.factor(point_values(X, group %||% rep(1L, X$n), "group")))
  moves <- chosen_groups(which, levels(groups))
  plan <- plan_for(X$window)
  repeat_draw(function() shifted(X, as.integer(groups), moves, plan), X$n, nsim, drop)
}

#' A flag for each of the groups `names`
#' @noRd
chosen_groups <- function(which, names) {
  if (is.factor(which)) which <- as.character(which)
  seq_along(names) %in% named_positions(which %||% seq_along(names), names, "group")
}

shift_each <- function(patterns, which, plan_for, nsim, drop) {
  moves <- chosen_groups(which, as.character(panel_names(patterns)))
  plans <- lapply(patterns, function(X) plan_for(X$window))
  draw <- function() {
    new_solist(Map(function(X, moves, plan) {
      shifted(X, rep(1L, X$n), moves, plan)
    }, patterns, moves, plans))
  }
  repeat_draw(draw, sum(vapply(patterns, npoints, 0L)), nsim, drop)
}

#' @return List of the `radius` of a disc, or else of the `sides` of a rectangle.
#' @noRd
shift_law <- function(W, radius, width, height) {
  if (!is.null(radius)) {
    if (!is.null(width %||% height)) fail("Give {.arg radius} or the sides, not both.")
    return(list(radius = check_positive(plain_length(radius, W), "radius")))
  }
  list(sides = c(
    check_number(plain_length(width, W) %||% diff(W$xrange), min = 0, arg = "width"),
    check_number(plain_length(height, W) %||% diff(W$yrange), min = 0, arg = "height")
  ))
}

#' @return The `law`, with the flag `wraps` and the `window` of the result.
#' @noRd
shift_plan <- function(W, law, edge, clip) {
  if (edge == "torus" && W$type != "rectangle") {
    fail(c(
      "Only a rectangle can be wrapped into a torus.",
      i = "Give a {.arg radius} and {.code edge = \"erode\"}."
    ))
  }
  if (edge == "erode") W <- covered_by_shifts(W, law)
  if (!is.null(clip)) W <- intersect.owin(W, clip)
  if (is_empty_window(W)) {
    fail("Nothing is left of the window: give a smaller shift, or another {.arg clip}.")
  }
  c(law, list(wraps = edge == "torus", window = W))
}

covered_by_shifts <- function(W, law) {
  if (!is.null(law$radius) || W$type != "rectangle") {
    return(erosion(W, law$radius %||% max(law$sides), polygonal = TRUE))
  }
  frame <- window_frame(W)
  in_space(rectangle_or_empty(frame + c(1, -1) * rep(law$sides, each = 2), frame), W)
}

#' @param group Integer: each point's group.
#' @param moves Logical: a flag for each group.
#' @noRd
shifted <- function(X, group, moves, plan) {
  count <- length(moves)
  step <- if (is.null(plan$radius)) {
    sides <- stats::setNames(plan$sides, c("x", "y"))
    lapply(sides, function(side) side * (stats::runif(count) - 0.5))
  } else {
    disc_steps(rep(plan$radius, count))
  }
  moving <- which(moves[group])
  for (axis in c("x", "y")) {
    at <- X[[axis]][moving] + step[[axis]][group[moving]]
    range <- X$window[[paste0(axis, "range")]]
    if (plan$wraps) at <- at - diff(range) * floor((at - range[1]) / diff(range))
    X[[axis]][moving] <- at
  }
  if (plan$wraps && identical(plan$window, X$window)) X else restrict_pattern(X, plan$window)
}
