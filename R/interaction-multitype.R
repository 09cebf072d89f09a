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
#' @param radii,iradii One interaction distance for all pairs of types, or a
#'   symmetric matrix in which `NA` switches a pair off. A hierarchical model may
#'   give just one triangle. Types whose distances agree are integrated together,
#'   so one distance is much the quickest when types are many.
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

multitype_terms <- function(par, setting) {
  c(
    if (is.matrix(par$hradii)) {
      list(term_spec("hard_core", hc = or_zero(par$hradii)))
    },
    pair_terms("multi_strauss", par)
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
    coefs = pair_coefs, interpret = pair_strengths, pairs = type_pairs, roles = multitype_roles,
    marks = function(par) "types", hierarchy = function(par) par$archy,
    stable = function(par, theta) all(theta[must_repel(par)] <= 0, theta < Inf),
    limits = function(par) {
      list(lower = -Inf, upper = ifelse(must_repel(par), 0, Inf))
    },
    hard_core = multitype_hard_core,
    cifs = cifs
  )
}

with_gamma_matrix <- function(interaction, gamma) {
  par <- with_matrices(interaction$components[[1]]$par, NROW(gamma))
  interaction$components[[1]]$par <- par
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
