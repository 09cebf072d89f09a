# Simulation-based calibration: draw parameters from a prior and a pattern from
# them. The rank of the truth among the posterior's draws is then uniform.
# `priors` gives the ends of a uniform prior for each parameter.

calibration_models <- list(
  Gibbs = list(
    priors = list(
      "(Intercept)" = c(3.5, 4.2), HybridComponent1. = c(-1, 0), HybridComponent2. = c(-1, 1)
    ),
    draw = function(theta) {
      par <- list(beta = exp(theta[1]), coef = theta[-1])
      rperfect(list(cif = calibration_hybrid(), par = par, w = square(1)), expand = 1)
    },
    fit = function(X) ppm(X ~ 1, calibration_hybrid(), correction = "none")
  ),
  Thomas = list(
    priors = list("(Intercept)" = c(4, 5), x = c(-1, 1), kappa = c(8, 25), scale = c(0.02, 0.06)),
    draw = function(theta) {
      rThomas(theta[3], theta[4], function(x, y) exp(theta[1] + theta[2] * x) / theta[3])
    },
    fit = function(X) kppm(X ~ x, "Thomas")
  ),
  ShotNoise = list(
    priors = list("(Intercept)" = c(4, 5), kappa = c(15, 40), scale = c(0.02, 0.05)),
    draw = function(theta) rshot_noise(theta[2], theta[3], exp(theta[1]) / theta[2]),
    fit = function(X) kppm(X ~ 1, "ShotNoise")
  ),
  LGCP = list(
    priors = list(
      "(Intercept)" = c(4.5, 5.5), x = c(-1, 1), sigma = c(0.5, 1.5), scale = c(0.05, 0.2)
    ),
    draw = function(theta) {
      mu <- as.im(function(x, y) theta[1] + theta[2] * x - theta[3]^2 / 2, square(1), dimyx = 12)
      rLGCP("exponential", mu, var = theta[3]^2, scale = theta[4], dimyx = 12)
    },
    fit = function(X) kppm(X ~ x, "LGCP"), dimyx = 12
  )
)

calibration_hybrid <- function() Hybrid(Strauss(0.09), AreaInter(0.03))

# A matrix of ranks in (0, 1), with a row for each replicate.
calibration_ranks <- function(model, replicates, iter) {
  densities <- lapply(model$priors, function(ends) function(value) dunif(value, ends[1], ends[2]))
  ranks <- replicate(replicates, simplify = FALSE, suppressWarnings({
    theta <- vapply(model$priors, function(ends) runif(1, ends[1], ends[2]), 0, USE.NAMES = FALSE)
    fit <- model$fit(model$draw(theta))
    # A pattern with no close pair has no finite estimate to start from. Leaving it
    # out depends on the data alone, so the ranks stay uniform.
    if (all(is.finite(coef(fit)))) {
      draws <- sample_posterior(fit, densities, chains = 2, iter = iter, dimyx = model$dimyx)$draws
      (apply(sweep(draws, 3, theta) < 0, 3, sum) + runif(length(theta))) / (2 * iter + 1)
    }
  }))
  do.call(rbind, ranks)
}
