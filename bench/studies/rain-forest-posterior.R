# Example 7.5 of Moller and Waagepetersen (2007), with their priors and their 200 by 100 grid.
covariates <- lapply(load_example("bei.extra"), function(Z) Z - mean(Z))
fit <- kppm(load_example("bei") ~ elev + grad, "LGCP", covariates, rmax = 100)
prior <- list(sigma = function(s) 1 + 0 * s, scale = function(a) (a >= 1 & a <= 235) / a)

seconds <- system.time(
  posterior <- sample_posterior(fit, prior, chains = 2, iter = 600, dimyx = c(100, 200))
)[["elapsed"]]

table <- summary(posterior)[-1, ]
report(data.frame(
  parameter = rownames(table), table, ess_per_minute = 60 * table$ess / seconds, seconds = seconds,
  paper = c("0.06 [0.02, 0.10]", "8.76 [6.03, 11.37]", "1.61 [1.44, 1.85]", "42.5 [32.1, 56.45]"),
  check.names = FALSE
), "rain-forest-posterior")
