# Our cluster fits, residual measures and models to simulate, as spatstat's.

#' spatstat's object for the same data and model, with our estimates
#' @noRd
peer_cox <- function(fit) {
  clusters <- check_format(fit)$family$clusters
  if (clusters == "ShotNoise") fail("spatstat has no shot-noise model.", "peer")
  trend <- as.ppm(fit)
  home <- environment(trend$trend)
  covariance <- if (clusters == "LGCP") setdiff(fit$family$covariance, "exponential")
  arguments <- c(
    list(
      X = quote(.pattern), trend = trend$trend, clusters = clusters,
      data = if (length(home$.covariates) > 0) quote(.covariates), nu = fit$family$nu,
      model = if (length(covariance) > 0) covariance
    ),
    peer_estimator(fit)
  )
  peer <- eval(as.call(c(quote(kppm), Filter(Negate(is.null), arguments))), home)
  for (name in c("par", "clustpar", "modelpar", "lambda", "mu", "Xname")) {
    peer[[name]] <- without_own_class(fit[[name]])
  }
  replace(peer, "po", list(trend))
}

#' The arguments that give spatstat's fit the same objective, where it has that
#'
#' A contrast keeps its fitted curve, so that search starts at our estimate and takes no step.
#' @noRd
peer_estimator <- function(fit) {
  args <- fit$args
  if (args$method %in% pair_methods && args$method != "joint") {
    return(list(method = args$method, rmax = pair_range(fit)))
  }
  c(
    args[c("statistic", "statargs", "rmin", "rmax", "q", "p")],
    list(startpar = fit$clustpar, algorithm = "BFGS", control = list(maxit = 0))
  )
}

#' The same sum of parts, of spatstat's residuals from the converted fits
#' @noRd
peer_measure <- function(x) {
  Reduce(`+`, lapply(measure_terms(check_measure(x)), function(term) {
    base <- term$base
    measure <- stats::residuals(as.ppm(base$fit), type = base$type, drop = TRUE)
    if (base$type == "score") measure <- measure[, term$columns]
    if (!is.null(term$marks)) {
      measure <- measure[(as.integer(measure$loc$marks) - 1) %in% term$marks]
    }
    if (!is.null(term$window)) measure <- measure[without_own_class(term$window)]
    term$scale * measure
  }))
}

peer_rmhmodel <- function(model) {
  listed <- model[["listed"]]
  if (!is.character(listed$cif)) {
    fail(c(
      "Only a model that was given by the name of its {.arg cif} can be passed to spatstat.",
      i = "For a fit, use {.code spatstat.random::rmhmodel(as.ppm(fit))}."
    ), "peer")
  }
  shapes <- lapply(model$trend$shapes, without_own_class)
  spatstat.random::rmhmodel(
    cif = listed$cif, par = listed$par, w = without_own_class(model[["window"]]),
    trend = if (!identical(unique(unname(shapes)), list(1))) {
      if (length(shapes) == 1) shapes[[1]] else unname(shapes)
    },
    types = model$setting$types
  )
}

peer_expansion <- function(rule) {
  rule <- lapply(unclass(rule), without_own_class)
  do.call(spatstat.random::rmhexpand, if (is.null(rule$window)) rule else unname(rule))
}
