# Examples 7.3 and 7.4 of Moller and Waagepetersen (2007), on simulated surveys: how well the
# shot-noise model's chains mix, and what its likelihood fit costs. Times are of CPU, on one thread.
tests <- new.env()
source("tests/testthat/helper-whales.R", local = tests)

# The `value` of a call, its `seconds`, and the kinds of warning that it gave.
measure <- function(call) {
  withr::local_options(gibbspp.threads = 1, cli.progress_show_after = Inf)
  warned <- character()
  note <- function(w) {
    warned <<- union(warned, sub("gpp_warning_", "", class(w)[1]))
    invokeRestart("muffleWarning")
  }
  time <- system.time(value <- withCallingHandlers(call, warning = note))
  list(value = value, seconds = time[["user.self"]] + time[["sys.self"]], warned = warned)
}

one_survey <- function(layout) {
  survey <- tests$whale_surveys[[layout]]()
  X <- tests$draw_whales(survey)
  pilot <- suppressWarnings(kppm(X ~ offset(log(seen)), "ShotNoise", survey["seen"]))
  chains <- replicate(2, measure(sample_posterior(pilot, iter = 2000)), simplify = FALSE)
  ess <- do.call(pmin, lapply(chains, function(run) run$value$mixing$ess))
  mle <- measure(kppm(X ~ offset(log(seen)), "ShotNoise", survey["seen"], method = "mle"))
  data.frame(
    layout = layout, whales = X$n, ess_level = ess[1], ess_kappa = ess[2], ess_scale = ess[3],
    rhat = max(sapply(chains, function(run) run$value$mixing$rhat)), seconds = chains[[1]]$seconds,
    mle_kappa = mle$value$clustpar[["kappa"]], mle_scale = mle$value$clustpar[["scale"]],
    mle_error = mle$value$monte_carlo, mle_seconds = mle$seconds,
    warnings = toString(unique(unlist(lapply(c(chains, list(mle)), `[[`, "warned"))))
  )
}

# Each effective sample size is the lesser of two runs'.
report(do.call(rbind, lapply(rep(c("parallel", "zigzag"), c(5, 15)), one_survey)), "whales")
