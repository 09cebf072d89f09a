# The fronts of clusterfit(), each for one model and one summary.

#' `clusterfit()`, with the name that the caller gave the data
#' @param .data Expression.
#' @noRd
front_fit <- function(.data, ...) {
  fit <- clusterfit(...)
  fit$info$dataname <- data_label(.data)
  fit
}

#' @rdname clusterfit
#' @export
thomas.estK <- function(X, startpar = NULL, lambda = NULL, q = 1 / 4, p = 2, rmin = NULL,
                        rmax = NULL, ...) {
  front_fit(substitute(X), X, "Thomas", lambda, ...,
    q = q, p = p, rmin = rmin, rmax = rmax, statistic = "K"
  )
}

#' @rdname clusterfit
#' @export
thomas.estpcf <- function(X, startpar = NULL, lambda = NULL, q = 1 / 4, p = 2, rmin = NULL,
                          rmax = NULL, ..., pcfargs = list()) {
  front_fit(substitute(X), X, "Thomas", lambda, ...,
    q = q, p = p, rmin = rmin, rmax = rmax, statistic = "pcf", statargs = pcfargs
  )
}

#' @rdname clusterfit
#' @export
matclust.estK <- function(X, startpar = NULL, lambda = NULL, q = 1 / 4, p = 2, rmin = NULL,
                          rmax = NULL, ...) {
  front_fit(substitute(X), X, "MatClust", lambda, ...,
    q = q, p = p, rmin = rmin, rmax = rmax, statistic = "K"
  )
}

#' @rdname clusterfit
#' @export
matclust.estpcf <- function(X, startpar = NULL, lambda = NULL, q = 1 / 4, p = 2, rmin = NULL,
                            rmax = NULL, ..., pcfargs = list()) {
  front_fit(substitute(X), X, "MatClust", lambda, ...,
    q = q, p = p, rmin = rmin, rmax = rmax, statistic = "pcf", statargs = pcfargs
  )
}

#' @rdname clusterfit
#' @export
cauchy.estK <- function(X, startpar = NULL, lambda = NULL, q = 1 / 4, p = 2, rmin = NULL,
                        rmax = NULL, ...) {
  front_fit(substitute(X), X, "Cauchy", lambda, ...,
    q = q, p = p, rmin = rmin, rmax = rmax, statistic = "K"
  )
}

#' @rdname clusterfit
#' @export
cauchy.estpcf <- function(X, startpar = NULL, lambda = NULL, q = 1 / 4, p = 2, rmin = NULL,
                          rmax = NULL, ..., pcfargs = list()) {
  front_fit(substitute(X), X, "Cauchy", lambda, ...,
    q = q, p = p, rmin = rmin, rmax = rmax, statistic = "pcf", statargs = pcfargs
  )
}

#' @rdname clusterfit
#' @export
vargamma.estK <- function(X, startpar = NULL, nu = -1 / 4, lambda = NULL, q = 1 / 4, p = 2,
                          rmin = NULL, rmax = NULL, ...) {
  front_fit(substitute(X), X, "VarGamma", lambda, ...,
    nu = nu, q = q, p = p, rmin = rmin, rmax = rmax, statistic = "K"
  )
}

#' @rdname clusterfit
#' @export
vargamma.estpcf <- function(X, startpar = NULL, nu = -1 / 4, lambda = NULL, q = 1 / 4, p = 2,
                            rmin = NULL, rmax = NULL, ..., pcfargs = list()) {
  front_fit(substitute(X), X, "VarGamma", lambda, ...,
    nu = nu, q = q, p = p, rmin = rmin, rmax = rmax, statistic = "pcf", statargs = pcfargs
  )
}

#' @rdname clusterfit
#' @export
lgcp.estK <- function(X, startpar = NULL, covmodel = NULL, lambda = NULL, q = 1 / 4, p = 2,
                      rmin = NULL, rmax = NULL, ...) {
  front_fit(substitute(X), X, "LGCP", lambda, ...,
    covmodel = covmodel, q = q, p = p, rmin = rmin, rmax = rmax, statistic = "K"
  )
}

#' @rdname clusterfit
#' @export
lgcp.estpcf <- function(X, startpar = NULL, covmodel = NULL, lambda = NULL, q = 1 / 4, p = 2,
                        rmin = NULL, rmax = NULL, ..., pcfargs = list()) {
  front_fit(substitute(X), X, "LGCP", lambda, ...,
    covmodel = covmodel, q = q, p = p, rmin = rmin, rmax = rmax, statistic = "pcf",
    statargs = pcfargs
  )
}
