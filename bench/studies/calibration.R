# Simulation-based calibration of each posterior sampler, and the cluster samplers beside brute
# force. The models are the tests', and one on transects.
tests <- new.env()
source("tests/testthat/helper-calibration.R", local = tests)
source("tests/testthat/helper-brute-clusters.R", local = tests)

# Two strips in a tenth of their frame. The chance of a sighting is constant in each row of the
# grid, so the sampler's model is the one simulated.
strips <- union.owin(owin(c(0, 200), c(0, 4)), owin(c(0, 200), c(76, 80)))
seen <- as.im(function(x, y) exp(-(pmin(y, 80 - y) - 2)^2 / 2), owin(c(0, 200), c(0, 80)),
  dimyx = c(80, 1)
)
models <- c(tests$calibration_models, list(Transects = list(
  priors = list("(Intercept)" = c(-3, -2.3), kappa = c(0.015, 0.1), scale = c(0.3, 1.2)),
  draw = function(theta) {
    shape <- exp(theta[1]) / theta[2]
    rshot_noise(theta[2], theta[3], shape * seen, shape, strips)
  },
  fit = function(X) kppm(X ~ offset(log(seen)), "ShotNoise"), iter = 100, dimyx = c(80, 1)
)))

summarise <- function(name) {
  runs <- tests$calibration_runs(models[[name]], 150, 2 * models[[name]]$iter)
  ranks <- tests$calibration_ranks(runs)
  data.frame(
    sampler = name, parameter = colnames(ranks), replicates = nrow(ranks),
    in_central_90 = colMeans(ranks > 0.05 & ranks < 0.95),
    uniformity_p = tests$uniformity_p(ranks), width_p = tests$width_p(ranks),
    width_p_if_halved = tests$width_p(tests$calibration_ranks(runs, 1 / 2)),
    width_p_if_doubled = tests$width_p(tests$calibration_ranks(runs, 2))
  )
}

report(do.call(rbind, lapply(names(models), summarise)), "calibration")

brute_force <- function(clusters) {
  found <- tests$compare_with_brute_force(clusters, batches = 40, iter = 5000)
  data.frame(sampler = clusters, found, z = (found$sampled - found$brute_force) / found$se)
}

report(do.call(rbind, lapply(c("Thomas", "ShotNoise"), brute_force)), "calibration-brute-force")
