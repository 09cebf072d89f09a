# Simulation-based calibration: draw parameters from a prior and a pattern from
# them. The rank of the truth among the posterior's draws is then uniform.
# `priors` gives the ends of a uniform prior for each parameter, and `iter` the draws that
# give each of two chains an effective sample of about ten or more.

calibration_models <- list(
  Gibbs = list(
    priors = list(
      "(Intercept)" = c(3.5, 4.2), HybridComponent1. = c(-1, 0), HybridComponent2. = c(-1, 1)
    ),
    draw = function(theta) {
      par <- list(beta = exp(theta[1]), coef = theta[-1])
      rperfect(list(cif = calibration_hybrid(), par = par, w = square(1)), expand = 1)
    },
    fit = function(X) ppm(X ~ 1, calibration_hybrid(), correction = "none"), iter = 400
  ),
  Thomas = list(
    priors = list("(Intercept)" = c(4, 5), x = c(-1, 1), kappa = c(8, 25), scale = c(0.02, 0.06)),
    draw = function(theta) {
      rThomas(theta[3], theta[4], function(x, y) exp(theta[1] + theta[2] * x) / theta[3])
    },
    fit = function(X) kppm(X ~ x, "Thomas"), iter = 150
  ),
  ShotNoise = list(
    priors = list("(Intercept)" = c(4, 5), kappa = c(15, 40), scale = c(0.02, 0.05)),
    draw = function(theta) rshot_noise(theta[2], theta[3], exp(theta[1]) / theta[2]),
    fit = function(X) kppm(X ~ 1, "ShotNoise"), iter = 100
  ),
  LGCP = list(
    priors = list(
      "(Intercept)" = c(4.5, 5.5), x = c(-1, 1), sigma = c(0.5, 1.5), scale = c(0.05, 0.2)
    ),
    draw = function(theta) {
      mu <- as.im(function(x, y) theta[1] + theta[2] * x - theta[3]^2 / 2, square(1), dimyx = 12)
      rLGCP("exponential", mu, var = theta[3]^2, scale = theta[4], dimyx = 12)
    },
    fit = function(X) kppm(X ~ x, "LGCP"), iter = 100, dimyx = 12
  )
)

calibration_hybrid <- function() Hybrid(Strauss(0.09), AreaInter(0.03))

# A list with the `truth` and the matrix of `draws` for each replicate.
calibration_runs <- function(model, replicates, iter = model$iter) {
  densities <- lapply(model$priors, function(ends) function(value) dunif(value, ends[1], ends[2]))
  runs <- replicate(replicates, simplify = FALSE, suppressWarnings({
    theta <- vapply(model$priors, function(ends) runif(1, ends[1], ends[2]), 0, USE.NAMES = FALSE)
    fit <- model$fit(model$draw(theta))
    # A pattern with no close pair has no finite estimate to start from. Leaving it
    # out depends on the data alone, so the ranks stay uniform.
    if (all(is.finite(coef(fit)))) {
      posterior <- sample_posterior(fit, densities, 2, iter, dimyx = model$dimyx, verbose = FALSE)
      list(truth = theta, draws = apply(posterior$draws, 3, c))
    }
  }))
  Filter(Negate(is.null), runs)
}

# A matrix of ranks in (0, 1), with a row for each replicate, once the draws are stretched about
# their mean by a factor.
calibration_ranks <- function(runs, stretch = 1) {
  do.call(rbind, lapply(runs, function(run) {
    centre <- colMeans(run$draws)
    below <- rowSums(stretch * (t(run$draws) - centre) < run$truth - centre)
    (below + runif(length(below))) / (nrow(run$draws) + 1)
  }))
}

# For each parameter, the p-value of a test that the ranks are uniform. It sees a bias.
uniformity_p <- function(ranks) apply(ranks, 2, function(u) ks.test(u, "punif")$p.value)

# The same for a test of the width. The content of the least central interval that holds the truth,
# |2 rank - 1|, is uniform too. Its mean is 0.70 for a normal posterior of half the right width, and
# 0.30 for one of twice: in 40 replicates, 4.5 standard errors from 0.5.
width_p <- function(ranks) {
  2 * pnorm(-abs(colMeans(abs(2 * ranks - 1)) - 1 / 2) * sqrt(12 * nrow(ranks)))
}

# Each test is at this level, so a true sampler of four parameters fails with a chance under 0.8%.
calibration_level <- 1e-3

is_calibrated <- function(ranks) min(uniformity_p(ranks), width_p(ranks)) > calibration_level
