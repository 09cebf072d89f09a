# Cluster and Cox fits as tidy tables; see ?tidiers.

#' @exportS3Method generics::tidy
tidy.gpp_kppm <- function(x, ...) tidy.gpp_ppm(x, ...)

#' @exportS3Method generics::glance
glance.gpp_kppm <- function(x, ...) {
  check_no_dots(...)
  data.frame(nobs = x$X$n, as.list(x$clustpar))
}

#' @exportS3Method generics::augment
augment.gpp_kppm <- function(x, ...) augment.gpp_ppm(x$po, ...)
