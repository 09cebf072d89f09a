# The matrices of distances that multitype interactions take, and their pairs of types.

#' Undo the older order of arguments, in which the types came first
#' @noRd
types_last <- function(...) {
  given <- list(...)
  is_number <- is.numeric(given$types) && length(given$types) == 1 && length(given[[1]]) > 1
  if (is.matrix(given[[1]]) || !(is.matrix(given$types) || is_number)) {
    return(given)
  }
  stats::setNames(c(given[-1], given[1]), names(given))
}

#' @param iradii,hradii Matrix, or `FALSE` where the model has no such part.
#' @noRd
multitype <- function(family, iradii, hradii, types, ...) {
  new_interaction(family, iradii = iradii, hradii = hradii, types = types, ...)
}

check_type_matrix <- function(m, arg, triangle) {
  if (!is.matrix(m) && is.numeric(m) && length(m) == 1) {
    return(check_positive(m, arg))
  }
  if (!is_square_of_numbers(m)) fail_argument(m, arg, "one distance, or a square matrix of them")
  if (any(m < 0 | is.infinite(m), na.rm = TRUE)) {
    fail("{.arg {arg}} must hold finite distances of at least 0, or NA.")
  }
  m[] <- ifelse(m == 0, NA_real_, m)
  if (triangle) m[] <- ifelse(is.na(m), t(m), m)
  check_symmetric(m, arg)
}

is_square_of_numbers <- function(m) {
  is.matrix(m) && nrow(m) == ncol(m) && (is.numeric(m) || all(is.na(m)))
}

check_symmetric <- function(m, arg) {
  odd <- which(is.na(m) != is.na(t(m)) | m != t(m), arr.ind = TRUE)
  if (nrow(odd) > 0) {
    at <- odd[1, ]
    fail(sprintf(
      "{.arg {arg}} must be symmetric, but [%d, %d] is %s and [%d, %d] is %s.",
      at[1], at[2], m[at[1], at[2]], at[2], at[1], m[at[2], at[1]]
    ))
  }
  m
}

check_multitype <- function(par, triangle) {
  if (!isFALSE(par$iradii)) {
    arg <- if (isFALSE(par$hradii)) "radii" else "iradii"
    par$iradii <- check_type_matrix(par$iradii, arg, triangle)
  }
  if (!isFALSE(par$hradii) && !is.null(par$hradii)) {
    par$hradii <- check_type_matrix(par$hradii, "hradii", triangle)
  }
  par <- with_named_types(par)
  if (is.numeric(par$hradii) && is.numeric(par$iradii) &&
    any(par$hradii >= par$iradii, na.rm = TRUE)) {
    fail("Each of {.arg iradii} must exceed its hard core.", "hard_core")
  }
  par
}

#' The parameters, with the `types` that the matrices name if none are given
#' @noRd
with_named_types <- function(par) {
  matrices <- Filter(is.matrix, par[c("iradii", "hradii")])
  named <- Filter(Negate(is.null), lapply(matrices, rownames))
  types <- par$types %||% if (length(named) > 0) named[[1]]
  if (!is.null(types)) par$types <- as.character(types)
  sizes <- c(vapply(matrices, nrow, 0), if (!is.null(types)) length(types))
  if (length(unique(sizes)) > 1) {
    fail("The matrices and {.arg types} differ in size: {sizes}.")
  }
  par
}

#' The positions in `own` of the pattern's types
#' @noRd
match_types <- function(own, types, arg) {
  if (length(own) != length(types) || !setequal(own, types)) {
    fail("{.arg {arg}} has the types {.val {own}}, but the pattern has
      {.val {types}}.")
  }
  match(types, own)
}

#' One value for each type, in the order of `types`
#' @noRd
by_type <- function(values, types, arg) {
  if (!is.null(names(values)) && length(values) > 1) {
    return(unname(values[match_types(names(values), types, arg)]))
  }
  if (!length(values) %in% c(1, length(types))) {
    fail("{.arg {arg}} has {length(values)} values, for {length(types)} types.")
  }
  rep(unname(values), length.out = length(types))
}

need_types <- function(setting) {
  setting$types %||% fail("A multitype interaction needs a pattern whose marks are a factor.")
}

#' The parameters, with a matrix in place of one distance for all pairs
#' @noRd
with_matrices <- function(par, count) {
  for (name in c("iradii", "hradii")) {
    if (is.numeric(par[[name]]) && !is.matrix(par[[name]])) {
      par[[name]] <- matrix(par[[name]], count, count)
    }
  }
  par
}

# Puts the matrices in the order of the pattern's types.
prepare_multitype <- function(par, setting, X) {
  types <- need_types(setting)
  par <- with_matrices(par, length(types))
  own <- par$types %||% types
  order <- match_types(own, types, "interaction")
  for (name in names(Filter(is.matrix, par))) {
    if (nrow(par[[name]]) != length(types)) {
      fail("{.arg {name}} has {nrow(par[[name]])} rows, but the pattern has
        {length(types)} types.")
    }
    par[[name]] <- unname(par[[name]][order, order, drop = FALSE])
  }
  par$hradii <- par$hradii %||% estimate_hard_cores(X)
  par$types <- types
  if ("archy" %in% names(par)) {
    archy <- par$archy %||% own
    par$archy <- if (is.numeric(archy)) own[archy] else as.character(archy)
    match_types(par$archy, types, "archy")
  }
  check_multitype(par, FALSE)
}

estimate_hard_cores <- function(X) {
  if (is.null(X)) fail("Give {.arg hradii}: there are no data to estimate it.")
  smallest_distance(X, "hradii")
  counts <- tabulate(X$marks, nlevels(X$marks))
  least <- vapply(seq_along(counts), function(k) {
    own <- as.integer(X$marks) == k
    distance <- rep(Inf, X$n)
    if (counts[k] > 0 && !all(own)) distance[!own] <- nncross(X[!own], X[own], what = "dist")
    if (counts[k] > 1) distance[own] <- nndist(X[own])
    -cpp_group_maxima(-distance, X$marks, length(counts))
  }, as.double(counts))
  n <- outer(counts, counts, `+`) - diag(counts, length(counts))
  cores <- pmin(least, t(least)) * n / (n + 1)
  replace(cores, !is.finite(cores), NA)
}

#' The number of each pair's coefficient, or 0
#' @noRd
pair_columns <- function(par) {
  if (!is.matrix(par$iradii)) {
    return(matrix(0, 0, 0))
  }
  used <- upper.tri(par$iradii, diag = TRUE) & !is.na(par$iradii)
  columns <- 0 * used
  columns[used] <- seq_len(sum(used))
  pmax(columns, t(columns))
}

pair_names <- function(par, between, prefix) {
  columns <- pair_columns(par)
  used <- upper.tri(columns, diag = TRUE) & columns > 0
  types <- par$types %||% seq_len(nrow(columns))
  sprintf(
    "%s%s%s%s", prefix, types[row(used)[used]], between, types[col(used)[used]]
  )
}

pair_coefs <- function(par) pair_names(par, "x", "mark")

pair_strengths <- function(par, theta) {
  stats::setNames(exp(theta), sprintf("%s]", pair_names(par, ",", "gamma[")))
}

#' The `pairs` of a family; in a hierarchy the earlier type is `from`
#' @noRd
type_pairs <- function(par) {
  columns <- pair_columns(par)
  used <- upper.tri(columns, diag = TRUE) & columns > 0
  ends <- cbind(par$types[row(used)[used]], par$types[col(used)[used]])
  swapped <- match(ends[, 1], par$archy %||% par$types) > match(ends[, 2], par$archy %||% par$types)
  ends[swapped, ] <- ends[swapped, 2:1]
  list(
    from = ends[, 1], to = ends[, 2], range = as.double(par$iradii[used]),
    weight = rep(1, sum(used))
  )
}

#' The term for the pairs that are switched on, in a list; or `NULL`
#'
#' If most are on, at one radius, the others are counted too and then ignored. All the types then
#' see the same, and are integrated together.
#' @noRd
pair_terms <- function(kind, par, ...) {
  columns <- pair_columns(par)
  if (!any(columns > 0)) {
    return(NULL)
  }
  radii <- or_zero(par$iradii)
  if (mean(columns > 0) >= 1 / 2 && all(radii[columns > 0] == max(radii))) radii[] <- max(radii)
  list(term_spec(kind, radii = radii, columns = columns, ...))
}

multitype_roles <- c(iradii = "radius", hradii = "hard core")
