# The covariance of a Cox model's trend.

# Format 1 had its covariance to about a part in a thousand where the trend was smooth. Such a fit
# starts from a sample that does as well, so that its saved answers stand.
format_1_sample_size <- 2^15

#' The Poisson fit, with a covariance that allows for the clustering
#'
#' A fit of format 1 holds none, and one that was given other parameters holds the wrong one.
#' @noRd
clustered_fit <- function(fit) {
  po <- check_format(fit)$po
  if (is.null(po$covariance)) {
    known <- fit[["clustered"]]
    if (!identical(known$parameters, cox_parameters(fit))) {
      first <- if (fit$format == 1) format_1_sample_size else pair_sample_sizes[1]
      trend <- cox_trend(po, cox_pattern(fit))
      known <- clustered_covariance(trend, fit$family, fit$clustpar, first)
    }
    po$covariance <- known$covariance
  }
  po
}

cox_parameters <- function(fit) c(fit$po$theta, fit$clustpar)

#' The covariance of the trend's coefficients, in the internal basis
#'
#' The Poisson score has variance H + the integral of z(u) z(v)' rho(u) rho(v) (g - 1)
#' (Waagepetersen 2007). A relative error e in a variance moves the ends of a 95% interval by e
#' standard errors, so that is the error reported.
#' @param trend Result of `cox_trend()`.
#' @param first Count: the size of the first sample.
#' @return List of the `covariance` and its `worst` error.
#' @noRd
clustered_covariance <- function(trend, family, par, first = pair_sample_sizes[1]) {
  root <- trend$root
  p <- ncol(root)
  # A rare class has few points but a coefficient of its own, so places are drawn by leverage too.
  source <- local_place_source(trend, function(design) {
    1 + trend$X$n / p * rowSums((design %*% root)^2)
  })
  steps <- cluster_steps(family, par, trend$X$window)
  pass <- function(size) {
    sums <- over_pairs(trend, source, steps, size, function(pairs) {
      weight <- pairs$weight * pair_excess(family, par, pairs$distance)
      copy_products(weight * (pairs$from %*% root), pairs$to %*% root, pairs$copy)
    })
    copies <- Reduce(`+`, sums)
    variance <- diag(p) + matrix(rowMeans(copies), p)
    list(variance = variance, worst = relative_error(variance, replicate_errors(copies)))
  }
  larger <- function(size, result, share) larger_sample(size, share)
  found <- refine_until(first, pass, larger, trend$tol, warn_of_pairs)
  list(
    covariance = among_all(root %*% found$variance %*% t(root), trend$estimated),
    worst = found$worst
  )
}

#' Steps whose lengths are those between the points of a cluster
#'
#' A quarter are shorter, as on a line: that is how the pairs on a thin feature fall.
#' @noRd
cluster_steps <- function(family, par, W) {
  # Steps end where the pair correlation is within this share of its fall to 1, if it has no
  # long tail in which many pairs lie.
  faded <- if (family$clusters %in% long_tailed_clusters) 0 else 1e-7
  reach <- cluster_reach * pair_width(family) * par[[2]]
  r <- ring_edges(min(frame_diameter(window_frame(W)), reach))
  excess <- pair_excess(family, par, r[-length(r)])
  excess <- excess[excess >= faded * excess[1]]
  r <- r[seq_len(length(excess) + 1)]
  shares <- function(weights) weights / sum(weights)
  ring_steps(r, 3 * shares(excess * ring_areas(r)) + shares(excess * diff(r)))
}

#' The symmetric part of the cross-product of `a` and `b` over each copy's rows
#' @return Matrix with a column for each copy.
#' @noRd
copy_products <- function(a, b, copy) {
  products <- lapply(seq_len(pair_replicates), function(k) {
    product <- crossprod(a[copy == k, , drop = FALSE], b[copy == k, , drop = FALSE])
    as.vector(product + t(product)) / 2
  })
  do.call(cbind, products)
}

#' A bound on the relative error of a covariance, in any direction
#' @param errors Matrix: each column is a change to it.
#' @noRd
relative_error <- function(variance, errors) {
  root <- inverse_root(variance)
  squares <- lapply(seq_len(ncol(errors)), function(k) {
    crossprod(crossprod(root, matrix(errors[, k], nrow(root)) %*% root))
  })
  sqrt(largest_eigenvalue(Reduce(`+`, squares)))
}
