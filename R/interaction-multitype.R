#' Multitype Strauss and hard core interactions
#'
#' Distances and strengths that depend on the types of both points.
#'
#' A pair of types \eqn{i} and \eqn{j} at distance \eqn{d} multiplies the
#' density by 0 if \eqn{d < h_{ij}}, by \eqn{\gamma_{ij}} if
#' \eqn{h_{ij} \le d \le r_{ij}}, and otherwise by 1. The coefficients are the
#' \eqn{\log \gamma_{ij}}. The process exists if every \eqn{\gamma_{ij} \le 1},
#' or if every type has a hard core with itself.
#'
#' In the hierarchical versions the first type in `archy` is a process on its
#' own, the second is a process given the first, and so on. A type is blind to
#' the types after it. In a [Hybrid()] that holds for all the components, so
#' that the fitted model is one that can be simulated. Attraction between
#' different types is then always valid.
#'
#' The types may also come first, as in `MultiStrauss(types, radii)`.
#'
#' @param radii,iradii Symmetric matrix of interaction distances. `NA` switches
#'   a pair off. A hierarchical model may give just one triangle.
#' @param hradii The same, of hard core distances. `NULL` estimates each as
#'   \eqn{n/(n+1)} times the smallest distance between the \eqn{n} points of
#'   the two types.
#' @param types Character: the types, in the order of the matrices. By default,
#'   their row names or else the levels of the marks.
#' @param archy The types or their numbers, from the first in the hierarchy to
#'   the last. By default, in the order of `types`.
#' @return An interaction, for [ppm()].
#' @references Hogmander, H. and Sarkka, A. (1999) Multitype spatial point
#'   patterns with hierarchical interactions. *Biometrics* 55, 1051-1058.
#'
#'   Baddeley, A. and Turner, R. (2000) Practical maximum pseudolikelihood for
#'   spatial point patterns. *Australian and New Zealand Journal of Statistics*
#'   42, 283-322, section 8.
#' @family interactions
#' @examplesIf requireNamespace("spatstat.data", quietly = TRUE)
#' ants <- load_example("ants")
#' r <- matrix(90, 2, 2)
#' ppm(ants ~ marks, MultiStraussHard(r), correction = "none")
#' ppm(ants ~ marks, HierStrauss(r, archy = c("Messor", "Cataglyphis")))
#' @export
MultiStrauss <- function(radii, types = NULL) {
  given <- types_last(radii = if (!missing(radii)) radii, types = types)
  multitype("multi", given$radii, FALSE, given$types)
}

#' @rdname MultiStrauss
#' @export
MultiHard <- function(hradii = NULL, types = NULL) {
  given <- types_last(hradii = hradii, types = types)
  multitype("multi", FALSE, given$hradii, given$types)
}

#' @rdname MultiStrauss
#' @export
MultiStraussHard <- function(iradii, hradii = NULL, types = NULL) {
  given <- types_last(iradii = iradii, hradii = hradii, types = types)
  multitype("multi", given$iradii, given$hradii, given$types)
}

#' @rdname MultiStrauss
#' @export
HierStrauss <- function(radii, types = NULL, archy = NULL) {
  multitype("hier", radii, FALSE, types, archy = archy)
}

#' @rdname MultiStrauss
#' @export
HierHard <- function(hradii = NULL, types = NULL, archy = NULL) {
  multitype("hier", FALSE, hradii, types, archy = archy)
}

#' @rdname MultiStrauss
#' @export
HierStraussHard <- function(iradii, hradii = NULL, types = NULL, archy = NULL) {
  multitype("hier", iradii, hradii, types, archy = archy)
}

#' Undo the older order of arguments, in which the types came first
#' @noRd
types_last <- function(...) {
  given <- list(...)
  if (is.matrix(given[[1]]) || !is.matrix(given$types)) {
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
  if (!is.matrix(m) || nrow(m) != ncol(m) || !(is.numeric(m) || all(is.na(m)))) {
    fail_argument(m, arg, "a square matrix of distances")
  }
  if (any(m < 0 | is.infinite(m), na.rm = TRUE)) {
    fail("{.arg {arg}} must hold finite distances of at least 0, or NA.")
  }
  m[] <- ifelse(m == 0, NA_real_, m)
  if (triangle) m[] <- ifelse(is.na(m), t(m), m)
  check_symmetric(m, arg)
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
  matrices <- Filter(is.matrix, par[c("iradii", "hradii")])
  named <- Filter(Negate(is.null), lapply(matrices, rownames))
  types <- par$types %||% if (length(named) > 0) named[[1]]
  if (!is.null(types)) par$types <- as.character(types)
  sizes <- c(vapply(matrices, nrow, 0), if (!is.null(types)) length(types))
  if (length(unique(sizes)) > 1) {
    fail("The matrices and {.arg types} differ in size: {sizes}.")
  }
  if (length(matrices) == 2 && any(par$hradii >= par$iradii, na.rm = TRUE)) {
    fail("Each of {.arg iradii} must exceed its hard core.", "hard_core")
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

# Puts the matrices in the order of the pattern's types.
prepare_multitype <- function(par, setting, X) {
  types <- setting$types
  if (is.null(types)) {
    fail("A multitype interaction needs a pattern whose marks are a factor.")
  }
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
  parts <- unclass(split(X))
  cores <- matrix(NA_real_, length(parts), length(parts))
  for (i in seq_along(parts)) {
    for (j in seq_len(i)) {
      A <- parts[[i]]
      B <- parts[[j]]
      n <- A$n + (i != j) * B$n
      if (min(A$n, B$n) == 0 || n < 2) next
      least <- min(if (i == j) nndist(A) else nncross(A, B, what = "dist"))
      cores[i, j] <- cores[j, i] <- least * n / (n + 1)
    }
  }
  cores
}

#' The number of each pair's coefficient, or 0
#' @noRd
pair_columns <- function(par) {
  if (isFALSE(par$iradii)) {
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

multitype_terms <- function(par, setting) {
  columns <- pair_columns(par)
  c(
    if (is.matrix(par$hradii)) {
      list(term_spec("hard_core", hc = or_zero(par$hradii)))
    },
    if (any(columns > 0)) {
      list(term_spec("multi_strauss",
        radii = or_zero(par$iradii), columns = columns
      ))
    }
  )
}

multitype_hard_core <- function(par, theta) {
  cores <- if (is.matrix(par$hradii)) or_zero(par$hradii) else 0
  if (isFALSE(par$iradii)) {
    return(cores)
  }
  empty <- c(FALSE, theta == -Inf)[pair_columns(par) + 1]
  pmax(or_zero(par$iradii) * empty, cores)
}

# In a hierarchy, an earlier type is only a covariate to a later one.
must_repel <- function(par) {
  columns <- pair_columns(par)
  !"archy" %in% names(par) | seq_len(max(0, columns)) %in% diag(columns)
}

multitype_family <- function(title, triangle, cifs) {
  new_family(title,
    terms = multitype_terms,
    reach = function(par) {
      if (is.null(par$hradii) && isFALSE(par$iradii)) {
        return(NA_real_)
      }
      max(0, par$iradii, par$hradii, na.rm = TRUE)
    },
    check = function(par) check_multitype(par, triangle),
    prepare = prepare_multitype,
    coefs = function(par) pair_names(par, "x", "mark"),
    interpret = function(par, theta) {
      stats::setNames(exp(theta), sprintf("%s]", pair_names(par, ",", "gamma[")))
    },
    stable = function(par, theta) all(theta[must_repel(par)] <= 0, theta < Inf),
    limits = function(par) {
      list(lower = -Inf, upper = ifelse(must_repel(par), 0, Inf))
    },
    hard_core = multitype_hard_core,
    cifs = cifs
  )
}

with_gamma_matrix <- function(interaction, gamma) {
  par <- interaction$components[[1]]$par
  if (!identical(dim(gamma), dim(par$iradii))) {
    fail_argument(gamma, "gamma", "a matrix the size of the radii")
  }
  if ("archy" %in% names(par)) gamma[] <- ifelse(is.na(gamma), t(gamma), gamma)
  used <- upper.tri(gamma, diag = TRUE) & !is.na(par$iradii)
  gamma <- check_symmetric(gamma, "gamma")[used]
  with_coef(interaction, log_strength(ifelse(is.na(gamma), 1, gamma), "gamma"))
}

family_multi <- function() {
  multitype_family("multitype", FALSE, list(
    straussm = function(gamma, radii) {
      with_gamma_matrix(MultiStrauss(radii), gamma)
    },
    multihard = function(hradii) with_coef(MultiHard(hradii)),
    straushm = function(gamma, iradii, hradii) {
      with_gamma_matrix(MultiStraussHard(iradii, hradii), gamma)
    }
  ))
}

family_hier <- function() {
  multitype_family("hierarchical", TRUE, list(
    hierstrauss = function(gamma, radii, archy = NULL) {
      with_gamma_matrix(HierStrauss(radii, archy = archy), gamma)
    },
    hierhard = function(hradii, archy = NULL) {
      with_coef(HierHard(hradii, archy = archy))
    },
    hierstraush = function(gamma, iradii, hradii, archy = NULL) {
      with_gamma_matrix(HierStraussHard(iradii, hradii, archy = archy), gamma)
    }
  ))
}
