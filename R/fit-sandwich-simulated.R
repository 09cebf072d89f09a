# A second opinion on a sandwich that is not positive definite, from simulations of the fit.
#
# A small clustered pattern may lack the lone points and pairs that carry most of the variance, so
# its own sums are too small even in the directions in which they are positive. The simulations have
# their share of those.

# The sums are averaged over this many patterns.
sandwich_simulations <- 40

# Each chain runs from the data for this many steps a point. A fixed length bounds the cost, even of
# a model that would run away.
sandwich_sweeps <- 100

# Beyond this many points the data's own sums lack little, and the chains would take seconds.
most_simulated_points <- 1000

#' The parts of a fallback, raised in each direction in which the simulated sandwich is larger
#' @param parts Result of `sandwich_parts()`, for one pattern.
#' @noRd
with_simulated_variance <- function(parts, fit) {
  terms <- if (fit$spec$X$n <= most_simulated_points) simulated_terms(fit)
  whitened <- lapply(terms, function(m) whiten_blocked(m, parts$root)$core)
  if (is.null(terms) || !is_positive_definite(whitened$slope)) {
    return(parts)
  }
  inverse <- square_of(inverse_root(whitened$slope))
  excess <- eigen(inverse %*% whitened$variance %*% inverse - parts$inner$core, symmetric = TRUE)
  lengths <- rep(sqrt(pmax(excess$values, 0)), each = nrow(inverse))
  parts$inner$core <- parts$inner$core + square_of(excess$vectors * lengths)
  parts
}

#' `pooled_terms()` of simulations with a fixed seed; `NULL` if there can be none
#'
#' They are scaled to the data's number of points, which the fit may not reproduce.
#' @noRd
simulated_terms <- function(fit) {
  local_seed(1, "Mersenne-Twister", "Inversion", "Rejection")
  X <- fit$spec$X
  fit$spec$quad <- NULL
  terms_of <- function(Y) {
    own <- replace(fit, "spec", list(spec_with_data(fit$spec, Y)))
    pooled_terms(own, share = 1 / sandwich_simulations)[c("slope", "variance")]
  }
  tryCatch(gpp_error = function(e) NULL, {
    patterns <- suppressWarnings(classes = "gpp_warning", rmh(fit,
      start = list(x.start = X), nrep = sandwich_sweeps * X$n, nsim = sandwich_simulations,
      saveinfo = FALSE, verbose = FALSE
    ))
    total <- Reduce(function(a, b) Map(`+`, a, b), lapply(patterns, terms_of))
    if (all(is.finite(unlist(total)))) lapply(total, `*`, X$n / sum(vapply(patterns, npoints, 0)))
  })
}
