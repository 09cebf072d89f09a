# The kernels by which a parent scatters its offspring. A kernel is a list of its `kind`, its
# `scale`, and perhaps the index `nu` or the `shape` of gamma weights.
#
# The Cauchy and variance gamma kernels are normal ones whose variance is random. They have no
# distance beyond which they may be ignored, and are called long-tailed here.

kernel_kinds <- c(
  Thomas = "normal", MatClust = "disc", ShotNoise = "normal", Cauchy = "cauchy",
  VarGamma = "vargamma"
)

long_tailed_clusters <- c("Cauchy", "VarGamma")

# With this index the pair correlation of the variance gamma model is exponential.
default_gamma_index <- -1 / 4

# Above this index the Bessel function overflows at distances that matter.
most_gamma_index <- 20

new_kernel <- function(clusters, scale, nu = NULL) {
  list(kind = kernel_kinds[[clusters]], scale = check_positive(scale, "scale"), nu = nu)
}

is_long_tailed <- function(kernel) kernel$kind %in% kernel_kinds[long_tailed_clusters]

#' @param least Number that `nu` must exceed.
#' @noRd
check_gamma_index <- function(nu, least = -1) {
  check_number(nu %||% default_gamma_index, least, most_gamma_index, above = TRUE, arg = "nu")
}

kernel_density <- function(kernel, squared_distance) {
  t2 <- squared_distance / kernel$scale^2
  height <- switch(kernel$kind,
    disc = t2 <= 1,
    normal = exp(-t2 / 2) / 2,
    cauchy = (1 + t2)^(-3 / 2) / 2,
    vargamma = bessel_profile(sqrt(t2), kernel$nu) / (2 * gamma(kernel$nu + 1))
  )
  height / (pi * kernel$scale^2)
}

#' The chance that an offspring is farther than `r` from its parent
#' @noRd
kernel_tail <- function(kernel, r) {
  t <- r / kernel$scale
  switch(kernel$kind,
    disc = pmax(1 - t^2, 0),
    normal = exp(-t^2 / 2),
    cauchy = 1 / sqrt(1 + t^2),
    vargamma = pmin(2 * bessel_profile(t, kernel$nu + 1) / gamma(kernel$nu + 1), 1)
  )
}

#' The distance beyond which a share `tail` of the offspring lie
#' @noRd
kernel_radius <- function(kernel, tail) {
  excess <- function(log_t) kernel_tail(kernel, exp(log_t) * kernel$scale) - tail
  kernel$scale * exp(stats::uniroot(excess, c(-1, 1), extendInt = "downX", tol = 1e-12)$root)
}

#' (z / 2)^nu K_nu(z), and its limits at 0 and infinity
#' @noRd
bessel_profile <- function(z, nu) {
  at_zero <- if (nu > 0) gamma(nu) / 2 else Inf
  value <- exp(nu * log(z / 2) + log(besselK(z, abs(nu), expon.scaled = TRUE)) - z)
  value[which(z == 0)] <- at_zero
  value[which(z == Inf)] <- 0
  pmin(value, at_zero)
}

#' The long-tailed kernel of the step from one offspring to another: each family holds its own
#' @noRd
sibling_kernel <- function(family, scale) {
  if (family$clusters == "Cauchy") {
    list(kind = "cauchy", scale = 2 * scale)
  } else {
    list(kind = "vargamma", scale = scale, nu = 2 * family$nu + 1)
  }
}

#' `n` steps from a long-tailed kernel, as a list of `x` and `y`
#' @noRd
kernel_steps <- function(kernel, n) {
  spread <- kernel$scale * if (kernel$kind == "cauchy") {
    1 / abs(stats::rnorm(n))
  } else {
    sqrt(stats::rgamma(n, kernel$nu + 1, scale = 2))
  }
  list(x = spread * stats::rnorm(n), y = spread * stats::rnorm(n))
}
