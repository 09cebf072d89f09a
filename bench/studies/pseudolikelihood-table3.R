# Table 3 of Baddeley and Turner (2000): mean estimates for 500 Strauss(3, 0.15, 0.7) patterns
# in a 10 by 10 square, simulated on twice the area. The paper's polynomial and Ripley methods,
# on its finest grid, stand beside our converged fits (nd is blank).
model <- list(cif = "strauss", par = list(beta = 3, gamma = 0.15, r = 0.7), w = square(10))
patterns <- rmh(model, nsim = 500, expand = 2, saveinfo = FALSE, verbose = FALSE)

methods <- data.frame(
  correction = c(rep(c("none", "border"), each = 4), "ripley"),
  nd = c(25, 50, 100, NA, 25, 50, 100, NA, NA),
  paper_beta = c(2.270, 2.607, 2.710, 2.672, 2.643, 2.995, 3.098, 3.136, 3.134),
  paper_gamma = c(0.195, 0.170, 0.163, 0.165, 0.179, 0.160, 0.155, 0.153, 0.153)
)

mean_estimates <- function(correction, nd) {
  estimates <- vapply(patterns, FUN.VALUE = c(beta = 0, gamma = 0), function(X) {
    exp(coef(ppm(X ~ 1, Strauss(0.7), correction = correction, nd = if (!is.na(nd)) nd)))
  })
  c(rowMeans(estimates), se = apply(estimates, 1, sd) / sqrt(length(patterns)))
}

means <- mapply(mean_estimates, methods$correction, methods$nd, USE.NAMES = FALSE)
rownames(means) <- c("beta", "gamma", "beta_se", "gamma_se")
report(cbind(methods, t(means)), "pseudolikelihood-table3")
