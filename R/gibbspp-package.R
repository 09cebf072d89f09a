#' @keywords internal
#' @useDynLib gibbspp, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom rlang %||%
"_PACKAGE"

# Stamped on every object that users may store; see docs/architecture.md.
format_version <- 1L
