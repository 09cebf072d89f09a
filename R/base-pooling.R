# Adds up what several patterns say of the coefficients that they have between them.
#
# A pattern's *link* says how its coefficients follow from those of the study: each `source` among
# its own `size` is the sum of its `weight` times each `target`. No target occurs twice.

column_link <- function(columns) {
  list(
    source = seq_along(columns), target = columns, weight = rep(1, length(columns)),
    size = length(columns)
  )
}

#' The `links`, with the coefficients that are `shared` and each pattern's `own`
#' @param size Count: the study's coefficients.
#' @param joined Integer: those that must count as shared.
#' @noRd
new_pooling <- function(links, size, joined = integer()) {
  is_own <- tabulate(unlist(lapply(links, `[[`, "target")), size) == 1
  is_own[joined] <- FALSE
  list(
    links = links, size = size, is_lone = identical(links, list(column_link(seq_len(size)))),
    shared = which(!is_own), own = lapply(links, function(link) link$target[is_own[link$target]])
  )
}

#' A link as a matrix: the pattern's coefficients by its targets
#' @noRd
link_matrix <- function(link) {
  m <- matrix(0, link$size, length(link$target))
  replace(m, cbind(link$source, seq_along(link$source)), link$weight)
}

#' A pattern's coefficients
#' @noRd
linked_coefs <- function(link, theta) {
  values <- or_zero(theta)[link$target] * link$weight
  if (identical(link$source, seq_len(link$size))) values else drop(linked_rows(link, values, 1))
}

#' The same, with `NA` for those that follow only from coefficients that are `NA`
#' @noRd
local_coefs <- function(link, theta) {
  replace(linked_coefs(link, theta), !linked_flags(link, !is.na(theta)), NA)
}

#' `linked_coefs()` for a matrix that has a row for each target
#' @noRd
linked_rows <- function(link, rows, weight = link$weight) {
  cpp_group_sums(as.matrix(rows * weight), link$source, link$size)
}

#' The same for the rows and the columns of a symmetric one
#' @noRd
linked_square <- function(link, m) linked_rows(link, t(linked_rows(link, m)))

#' Whether each of a pattern's coefficients follows from any that is flagged
#' @noRd
linked_flags <- function(link, flags) seq_len(link$size) %in% link$source[flags[link$target]]

#' The sum over the patterns of `f`, in the study's coefficients
#' @param f Function of a pattern's number. It gives a list of a number called `value`, of scores,
#'   of symmetric matrices, and of a diagonal called `scale`; or some of those.
#' @return A list with the same names. Its matrices are blocked, unless the pattern is alone.
#' @noRd
pool_sums <- function(pooling, f) {
  if (pooling$is_lone) {
    return(f(1))
  }
  total <- list()
  for (k in seq_along(pooling$links)) {
    link <- pooling$links[[k]]
    own <- f(k)
    for (name in names(own)) {
      total[[name]] <- if (name == "value") {
        sum(total$value, own$value)
      } else if (is.matrix(own[[name]])) {
        add_pattern(total[[name]], own[[name]], pooling, k)
      } else {
        added <- own[[name]][link$source] * link$weight^(1 + (name == "scale"))
        sum <- total[[name]] %||% numeric(pooling$size)
        replace(sum, link$target, sum[link$target] + added)
      }
    }
  }
  total
}

#' The blocked matrix `sum`, which may be `NULL`, with the matrix of pattern `k` added
#' @noRd
add_pattern <- function(sum, m, pooling, k) {
  link <- pooling$links[[k]]
  count <- length(pooling$shared)
  sum <- sum %||% c(pooling[c("shared", "own")], list(
    core = matrix(0, count, count), blocks = list(), sides = list()
  ))
  part <- function(rows, columns) {
    own <- m[link$source[rows], link$source[columns], drop = FALSE]
    if (all(link$weight == 1)) own else own * outer(link$weight[rows], link$weight[columns])
  }
  place <- match(link$target, pooling$shared)
  is_own <- is.na(place)
  place <- place[!is_own]
  sum$core[place, place] <- sum$core[place, place] + part(!is_own, !is_own)
  sum$blocks[[k]] <- part(is_own, is_own)
  sum$sides[[k]] <- matrix(0, sum(is_own), count)
  sum$sides[[k]][, place] <- part(is_own, !is_own)
  sum
}

#' The objective of a study, from one for each pattern
#' @param objectives List of functions of a pattern's coefficients.
#' @noRd
pooled_objective <- function(pooling, objectives) {
  force(objectives)
  function(theta) {
    pool_sums(pooling, function(k) objectives[[k]](linked_coefs(pooling$links[[k]], theta)))
  }
}

#' A root of the covariance of one pattern's coefficients
#' @param root Result of `blocked_root()`.
#' @noRd
pattern_root <- function(root, pooling, k) {
  link <- pooling$links[[k]]
  rows <- root_rows(root, k, link$target)
  if (pooling$is_lone) rows else linked_rows(link, rows)
}
