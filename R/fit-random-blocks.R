# Lays out a study's coefficients and its random effects as blocked matrices (base-blocked.R).
#
# A *block* is one unit of the outermost level. Its coefficients are the `fixed` ones of its
# `patterns`, and then the effects of its units. The study's are all the fixed ones, and then the
# effects, block by block. So the cost is linear in the blocks.
#
# A level has the `unit` of each pattern, and works in a `basis` of the effects that are `kept`. In
# that basis it has their `covariance`, and the `effects` themselves with a row for each unit. A fit
# is made in *standard* effects, which a root of the covariance takes to those.

#' @param links List: the patterns' links to the `size` fixed coefficients.
#' @return List of the `blocks` and their `pooling`. A block's `slots` are for each level a matrix,
#'   of effects by `units`, of places among the block's effects. Those come `after` so many others.
#' @noRd
lay_out_effects <- function(levels, links, size) {
  blocks <- lapply(split_indices(as.integer(levels[[1]]$unit)), new_block, levels, links)
  counts <- vapply(blocks, `[[`, 0, "count")
  blocks <- Map(function(block, after) c(block, after = after), blocks, cumsum(counts) - counts)
  block_links <- lapply(blocks, function(block) {
    column_link(as.integer(c(block$fixed, size + block$after + seq_len(block$count))))
  })
  check_bytes(
    8 * matrices_of_block * sum(vapply(block_links, `[[`, 0, "size")^2),
    paste("A model with", counted(sum(counts), "random effect")), "Let fewer terms vary."
  )
  list(blocks = blocks, pooling = new_pooling(block_links, size + sum(counts)))
}

# An estimate holds about this many matrices for each block.
matrices_of_block <- 6

new_block <- function(patterns, levels, links) {
  units <- lapply(levels, function(level) unique(as.integer(level$unit)[patterns]))
  widths <- vapply(levels, function(level) ncol(level$basis), 0)
  counts <- widths * lengths(units)
  slots <- Map(function(width, own, after) {
    matrix(after + seq_len(width * length(own)), width, length(own))
  }, widths, units, cumsum(counts) - counts)
  fixed <- sort(unique(joined_field(links[patterns], "target")))
  places <- lapply(patterns, function(k) {
    own <- Map(function(level, own, slot) {
      slot[, match(as.integer(level$unit[k]), own)]
    }, levels, units, slots)
    c(match(links[[k]]$target, fixed), length(fixed) + unlist(own, use.names = FALSE))
  })
  list(
    patterns = patterns, fixed = fixed, units = units, slots = slots, places = places,
    count = sum(counts), entries = covariance_entries(levels, slots)
  )
}

#' The `row` and `column` of each entry of a block's covariance, and the `parameter` that it is
#' @return Matrix.
#' @noRd
covariance_entries <- function(levels, slots) {
  numbers <- parameter_numbers(levels)
  do.call(rbind, Map(function(number, slot) {
    at <- which(number > 0, arr.ind = TRUE)
    cbind(
      row = c(slot[at[, 1], ]), column = c(slot[at[, 2], ]), parameter = rep(number[at], ncol(slot))
    )
  }, numbers, slots))
}

#' For each level, the parameter that each entry of its covariance is; or 0
#' @return List of symmetric matrices.
#' @noRd
parameter_numbers <- function(levels) {
  before <- 0
  lapply(levels, function(level) {
    number <- diag(1, ncol(level$basis))
    is_free <- if (level$is_correlated) upper.tri(number, diag = TRUE) else number == 1
    number[is_free] <- before + seq_len(sum(is_free))
    before <<- before + sum(is_free)
    pmax(number, t(number))
  })
}

#' A power of a covariance matrix, along the directions in which it is not zero
#' @noRd
covariance_power <- function(covariance, power) {
  least_variance <- 1e-12
  if (length(covariance) == 0) {
    return(covariance)
  }
  parts <- eigen(covariance, symmetric = TRUE)
  values <- ifelse(parts$values > least_variance, abs(parts$values)^power, 0)
  product(parts$vectors, values * t(parts$vectors))
}

#' For each pattern, the matrix that gives its coefficients from those at its `places` in its block
#' @param model List of the `levels`, and each pattern's `links` and `directions`.
#' @param standard Flag: for the standard effects.
#' @noRd
pattern_maps <- function(model, standard) {
  bases <- do.call(cbind, lapply(model$levels, function(level) {
    if (standard) level$basis %*% covariance_power(level$covariance, 1 / 2) else level$basis
  }))
  Map(cbind, lapply(model$links, link_matrix), lapply(model$directions, product, bases))
}

#' The sum of a block's patterns' matrices, in its own coefficients
#' @param matrices,maps Lists, over all the patterns.
#' @noRd
block_matrix <- function(block, maps, matrices) {
  sum <- diag(0, length(block$fixed) + block$count)
  for (i in seq_along(block$patterns)) {
    map <- maps[[block$patterns[i]]]
    at <- block$places[[i]]
    sum[at, at] <- sum[at, at] + cross_product(map, product(matrices[[block$patterns[i]]], map))
  }
  sum
}

#' The same for their scores
#' @noRd
block_score <- function(block, maps, scores) {
  sum <- numeric(length(block$fixed) + block$count)
  for (i in seq_along(block$patterns)) {
    k <- block$patterns[i]
    sum[block$places[[i]]] <- sum[block$places[[i]]] + crossprod(maps[[k]], scores[[k]])
  }
  sum
}

effect_places <- function(block) length(block$fixed) + seq_len(block$count)

#' A block's matrix, with the unit precision of its standard effects added
#' @noRd
with_prior <- function(m, block) {
  at <- cbind(effect_places(block), effect_places(block))
  replace(m, at, m[at] + 1)
}

#' Where each pattern's `places` are among the study's coefficients
#' @noRd
study_places <- function(layout) {
  places <- list()
  for (g in seq_along(layout$blocks)) {
    block <- layout$blocks[[g]]
    targets <- layout$pooling$links[[g]]$target
    places[block$patterns] <- lapply(block$places, function(at) targets[at])
  }
  places
}

#' For each level, a matrix of units by effects: their places among all the effects
#' @noRd
level_places <- function(levels, blocks) {
  lapply(seq_along(levels), function(l) {
    places <- matrix(0, nlevels(levels[[l]]$unit), ncol(levels[[l]]$basis))
    for (block in blocks) places[block$units[[l]], ] <- block$after + t(block$slots[[l]])
    places
  })
}
