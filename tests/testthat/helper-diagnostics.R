# A fit to a simulation of one of `interaction_cases`.
case_fit <- function(case, ...) {
  model <- case_model(case)
  X <- rmh(model, nrep = 5000, verbose = FALSE)
  typed <- case$marks == "types"
  suppressWarnings(ppm(X, if (typed) ~ marks + x else ~x, case$make(1),
    correction = "none", mark_range = model$setting$mark_range, tol = 0.2, ...
  ))
}

# The masses of the fitted intensity on a fine lattice in the fit's domain.
fine_masses <- function(fit, side = 400) {
  frame <- window_frame(fit$spec$domain)
  k <- seq_len(side^2)
  u <- data.frame(
    x = frame[1] + (frame[2] - frame[1]) * (k - 0.5) / side^2,
    y = frame[3] + (frame[4] - frame[3]) * ((k * (sqrt(5) - 1) / 2) %% 1)
  )
  u <- u[inside.owin(u$x, u$y, fit$spec$domain), ]
  u$lambda <- or_zero(predict(fit, locations = u, type = "cif"))
  u$mass <- u$lambda * frame_area(fit$spec$domain) / side^2
  u
}

# The data's sum of a step interaction's statistic, and its integrals, from exact areas.
exact_pseudoscore <- function(fit, probe) {
  spec <- fit$spec
  spec$interaction <- Hybrid(spec$interaction, probe)
  scene <- spec_scene(spec)
  k <- length(fit$theta) + 1
  parts <- design_integrals(scheme_design(spec, scene, first_plan(spec, scene)), c(fit$theta, 0))
  c(
    dat = sparse_total(spec_rows(spec, scene)$x)[[k]], com = parts$first[k],
    var = parts$second[k, k]
  )
}

expect_draws <- function(object) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(object)
  testthat::expect_gt(length(grDevices::recordPlot()[[1]]), 3)
}
