# Splits a study's data into folds, for cross_validate().
#
# A split has the patterns that are `trained` on and `tested`, and for each pattern its `parts`.
# Those are windows `train` and `test`; or flags for the points that are `held`, and their `share`
# against the others; or nothing, for a whole pattern.

# Blocks are at least this many reaches wide if there is room, so that margins take little.
block_reaches <- 8

make_splits <- function(studies, by, folds) {
  specs <- studies[[1]]$specs
  if (by == "pattern") {
    if (length(specs) < folds) {
      fail("{folds} folds cannot be made of {counted(length(specs), 'pattern')}.")
    }
    fold <- sample(rep_len(seq_len(folds), length(specs)))
    return(lapply(seq_len(folds), function(f) {
      list(
        by = by, trained = which(fold != f), tested = which(fold == f),
        parts = rep(list(list()), length(specs))
      )
    }))
  }
  reach <- max(vapply(studies, function(study) working_reach(first_spec(study)$interaction), 0))
  parts <- lapply(specs, if (by == "blocks") block_parts else thinned_parts, folds, reach)
  lapply(seq_len(folds), function(f) {
    list(
      by = by, trained = seq_along(specs), tested = seq_along(specs), parts = lapply(parts, `[[`, f)
    )
  })
}

thinned_parts <- function(spec, folds, reach) {
  fold <- sample(rep_len(seq_len(folds), spec$X$n))
  lapply(seq_len(folds), function(f) list(held = fold == f, share = 1 / (folds - 1)))
}

#' Up to `folds` blocks each way, with each fold once in every row and column of them
#' @noRd
block_parts <- function(spec, folds, reach) {
  frame <- window_frame(spec$domain)
  sides <- frame[c(2, 4)] - frame[c(1, 3)]
  if (!is.finite(reach)) reach <- 2 * sqrt(area(spec$domain) / max(1, spec$X$n))
  counts <- clamp(floor(sides / (block_reaches * reach)), 1, folds)
  counts[which.max(sides)] <- folds
  boxes <- even_boxes(frame, counts[1], counts[2])
  index <- seq_along(boxes$x0) - 1
  # A step of 2 keeps a fold's blocks from meeting at their corners.
  step <- if (folds %% 2 == 1 && folds > 3) 2 else 1
  along <- list(index %% counts[1], index %/% counts[1])[order(-sides)]
  fold <- (along[[1]] + step * along[[2]]) %% folds + 1
  shifts <- if (spec$correction == "periodic") -1:1 else 0
  lapply(seq_len(folds), function(f) {
    own <- lapply(boxes, `[`, fold == f)
    margin <- boxes_window(own, reach, outer(shifts, sides), spec$domain)
    list(
      train = setminus.owin(spec$domain, margin),
      test = boxes_window(own, 0, cbind(0, 0), spec$domain)
    )
  })
}

#' The union of some boxes, widened by a `margin`, and of their copies at each pair of `shifts`
#' @param like Window, whose unit and projection it takes.
#' @noRd
boxes_window <- function(boxes, margin, shifts, like) {
  at <- expand.grid(box = seq_along(boxes$x0), x = shifts[, 1], y = shifts[, 2])
  wider <- c(-margin, margin)
  pieces <- Map(function(k, x, y) {
    owin(c(boxes$x0[k], boxes$x1[k]) + wider + x, c(boxes$y0[k], boxes$y1[k]) + wider + y)
  }, at$box, at$x, at$y)
  in_space(do.call(union.owin, pieces), like)
}

#' The specification with only what lies in a window too; `NULL` if nothing does
#' @noRd
within_window <- function(spec, W) {
  spec$domain <- intersect.owin(spec$domain, W)
  if (is_empty_window(spec$domain)) {
    return(NULL)
  }
  spec$subset <- intersect.owin(spec$subset, W)
  spec$used <- spec$used & window_covers(W, spec$X$x, spec$X$y)
  spec
}

without_points <- function(spec, held) {
  spec$X <- points_at(spec$X, which(!held))
  spec$used <- spec$used[!held]
  spec
}

training_spec <- function(spec, part) {
  if (!is.null(part$held)) {
    return(without_points(spec, part$held))
  }
  if (is.null(part$train)) {
    return(spec)
  }
  within_window(spec, part$train) %||% fail(c(
    "The blocks and their margins leave nothing to fit to.",
    i = "Use more {.arg folds}, or {.code by = \"thinning\"}."
  ))
}

#' The points that the held-out ones see, and the area in which they are scored
#' @noRd
testing_spec <- function(spec, part) {
  if (!is.null(part$test)) within_window(spec, part$test) else training_spec(spec, part)
}

is_tested_point <- function(spec, part) {
  inside <- if (!is.null(part$test)) window_covers(part$test, spec$X$x, spec$X$y)
  spec$used & (part$held %||% inside %||% TRUE)
}
