# Seconds for one proposal, at spatstat's share of shifts. A short run's time is subtracted, to
# remove the cost of starting. With local = 0 our shifts jump anywhere, as spatstat's do.
proposal_time <- function(input, peer) {
  model <- model_in(input$model, input$side)
  start <- list(x.start = as_pattern(input))
  control <- c(list(p = 0.9, expand = 1, periodic = FALSE), if (!peer) input$control)
  run <- function(nrep) {
    timed(function() rmh(model, start, c(control, nrep = nrep), verbose = FALSE), budget = 0.7)
  }
  steps <- if (peer) min(5e5, 2e9 / length(input$x) / 3 + 1e4) else 2e6
  steps <- round(steps, -3)
  (run(1.1 * steps) - run(0.1 * steps)) / steps
}

proposal_cases <- function(model, n, target) {
  one <- function(suffix, control) {
    input <- function() c(equilibrium_points(chain_models[[model]], n), list(control = control))
    bench_case(sprintf("proposal-%s-%g-%s", model, n, suffix), input, proposal_time, target)
  }
  list(one("short", NULL), one("jump", list(local = 0)))
}

# Seconds for one effective sample of n(x), with each package's default mix of proposals. For
# spatstat also with p = 0.1, which suits n(x) better.
sample_time <- function(input, peer) {
  model <- model_in(input$model, input$side)
  run <- function(...) {
    control <- list(nrep = 1e6, expand = 1, periodic = FALSE, ...)
    rmh(model, list(x.start = as_pattern(input)), control, verbose = FALSE)
  }
  rate <- function(...) {
    if (peer) {
      history <- attr(run(track = TRUE, ...), "history")
      change <- (history$proposaltype == "Birth") - (history$proposaltype == "Death")
      n <- cumsum(change * history$accepted)[seq(1, nrow(history), by = 500)]
    } else {
      n <- rmh_trace(run(...))$n
    }
    effective_size(n) / timed(function() run(...), budget = 0.5)[[1]]
  }
  usual <- rate()
  c(seconds = 1 / usual, samples_per_s = usual, samples_per_s_p0.1 = if (peer) rate(p = 0.1))
}

sample_case <- function(model, n) {
  input <- function() equilibrium_points(chain_models[[model]], n)
  bench_case(sprintf("effective-%s-%g", model, n), input, sample_time)
}

# A run with default settings, then a refit. In equilibrium both errors are near 0.
equilibrium_time <- function(n, peer) {
  model <- chain_models$strauss
  time <- system.time(X <- rmh(model_in(model, side_for(n)), verbose = FALSE))[["elapsed"]]
  simulation_mb <- resident_mb("VmHWM")
  error <- coef(ppm(X ~ 1, Strauss(model$par$r))) - log(c(model$par$beta, model$par$gamma))
  c(
    seconds = time, points = npoints(X), simulation_mb = simulation_mb,
    log_beta_error = error[[1]], log_gamma_error = error[[2]]
  )
}

c(
  proposal_cases("strauss", 100, 10),
  proposal_cases("strauss", 1e4, 100),
  proposal_cases("strauss", 1e5, 500),
  proposal_cases("geyer", 100, 8),
  proposal_cases("geyer", 1e4, 150),
  proposal_cases("area", 100, 2),
  proposal_cases("area", 1e4, 20),
  lapply(names(chain_models), sample_case, n = 100),
  list(
    sample_case("strauss", 1000),
    bench_case("exact-strauss", function() 10, target = 20, function(side, peer) {
      timed(function() rStrauss(100, 0.5, 0.05, square(side)))
    }),
    bench_case("equilibrium-100000", function() 1e5, equilibrium_time, peer = FALSE),
    bench_case("equilibrium-million", function() 1e6, equilibrium_time,
      peer = FALSE, tenth = "equilibrium-100000", max_mb = 1000
    )
  )
)
