# Table 1 of Baddeley, Turner, Mateu and Bevan (2013): profile estimates for 100 exact draws of
# a Strauss-hard core process. The paper gives the step of its grid of r, but not the ends.
truth <- c(log_beta = log(300), log_gamma = log(0.5), r = 0.07, hard_core = 0.04)
grid <- data.frame(r = seq(0.05, 0.1, by = 0.001))

patterns <- rStraussHard(300, 0.5, 0.07, 0.04, nsim = 100)

# Nor does it give its quadrature or edge correction, so we try several.
methods <- list(
  "converged, border" = list(),
  "nd = 32, border" = list(nd = 32),
  "converged, translate" = list(correction = "translate")
)

estimate <- function(X, method) {
  core <- min(nndist(X)) * npoints(X) / (npoints(X) + 1)
  hybrid <- function(r) Hybrid(Hardcore(core), Strauss(r))
  profile <- do.call(profilepl, c(list(grid, hybrid, X, ~1, verbose = FALSE), method))
  c(coef(profile$fit), grid$r[profile$iopt], core)
}

summarise <- function(name) {
  estimates <- vapply(patterns, estimate, truth, methods[[name]])
  spread <- apply(estimates, 1, sd)
  data.frame(
    method = name, parameter = names(truth), bias = rowMeans(estimates) - truth,
    bias_se = spread / sqrt(length(patterns)), paper_bias = c(0.067, -0.050, 0.002, 0.0006),
    sd = spread, paper_sd = c(0.289, 0.281, 0.008, 0.0010)
  )
}

report(do.call(rbind, lapply(names(methods), summarise)), "hybrids-table1")
