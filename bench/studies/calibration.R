# Simulation-based calibration of each posterior sampler. The models are the tests'.
source("tests/testthat/helper-calibration.R", local = TRUE)

summarise <- function(name) {
  ranks <- calibration_ranks(calibration_models[[name]], 150, if (name == "LGCP") 200 else 1000)
  data.frame(
    sampler = name, parameter = colnames(ranks), replicates = nrow(ranks),
    in_central_90 = colMeans(ranks > 0.05 & ranks < 0.95),
    uniformity_p = apply(ranks, 2, function(u) ks.test(u, "punif")$p.value)
  )
}

report(do.call(rbind, lapply(names(calibration_models), summarise)), "calibration")
