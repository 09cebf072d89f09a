# The second-order properties of the Cox models.

cluster_names <- c("Thomas", "MatClust", "LGCP", "ShotNoise")

# Beyond this many scales, every pair correlation is 1 to rounding error.
cluster_reach <- 40

#' @param clusters String.
#' @param covariance,nu The correlation function of a log Gaussian model.
#' @param level Number: exp(intercept), on which gamma weights depend.
#' @noRd
new_cox_family <- function(clusters, covariance = "exponential", nu = NULL, level = NULL) {
  covariance <- check_choice(covariance, c("exponential", "gauss", "matern"), "model")
  if (covariance == "matern") check_number(nu, min = 0, max = 50, above = TRUE)
  if (covariance != "matern" && !is.null(nu)) fail("{.arg nu} applies only to the Matern model.")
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
  if (family$clusters == "MatClust") {
    z <- pmin(t / 2, 1)
    return(2 * (acos(z) - z * sqrt(1 - z^2)) / (pi^2 * par[[2]]^2 * par[[1]]))
  }
  weights <- if (family$clusters == "ShotNoise") 1 / family$level else 0
  (1 / par[[1]] + weights) * exp(-t^2 / 4) / (4 * pi * par[[2]]^2)
}

#' K(r) less pi r^2, by the midpoint rule on rings that crowd towards zero
#' @noRd
k_excess <- function(family, par, r) {
  ends <- min(max(r), cluster_reach * par[[2]]) * (0:600 / 600)^2
  rings <- pair_excess(family, par, (ends[-1] + ends[-601]) / 2) * pi * diff(ends^2)
  stats::approx(ends^2, c(0, cumsum(rings)), r^2, rule = 2, ties = "ordered")$y
}

cox_title <- function(family) {
  switch(family$clusters,
    Thomas = "Thomas",
    MatClust = "Matern cluster",
    ShotNoise = "gamma shot-noise Cox",
    LGCP = paste0("log Gaussian Cox (", family$covariance, sprintf(", nu = %s", family$nu), ")")
  )
}
