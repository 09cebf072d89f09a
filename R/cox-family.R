# The second-order properties of the Cox models.

cluster_names <- c("Thomas", "MatClust", "LGCP", "ShotNoise", "Cauchy", "VarGamma")

# Beyond this many of its widths, a pair correlation is 1 to rounding error.
cluster_reach <- 40

#' The width of the pair correlation, in scales. A Cauchy one never fades.
#' @noRd
pair_width <- function(family) {
  switch(family$clusters, Cauchy = Inf, VarGamma = sqrt(2 * family$nu + 2), 1)
}

#' @param clusters String.
#' @param covariance,nu The correlation function of a log Gaussian model; or `nu` alone, the index
#'   of a variance gamma kernel. Its pair correlation is bounded if that is above -1/2.
#' @param level Number: exp(intercept), on which gamma weights depend.
#' @noRd
new_cox_family <- function(clusters, covariance = "exponential", nu = NULL, level = NULL) {
  covariance <- check_choice(covariance, c("exponential", "gauss", "matern"), "model")
  if (clusters == "VarGamma") {
    nu <- check_gamma_index(nu, least = -1 / 2)
  } else if (covariance == "matern") {
    check_number(nu, min = 0, max = 50, above = TRUE)
  } else if (!is.null(nu)) {
    fail("{.arg nu} applies only to the Matern model, and to variance gamma clusters.")
  }
  list(
    clusters = clusters, covariance = covariance, nu = nu, level = level,
    names = c(if (clusters == "LGCP") "var" else "kappa", "scale")
  )
}

#' The correlation at distances `t`, in units of the scale
#' @noRd
field_correlation <- function(family, t) {
  if (family$covariance != "matern") {
    return(exp(if (family$covariance == "gauss") -t^2 else -t))
  }
  nu <- family$nu
  z <- pmax(sqrt(2 * nu) * t, 1e-5)
  log_bessel <- log(besselK(z, nu, expon.scaled = TRUE)) - z
  ifelse(t == 0, 1, pmin(exp(nu * log(z / 2) + log_bessel - lgamma(nu)) * 2, 1))
}

#' The pair correlation less 1
#' @param par Numeric: kappa or the variance, then the scale.
#' @noRd
pair_excess <- function(family, par, r) {
  t <- r / par[[2]]
  if (family$clusters == "LGCP") {
    return(expm1(par[[1]] * field_correlation(family, t)))
  }
  if (family$clusters %in% long_tailed_clusters) {
    return(kernel_density(sibling_kernel(family, par[[2]]), r^2) / par[[1]])
  }
  if (family$clusters == "MatClust") {
    z <- pmin(t / 2, 1)
    return(2 * (acos(z) - z * sqrt(1 - z^2)) / (pi^2 * par[[2]]^2 * par[[1]]))
  }
  weights <- if (family$clusters == "ShotNoise") 1 / family$level else 0
  (1 / par[[1]] + weights) * exp(-t^2 / 4) / (4 * pi * par[[2]]^2)
}

#' K(r) less pi r^2: exactly, or by the midpoint rule on rings that crowd towards zero
#' @noRd
k_excess <- function(family, par, r, count = 600) {
  if (family$clusters %in% long_tailed_clusters) {
    return((1 - kernel_tail(sibling_kernel(family, par[[2]]), r)) / par[[1]])
  }
  ends <- min(max(r), cluster_reach * par[[2]]) * (0:count / count)^2
  rings <- pair_excess(family, par, (ends[-1] + ends[-count - 1]) / 2) * pi * diff(ends^2)
  stats::approx(ends^2, c(0, cumsum(rings)), r^2, rule = 2, ties = "ordered")$y
}

cox_title <- function(family) {
  switch(family$clusters,
    Thomas = "Thomas",
    MatClust = "Matern cluster",
    Cauchy = "Cauchy cluster",
    VarGamma = sprintf("variance gamma cluster (nu = %s)", figures(family$nu)),
    ShotNoise = "gamma shot-noise Cox",
    LGCP = paste0("log Gaussian Cox (", family$covariance, sprintf(", nu = %s", family$nu), ")")
  )
}
