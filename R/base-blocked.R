# Symmetric matrices over the coefficients of several patterns. Each pattern has its `own`, which
# meet only each other and the `shared` ones. So the matrix is a `core` for the shared, and for each
# pattern a square of `blocks` and a strip of `sides`, own by shared. Eliminating the blocks one by
# one makes the cost linear in the patterns.
#
# These functions also take a plain matrix, in which all are shared.

as_blocked <- function(m) {
  if (!is.matrix(m)) {
    return(m)
  }
  list(core = m, shared = seq_len(nrow(m)), own = list(), blocks = list(), sides = list())
}

blocked_diagonal <- function(m) {
  m <- as_blocked(m)
  values <- c(diag(m$core), unlist(lapply(m$blocks, diag)))
  values[order(c(m$shared, unlist(m$own)))]
}

is_finite_blocked <- function(m) {
  m <- as_blocked(m)
  is.finite(sum(m$core, vapply(m$blocks, sum, 0)))
}

#' The sum of `a` and `factor` times `b`, which has the same blocks
#' @noRd
add_blocked <- function(a, b, factor = 1) {
  add <- function(x, y) x + factor * y
  if (is.matrix(a)) {
    return(add(a, b))
  }
  a$core <- add(a$core, b$core)
  for (part in c("blocks", "sides")) a[[part]] <- Map(add, a[[part]], b[[part]])
  a
}

#' The sum of `m` and a sparse matrix, whose entries lie in the core or on the diagonal
#' @noRd
add_sparse <- function(m, x) {
  if (length(x$value) == 0) {
    return(m)
  }
  entries <- entries_of(x)
  add_among <- function(square, columns) {
    at <- cbind(match(entries$row, columns), match(entries$column, columns))
    there <- which(!is.na(at[, 1]))
    at <- at[there, , drop = FALSE]
    replace(square, at, square[at] + entries$value[there])
  }
  if (is.matrix(m)) {
    return(add_among(m, seq_len(nrow(m))))
  }
  m$core <- add_among(m$core, m$shared)
  if (!all(entries$row %in% m$shared)) m$blocks <- Map(add_among, m$blocks, m$own)
  m
}

#' The matrix among the `kept` coefficients, which keep their numbers
#' @param kept Logical.
#' @noRd
blocked_part <- function(m, kept) {
  m <- as_blocked(m)
  shared <- kept[m$shared]
  own <- lapply(m$own, function(columns) kept[columns])
  list(
    core = if (all(shared)) m$core else m$core[shared, shared, drop = FALSE],
    shared = m$shared[shared], own = Map(`[`, m$own, own),
    blocks = Map(function(block, k) block[k, k, drop = FALSE], m$blocks, own),
    sides = Map(function(side, k) side[k, shared, drop = FALSE], m$sides, own)
  )
}

#' The matrix among the `free` coefficients, with its blocks eliminated
#' @return Its `core` is what they leave of the core. Its `blocks` are roots of their inverses, and
#'   its `sides` have been multiplied by those.
#' @noRd
eliminate_blocks <- function(m, free) {
  m <- blocked_part(m, free)
  if (length(m$own) > 0) {
    m$blocks <- lapply(m$blocks, inverse_root)
    m$sides <- Map(crossprod, m$blocks, m$sides)
    m$core <- m$core - cross_product(do.call(rbind, m$sides))
  }
  m
}

#' The solution of `m %*% x = b` among the `free` coefficients, with 0 for the others
#' @param solve_core Function of a matrix, a vector and the coefficients that they are for.
#' @noRd
solve_blocked <- function(m, b, free, solve_core = function(m, b, columns) solve_positive(m, b)) {
  m <- eliminate_blocks(m, free)
  own <- Map(function(root, columns) crossprod(root, b[columns]), m$blocks, m$own)
  left <- b[m$shared] - drop(Reduce(`+`, Map(crossprod, m$sides, own), 0))
  shared <- solve_core(m$core, left, m$shared)
  own <- Map(function(root, u, side) root %*% (u - side %*% shared), m$blocks, own, m$sides)
  replace(numeric(length(b)), c(m$shared, unlist(m$own)), c(shared, unlist(own)))
}

#' A root of the inverse among the `free` coefficients
#'
#' Each pattern has columns of its own, which its `blocks` hold. The other columns are the `core`
#' in the shared rows, and `sides` in the own.
#' @noRd
blocked_root <- function(m, free) {
  root <- eliminate_blocks(m, free)
  root$core <- inverse_root(root$core)
  root$sides <- Map(function(own, side) -own %*% product(side, root$core), root$blocks, root$sides)
  c(root, list(size = length(free)))
}

#' A root's columns that the patterns share, with a row for every coefficient
#' @noRd
shared_columns <- function(root) {
  columns <- matrix(0, root$size, ncol(root$core))
  columns[c(root$shared, unlist(root$own)), ] <- do.call(rbind, c(list(root$core), root$sides))
  columns
}

dense_root <- function(root) {
  own <- unlist(root$own)
  check_dense(root$size, length(own) + ncol(root$core))
  columns <- matrix(0, root$size, length(own))
  for (k in seq_along(root$own)) {
    columns[root$own[[k]], match(root$own[[k]], own)] <- root$blocks[[k]]
  }
  cbind(columns, shared_columns(root))
}

#' The root's rows for some coefficients of one pattern: its own columns, and then the shared
#' @param pattern Count.
#' @noRd
root_rows <- function(root, pattern, coefficients) {
  rows <- root$core
  known <- root$shared
  if (length(root$own) > 0) {
    own <- root$blocks[[pattern]]
    rows <- rbind(cbind(matrix(0, nrow(rows), ncol(own)), rows), cbind(own, root$sides[[pattern]]))
    known <- c(known, root$own[[pattern]])
  }
  place <- match(coefficients, known)
  found <- matrix(0, length(place), ncol(rows))
  found[!is.na(place), ] <- rows[place[!is.na(place)], ]
  found
}

#' `t(root) %*% m %*% root`, with the same blocks as the root
#' @noRd
whiten_blocked <- function(m, root) {
  m <- blocked_part(m, seq_len(root$size) %in% c(root$shared, unlist(root$own)))
  core <- product(m$core, root$core)
  if (length(m$own) > 0) {
    stacked <- function(parts) do.call(rbind, parts)
    own <- Map(function(block, side, lift) {
      block %*% lift + product(side, root$core)
    }, m$blocks, m$sides, root$sides)
    core <- core + cross_product(stacked(m$sides), stacked(root$sides))
    from_own <- cross_product(stacked(root$sides), stacked(own))
    m$sides <- Map(crossprod, root$blocks, own)
    m$blocks <- Map(function(block, w) crossprod(w, block %*% w), m$blocks, root$blocks)
  }
  m$core <- cross_product(root$core, core) + if (length(m$own) > 0) from_own else 0
  m
}

#' Rows and columns of `root %*% inner %*% t(root)`, as a dense matrix
#' @param inner Matrix with the same blocks as the root, or `NULL` for the identity.
#' @param wanted Integer: the coefficients.
#' @noRd
colour_blocked <- function(root, inner = NULL, wanted = seq_len(root$size)) {
  check_dense(length(wanted), length(wanted))
  left <- shared_columns(root)[wanted, , drop = FALSE]
  right <- if (is.null(inner)) left else product(left, inner$core)
  places <- lapply(root$own, match, wanted)
  blocks <- Map(function(w, place) w[!is.na(place), , drop = FALSE], root$blocks, places)
  places <- lapply(places, function(place) place[!is.na(place)])
  if (!is.null(inner) && length(unlist(places)) > 0) {
    mixed <- 0 * left
    mixed[unlist(places), ] <- do.call(rbind, Map(`%*%`, blocks, inner$sides))
    right <- cbind(right + mixed, left)
    left <- cbind(left, mixed)
  }
  whole <- product(left, t(right))
  for (k in which(lengths(places) > 0)) {
    own <- if (is.null(inner)) blocks[[k]] else blocks[[k]] %*% inner$blocks[[k]]
    whole[places[[k]], places[[k]]] <- whole[places[[k]], places[[k]]] +
      tcrossprod(own, blocks[[k]])
  }
  whole
}

is_positive_blocked <- function(m) {
  m <- as_blocked(m)
  everything <- rep(TRUE, max(0, m$shared, unlist(m$own)))
  all(vapply(m$blocks, is_positive_definite, NA)) &&
    is_positive_definite(eliminate_blocks(m, everything)$core)
}

#' The columns that are combinations of earlier ones
#' @param order Integer: the coefficients to look at, from the first to the last.
#' @inheritParams aliased_columns
#' @return Logical.
#' @noRd
blocked_aliases <- function(m, order, scale = blocked_diagonal(m)) {
  found <- blocked_null(m, order, scale)
  shared <- attr(found$null, "columns")
  # The blocks come first in the elimination, but may come later in the order.
  if (length(as_blocked(m)$own) > 0) {
    is_mixed <- colSums(found$null != 0) > 1
    mixed <- found$null[, is_mixed, drop = FALSE] * sqrt(pmax(scale, 1e-300))
    shared <- c(shared[!is_mixed], last_entries(mixed, match(seq_along(scale), order)))
  }
  seq_along(scale) %in% c(found$own, shared)
}

#' The patterns' `own` columns that repeat others of their own, and the `null` vectors of the rest
#' @inheritParams blocked_aliases
#' @param cancelled Numeric: as for `alias_factor()`.
#' @noRd
blocked_null <- function(m, order, scale = blocked_diagonal(m),
                         cancelled = scale - blocked_diagonal(m)) {
  m <- as_blocked(m)
  rank <- match(seq_along(scale), order)
  factor_of <- function(square, columns) {
    by <- order(rank[columns], na.last = NA)
    columns <- columns[by]
    found <- alias_factor(square[by, by, drop = FALSE], scale[columns], cancelled[columns])
    c(found, list(columns = columns))
  }
  own <- unlist(Map(function(block, columns) {
    found <- factor_of(block, columns)
    found$columns[found$skipped]
  }, m$blocks, m$own))
  rest <- eliminate_blocks(m, !is.na(rank) & !seq_along(rank) %in% own)
  list(own = own, null = null_vectors(rest, factor_of(rest$core, rest$shared), length(rank)))
}

#' @param rest Result of `eliminate_blocks()`.
#' @param core Result of `cpp_cholesky()` for its core, with the `columns` in their order there.
#' @return Matrix with `size` rows, and a column for each of the skipped `columns`.
#' @noRd
null_vectors <- function(rest, core, size) {
  skipped <- which(core$skipped)
  null <- matrix(0, size, length(skipped))
  if (length(skipped) > 0) {
    units <- outer(seq_along(core$columns), skipped, `==`) + 0
    null[core$columns, ] <- backsolve(core$factor, units)
    shared <- null[rest$shared, , drop = FALSE]
    own <- Map(function(root, side) -root %*% (side %*% shared), rest$blocks, rest$sides)
    if (length(own) > 0) null[unlist(rest$own), ] <- do.call(rbind, own)
  }
  structure(null, columns = core$columns[skipped])
}

#' The rows in which the combinations of some columns can end
#' @param rank Numeric: each row's place in the order.
#' @noRd
last_entries <- function(columns, rank) {
  least_share <- 1e-6
  last <- integer()
  while (ncol(columns) > 0) {
    columns <- columns / rep(apply(abs(columns), 2, max), each = nrow(columns))
    present <- which(rowSums(abs(columns) > least_share) > 0)
    row <- present[which.max(rank[present])]
    k <- which.max(abs(columns[row, ]))
    columns <- columns[, -k, drop = FALSE] - outer(columns[, k], columns[row, -k] / columns[row, k])
    last <- c(last, row)
  }
  last
}
