# Chooses the internal basis of a trend, in which polynomials are centred and, if need be, the
# columns are orthogonal. `sample`, `data` and `strata` are as in model-settle.R.

#' @param how List. A `penalty` on the trend acts on the coefficients as users have them, so the
#'   basis may mix penalised columns only within a group. With `is_relative`, only the differences
#'   between the types matter, and the columns that cancel in those are left as they are.
#' @return List of the `terms`; the sparse matrices `to_user` and perhaps `whiten`; the `spatial`
#'   matrix that whitens a split's basis; and the `constant`, which adds 1 everywhere.
#' @noRd
choose_basis <- function(trend, sample, strata, data, how) {
  size <- length(trend$names)
  columns <- conditioned_columns(trend)
  design <- function(frames, stratum, factors = strata) {
    condensed_designs(trend, frames, stratum, factors, columns)
  }
  centred <- centre_polynomials(trend, sample, design)
  if (!suits_penalty(centred$map, trend, columns, how$penalty)) centred <- list(terms = trend$terms)
  sample$frame <- centred$frame %||% sample$frame
  trend$terms <- centred$terms
  found <- design(list(sample$frame), sample$stratum)
  x <- judged <- found$x[[1]]
  if (isTRUE(how$is_relative)) {
    judged <- design(list(sample$frame), sample$stratum, relative_strata(strata))$x[[1]]
  }
  basis <- list(terms = trend$terms)
  map <- centred$map %||% diag(length(columns))
  if (is.null(how$penalty) && is_ill_conditioned(judged)) {
    data <- known_data(trend, data)
    has <- if (length(data$stratum) > 0) {
      colSums(design(list(data$frame), data$stratum)$x[[1]] != 0) > 0
    }
    whiten <- whitening_map(judged, has %||% rep(TRUE, ncol(x)), nrow(sample$frame))
    x <- x %*% whiten
    map <- map %*% whiten
    basis$whiten <- in_identity(whiten, columns, size)
    basis$spatial <- spatial_whitening(trend, sample, data)
  }
  basis$to_user <- in_identity(map, columns, size)
  constant <- constant_coefs(x, found$ones)
  if (!is.null(constant)) basis$constant <- replace(numeric(size), columns, constant)
  if (is.null(constant) && length(columns) < size) basis$constant <- constant_term(trend, strata)
  basis
}

#' The `frame` and `stratum` of the data points at which no covariate is NA
#' @noRd
known_data <- function(trend, data) {
  frame <- settled_frame(trend, data$variables)
  is_known <- stats::complete.cases(frame)
  list(frame = frame[is_known, , drop = FALSE], stratum = data$stratum[is_known])
}

#' The strata, with each type's factors less the first's
#' @noRd
relative_strata <- function(strata) {
  strata$patterns <- lapply(strata$patterns, function(own) {
    if (!is.null(own$factors)) own$factors <- t(t(own$factors) - own$factors[1, ])
    own
  })
  strata
}

#' The columns that centring and whitening may mix
#' @noRd
conditioned_columns <- function(trend) {
  split <- trend$split
  if (is.null(split) || length(trend$names) <= most_conditioned) {
    return(seq_along(trend$names))
  }
  owner <- cpp_row_kinds(split$picks * rep(!split$codings$is_spatial, each = nrow(split$picks)))
  which(owner %in% owner[split$source > 1] | trend$assign == 0)
}

#' The identity matrix of this `size`, with `m` among the `columns`; sparse
#' @noRd
in_identity <- function(m, columns, size) {
  others <- setdiff(seq_len(size), columns)
  ones <- list(row = others, column = others, value = rep(1, length(others)))
  sparse_of_parts(list(placed_entries(m, columns), ones), size, size)
}

#' The designs at some model frames, in as few rows as keep all their cross-products
#' @param stratum Numeric: that of each row of the frames.
#' @return List of `x`, with a matrix for each frame; a column of `ones` likewise; and flags for the
#'   columns that are the `same` in the first and the last.
#' @noRd
condensed_designs <- function(trend, frames, stratum, strata, columns) {
  split <- trend$split
  is_same <- function(x) colSums(x[[1]] != x[[length(x)]]) == 0
  if (is.null(split)) {
    x <- lapply(frames, stats::model.matrix, object = trend$terms, contrasts.arg = trend$contrasts)
    return(list(x = lapply(x, unname), ones = rep(1, length(stratum)), same = is_same(x)))
  }
  bases <- lapply(frames, picked_columns, trend = trend, picks = split$basis)
  joint <- do.call(cbind, bases)
  members <- split_indices(stratum)
  roots <- lapply(members, function(rows) condensed(joint[rows, , drop = FALSE]))
  check_dense(sum(vapply(roots, nrow, 0)), length(columns))
  root <- do.call(rbind, roots)
  factors <- do.call(rbind, lapply(strata$patterns, function(own) {
    cbind(own$factors, 0)[, match(columns, own$columns, length(own$columns) + 1), drop = FALSE]
  }))[rep(unique(stratum), vapply(roots, nrow, 0)), , drop = FALSE]
  source <- split$source[columns]
  list(
    x = lapply(seq_along(frames) - 1, function(k) {
      root[, k * nrow(split$basis) + source, drop = FALSE] * factors
    }),
    ones = root[, 1], same = is_same(bases)[source]
  )
}

#' The places of each value, in the order in which the values first appear
#' @noRd
split_indices <- function(values) {
  code <- match(values, unique(values))
  unname(
    split(seq_along(values), structure(code, levels = seq_len(max(0, code)), class = "factor"))
  )
}

#' A matrix with the cross-product of `x`, and no more rows than columns
#' @noRd
condensed <- function(x) {
  if (nrow(x) <= ncol(x)) {
    return(x)
  }
  parts <- qr(x, LAPACK = TRUE)
  qr.R(parts)[, order(parts$pivot), drop = FALSE]
}

#' The `terms`; and if polynomials in them could be centred, the `map` and the sample's new `frame`
#' @param design Function of model frames and their strata, as `condensed_designs()`.
#' @noRd
centre_polynomials <- function(trend, sample, design) {
  plain <- list(terms = trend$terms)
  calls <- attr(trend$terms, "predvars")
  found <- lapply(as.list(calls)[-1], read_polynomial, sample$variables, trend$env)
  if (all(lengths(found) == 0)) {
    return(plain)
  }
  map <- centring_map(function(frames) design(frames, sample$stratum), sample$frame, found)
  for (k in which(lengths(found) > 0)) calls[[k + 1]] <- centred_call(found[[k]])
  attr(trend$terms, "predvars") <- calls
  frame <- settled_frame(trend, sample$variables)
  frame <- known_rows(list(frame = frame))$frame
  if (is.null(map) || nrow(frame) != nrow(sample$frame)) {
    return(plain)
  }
  x <- design(list(frame), sample$stratum)$x[[1]]
  if (qr(x, tol = 1e-12)$rank < ncol(x)) {
    plain
  } else {
    list(terms = trend$terms, map = map, frame = frame)
  }
}

#' The group of each column under a penalty, or 0 if it is spared
#'
#' The level of each type and each pattern is spared.
#' @param penalty String: `"group"` joins the columns of a term.
#' @noRd
penalty_groups <- function(trend, penalty, assign = trend$assign) {
  levels <- c(if (!is.null(trend$setting$types)) "marks", "id")
  labels <- attr(trend$terms, "term.labels")
  is_spared <- vapply(labels, function(label) all(all.vars(str2lang(label)) %in% levels), NA)
  groups <- if (identical(penalty, "group")) assign else seq_along(assign)
  groups * !c(TRUE, is_spared)[assign + 1]
}

suits_penalty <- function(map, trend, columns, penalty) {
  if (is.null(penalty) || is.null(map)) {
    return(TRUE)
  }
  groups <- penalty_groups(trend, penalty)[columns]
  at <- entries_of(map - diag(length(columns)))
  spared <- groups[at$row] == 0
  all(spared | (penalty == "group" & groups[at$row] == groups[at$column]))
}

# A column is nearly collinear if those before it leave less than this share of its length.
least_independence <- 1e-3

#' Whether some columns are nearly collinear, as x and x^2 are in map coordinates
#' @noRd
is_ill_conditioned <- function(x) {
  if (ncol(x) == 0) {
    return(FALSE)
  }
  parts <- qr(x, tol = 1e-13)
  r <- qr.R(parts)[seq_len(parts$rank), seq_len(parts$rank), drop = FALSE]
  any(abs(diag(r)) < least_independence * sqrt(colSums(r^2)))
}

#' The matrix that makes the columns of `x` orthogonal
#'
#' A column that the sample cannot tell from the others may still differ elsewhere, and one that
#' the data never have may need an infinite coefficient. Both are left as they are.
#' @param mixable Logical: the columns that the data have.
#' @param n Count: the rows that `x` stands for.
#' @noRd
whitening_map <- function(x, mixable, n = nrow(x)) {
  map <- diag(ncol(x))
  parts <- qr(x[, mixable, drop = FALSE], tol = 1e-13)
  kept <- which(mixable)[parts$pivot[seq_len(parts$rank)]]
  if (length(kept) > 0) {
    r <- qr.R(parts)[seq_along(kept), seq_along(kept), drop = FALSE]
    map[kept, kept] <- backsolve(r, diag(sqrt(n), length(kept)))
  }
  map
}

#' The same for the basis of a split, which mixes only what every stratum with points has
#' @noRd
spatial_whitening <- function(trend, sample, data) {
  if (is.null(trend$split)) {
    return(NULL)
  }
  basis <- function(frame) picked_columns(trend, frame, trend$split$basis)
  has <- rowsum(1 * (basis(data$frame) != 0), data$stratum) > 0
  map <- whitening_map(basis(sample$frame), colSums(!has) == 0)
  map[1, 1] <- 1
  map
}

#' The coefficients of `x` that give `ones`, or `NULL`
#' @noRd
constant_coefs <- function(x, ones) {
  if (ncol(x) == 0) {
    return(NULL)
  }
  parts <- qr(x, tol = 1e-11)
  if (max(abs(qr.resid(parts, ones))) < 1e-6 * max(abs(ones))) {
    zapsmall(or_zero(qr.coef(parts, ones)))
  }
}

#' The same from a term whose columns add up to 1 in every stratum
#' @noRd
constant_term <- function(trend, strata) {
  for (term in setdiff(trend$assign, trend$assign[trend$split$source > 1])) {
    coefs <- 1 * (trend$assign == term)
    sums <- lapply(strata$patterns, function(own) own$factors %*% coefs[own$columns])
    if (all(unlist(sums) == 1)) {
      return(coefs)
    }
  }
  NULL
}
