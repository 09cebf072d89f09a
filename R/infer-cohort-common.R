# The fit of one interaction to all the images, from which compare_interactions() measures each
# subject's deviations.
#
# Deviations are in *steps*: the log of the factor that one isolated pair of points gets.

# A ridge this weak only keeps the pairs that were never seen finite.
common_ridge <- 1

#' The `study` and `args` of the common fit, the `images` that it can use, and `how`
#' @param how List: arguments of `mppm()`.
#' @noRd
pose_images <- function(images, how) {
  shared <- lapply(formals(mppm)[!names(formals(mppm)) %in% c("formula", "data", "...")], eval)
  shared[c(names(how), "penalty", "lambda")] <- c(how, list("ridge", common_ridge))
  shared$iformula <- NULL
  if (length(open_parameters(how$interaction)) > 0) {
    fail("Give the ranges of {.arg interaction} as numbers, and not as a {.fn search_range}.")
  }
  pose <- function(images) {
    if (length(images$Y) < 2) fail("There is only one image, {names(images$Y)}.", "subjects")
    each <- pattern_args(Y ~ 0 + id:marks, images["Y"], shared)
    list(study = widest_study(each), args = each[[1]], images = images, how = how)
  }
  tryCatch(pose(images), gpp_error_border = function(e) {
    each <- pattern_args(Y ~ 1, images["Y"], shared)
    is_lost <- function(args) {
      is.null(tryCatch(widest_study(list(args)), gpp_error_border = function(e) NULL))
    }
    if (all(vapply(each, is_lost, NA))) stop(e)
    pose(without_images(images, vapply(each, is_lost, NA), "a window that is all border"))
  })
}

#' @param posed Result of `pose_images()`.
#' @return List of the `pairs`; each of the `images`, as from `image_deviations()`; and their
#'   standardised `scores`, a matrix of images by pairs.
#' @noRd
common_fit <- function(posed) {
  pairs <- cohort_pairs(first_spec(posed$study))
  estimate <- estimate_model(posed$study, posed$args)
  psi <- utils::tail(estimate$theta, length(pairs$is_free))[pairs$is_free]
  pairs <- c(lapply(pairs[names(pairs) != "is_free"], `[`, pairs$is_free), pairs["is_free"])
  pairs$common <- or_zero(psi) * pairs$step
  pairs$levels <- if (posed$args$method == "conditional") open_levels(pairs, estimate$study)
  images <- lapply(seq_along(estimate$parts), image_deviations, estimate, pairs)
  scores <- lapply(images, function(image) {
    own <- image_quadratic(image, numeric(image$levels + length(psi)))
    ifelse(diag(own$information) > least_information, own$score, NA) /
      sqrt(pair_dispersion * pmax(diag(own$information), least_information))
  })
  list(pairs = pairs, images = images, scores = do.call(rbind, scores))
}

#' The `pairs` and `images` of `common_fit()` for other cells, with the same common strengths
#' @noRd
common_levels <- function(posed, pairs) {
  parts <- lapply(posed$study$specs, function(spec) list(spec = spec))
  estimate <- converge(parts, posed$args, function(parts) {
    problem <- pose_problem(posed$study, parts, posed$args)
    strengths <- utils::tail(seq_along(problem$rules$fixed), length(pairs$is_free))[pairs$is_free]
    problem$rules$fixed[strengths] <- pairs$common / pairs$step
    problem$rules$precision <- path_precision
    found <- solve_problem(problem, starting_point(problem, NULL))
    c(found, problem[c("study", "parts")], list(problem = problem))
  })
  list(pairs = pairs, images = lapply(seq_along(parts), image_deviations, estimate, pairs))
}

#' The sets of pairs whose common level the types do not tell
#'
#' It cancels if every pair of types has the same range. With saturation it only nearly does, but
#' then any fault of the model would move it far.
#' @noRd
open_levels <- function(pairs, study) {
  cancelled <- utils::tail(study[["cancelled"]], length(pairs$is_free))[pairs$is_free]
  present <- Reduce(`|`, lapply(study$specs, function(spec) table(spec$X$marks) > 0))
  Filter(function(set) {
    is_whole <- length(set) >= choose(sum(present) + 1, 2) && !anyNA(pairs$from[set])
    any(cancelled[set]) || (is_whole && length(unique(pairs$range[set])) == 1)
  }, split_indices(pairs$component))
}

#' What each of the interaction's coefficients is for
#' @return List of vectors: `from`, `to`, `range`, `component`, `step` and `is_free`.
#' @noRd
cohort_pairs <- function(spec) {
  layout <- coef_layout(spec$interaction)
  pairs <- coef_pairs(spec$interaction)
  typed <- which(!is.na(pairs$from))
  if (length(typed) == 0 || anyDuplicated(paste(layout$component, pairs$from, pairs$to)[typed])) {
    fail(c(
      "{.arg interaction} must have one strength for each pair of types.",
      i = "Use {.fn MultiStrauss} or {.fn MultiGeyer}, or a {.fn Hybrid} of several ranges."
    ))
  }
  if (anyDuplicated(paste(pairs$from, pairs$to, pairs$range)[typed])) {
    fail("The parts of {.arg interaction} must each give a pair of types a range of its own.")
  }
  types <- spec$setting$types
  pairs <- list(
    from = factor(pairs$from, types), to = factor(pairs$to, types), range = pairs$range,
    component = layout$component, is_free = is.na(layout$fixed)
  )
  c(pairs, list(step = pair_steps(spec, pairs)))
}

#' What one isolated pair of points, just within its range, adds to each statistic
#' @noRd
pair_steps <- function(spec, pairs) {
  setting <- spec$setting
  setting$window <- square(4 * max(pairs$range, na.rm = TRUE))
  middle <- mean(setting$window$xrange)
  steps <- rep(1, length(pairs$from))
  for (own in split(seq_along(steps), pairs$from, drop = TRUE)) {
    first <- list(x = middle, y = middle, mark = as.integer(pairs$from[own[1]]) - 1)
    second <- list(
      x = middle + 0.999 * pairs$range[own], y = rep(middle, length(own)),
      mark = as.integer(pairs$to[own]) - 1
    )
    scene <- local_scene(spec$interaction, setting, first)
    steps[own] <- change_statistics(scene, second)$statistic[cbind(seq_along(own), own)]
  }
  ifelse(steps > 0, steps, 1)
}

#' An image's `objective` in the deviations from the common fit: of its `levels`, and then of the
#' pairs
#' @noRd
image_deviations <- function(k, estimate, pairs) {
  start <- linked_coefs(estimate$problem$pooling$links[[k]], estimate$theta)
  size <- length(start) - length(pairs$is_free)
  levels <- which(is.finite(start[seq_len(size)]))
  open <- c(levels, size + which(pairs$is_free))
  scale <- c(rep(1, length(levels)), 1 / pairs$step)
  counts <- estimate$parts[[k]]$data$counts
  shift <- c(0 * levels, own_type_offsets(pairs, counts))
  list(levels = length(levels), counts = counts, objective = shifted_objective(
    estimate$problem$objectives[[k]], replace(start, open, start[open] + scale * shift), open, scale
  ))
}

shifted_objective <- function(objective, start, open, scale) {
  force(objective)
  force(start)
  function(deviation) {
    found <- objective(replace(start, open, start[open] + scale * deviation))
    list(
      value = found$value, score = found$score[open] * scale,
      information = found$information[open, open, drop = FALSE] * tcrossprod(scale),
      scale = column_scale(found)[open] * scale^2
    )
  }
}

#' What makes up for fitting each type's level to its own count, in steps
#'
#' Among n points each has only n - 1 others, so they seem to repel by log(1 - 1 / n), which is
#' near -1 / (n - 1/2). Left alone, that would make a rarer type seem less clustered. It acts at all
#' distances, so it goes to a type's longest range.
#' @param counts Integer: the image's points of each type.
#' @noRd
own_type_offsets <- function(pairs, counts) {
  own <- which(pairs$from == pairs$to)
  own <- own[order(-pairs$range[own])]
  own <- own[!duplicated(pairs$from[own])]
  replace(0 * pairs$step, own, -1 / (pmax(counts[as.integer(pairs$from[own])], 1) - 0.5))
}

# Less information than this, in steps, is rounding error.
least_information <- 1e-7

#' The `score` and `information` for the pairs, with the image's levels eliminated
#'
#' It also flags the levels that are `aliased`, as one is in the conditional method.
#' @noRd
image_quadratic <- function(image, deviation) {
  found <- image$objective(deviation)
  is_level <- seq_along(deviation) <= image$levels
  levels <- which(is_level)
  aliased <- aliased_columns(found$information[levels, levels, drop = FALSE], found$scale[levels])
  levels <- levels[!aliased]
  root <- inverse_root(found$information[levels, levels, drop = FALSE])
  side <- crossprod(root, found$information[levels, !is_level, drop = FALSE])
  list(
    score = found$score[!is_level] - drop(crossprod(side, crossprod(root, found$score[levels]))),
    information = found$information[!is_level, !is_level, drop = FALSE] - crossprod(side),
    aliased = aliased
  )
}
