# Simulation-based calibration of each posterior sampler. The models are the tests'.
tests <- new.env()
source("tests/testthat/helper-calibration.R", local = tests)
models <- tests$calibration_models

summarise <- function(name) {
  ranks <- tests$calibration_ranks(models[[name]], 150, if (name == "LGCP") 200 else 1000)
  data.frame(
    sampler = name, parameter = colnames(ranks), replicates = nrow(ranks),
    in_central_90 = colMeans(ranks > 0.05 & ranks < 0.95),
    uniformity_p = apply(ranks, 2, function(u) ks.test(u, "punif")$p.value)
  )
}

report(do.call(rbind, lapply(names(models), summarise)), "calibration")
