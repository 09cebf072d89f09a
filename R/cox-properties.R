#' The theoretical properties of a cluster or Cox model
#'
#' `Kmodel()` and `pcfmodel()` give the K function and the pair correlation of a
#' fitted model, as functions of distance. `clusterkernel()` gives the density
#' of the step from a parent to an offspring, and `clusterradius()` a distance
#' that few offspring exceed.
#'
#' With parents of intensity \eqn{\kappa} and the kernel \eqn{k}, the pair
#' correlation is \eqn{g = 1 + (k * k) / \kappa}, and
#' \eqn{K(r) = 2\pi \int_0^r t g(t) dt}. The kernels are those of [rThomas()].
#' That integral has a relative error below \eqn{10^{-6}}.
#'
#' @param model Result of [kppm()] or [clusterfit()]. For `clusterkernel()` and
#'   `clusterradius()`, also the name of the clusters, as in [kppm()].
#' @param ... With a name, its `scale` and for `"VarGamma"` its `nu`. Any
#'   `kappa` has no effect.
#' @param thresh Number between 0 and 1: the share of the offspring that lie
#'   beyond the radius. By default 0.01 for `"Cauchy"` and 0.001 for
#'   `"VarGamma"`, while the radius of a normal kernel is four scales. That of
#'   `"MatClust"` is always its scale.
#' @param precision Flag: attach the share within the radius, as the attribute `prec`.
#' @return A function of `r`; for `clusterkernel()`, of the steps `x` and `y`;
#'   for `clusterradius()`, a number.
#' @references Jalilian, A., Guan, Y. and Waagepetersen, R. (2013) Decomposition
#'   of variance for spatial Cox processes. *Scandinavian Journal of Statistics*
#'   40, 119-137.
#' @examples
#' fit <- kppm(redwood ~ 1, "Cauchy")
#' Kmodel(fit)(c(0.05, 0.1))
#' pcfmodel(fit)(c(0.05, 0.1))
#' clusterkernel(fit)(0.05, 0.02)
#' clusterradius("VarGamma", scale = 0.1, nu = 2)
#' @export
Kmodel <- function(model, ...) model_curve(check_cluster_model(model, ...), "K")

#' @rdname Kmodel
#' @export
pcfmodel <- function(model, ...) model_curve(check_cluster_model(model, ...), "pcf")

#' @rdname Kmodel
#' @export
clusterkernel <- function(model, ...) {
  kernel <- model_kernel(model, ...)
  function(x, y = 0) kernel_density(kernel, x^2 + y^2)
}

#' @rdname Kmodel
#' @export
clusterradius <- function(model, ..., thresh = NULL, precision = FALSE) {
  kernel <- model_kernel(model, ...)
  if (!is.null(thresh)) check_death_share(thresh, "thresh")
  tail <- thresh %||% default_tails[[kernel$kind]]
  radius <- if (kernel$kind == "disc") kernel$scale else kernel_radius(kernel, tail)
  structure(radius, prec = if (check_flag(precision)) 1 - kernel_tail(kernel, radius))
}

# The shares of offspring beyond the default radii, which are spatstat's.
default_tails <- c(disc = 0, normal = exp(-4^2 / 2), cauchy = 0.01, vargamma = 0.001)

# The rings that give K to a part in a million.
fine_ring_count <- 2e4

check_cluster_model <- function(model, ...) {
  if (!inherits(model, c("gpp_kppm", "gpp_minconfit"))) {
    fail_argument(model, "model", "a model fitted by kppm() or clusterfit()")
  }
  check_no_dots(...)
  check_format(model)
}

model_curve <- function(model, statistic) {
  family <- model$family
  par <- model$clustpar
  rm(model)
  function(r) {
    if (!is.numeric(r) || !all(is.finite(r) & r >= 0)) {
      fail_argument(r, "r", "finite distances of at least 0")
    }
    if (statistic == "pcf") {
      1 + pair_excess(family, par, r)
    } else if (any(r > 0)) {
      pi * r^2 + k_excess(family, par, r, fine_ring_count)
    } else {
      r
    }
  }
}

model_kernel <- function(model, ...) {
  if (is.character(model)) {
    clusters <- check_choice(model, cluster_names)
    par <- check_entries(list(...), c("scale", "kappa", if (clusters == "VarGamma") "nu"), "...")
    if (clusters == "VarGamma") par$nu <- check_gamma_index(par$nu)
  } else {
    clusters <- check_cluster_model(model, ...)$family$clusters
    par <- list(scale = model$clustpar[[2]], nu = model$family$nu)
  }
  if (clusters == "LGCP") fail("A log Gaussian model has no clusters; see {.fn pcfmodel}.")
  new_kernel(clusters, par$scale, par$nu)
}
