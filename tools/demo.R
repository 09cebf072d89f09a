# Fits the three Gordon Square models of Baddeley, Turner, Mateu and Bevan (2013), and the last by
# likelihood too. It checks both estimates, and draws their simulations in the PNG file named.
library(gibbspp)
picture <- commandArgs(trailingOnly = TRUE)
set.seed(1)

gordon <- load_example("gordon")
to_edge <- distfun(Window(gordon), invert = TRUE)
near_edge <- function(x, y) to_edge(x, y) <= 3
models <- list(
  Hardcore(0.85),
  Hybrid(Hardcore(0.85), Geyer(1.46, 2)),
  Hybrid(Hardcore(0.85), Geyer(1.4, 2), Triplets(1.4))
)
for (k in seq_along(models)) {
  fit <- ppm(gordon ~ polynom(x, y, 3) + near_edge, models[[k]], correction = "none")
  cat("\n== Model", k, "==\n")
  print(fit)
}

fits <- list(pseudolikelihood = fit, likelihood = update(fit, method = "mle"))
cat("\n== Model 3 by likelihood ==\n")
print(fits$likelihood)
for (name in names(fits)) {
  cat("\n== A check of model 3 by", name, "==\n")
  print(predictive_check(fits[[name]]))
}

# The check has already said that the pseudolikelihood's count is off.
simulated <- suppressWarnings(lapply(fits, rmh), classes = "gpp_warning_count")
png(picture, width = 1300, height = 1300, res = 130)
par(mfrow = c(2, 2), mar = c(1, 1, 3, 1))
plot(gordon, main = "99 people in Gordon Square")
plot(simulated$likelihood, main = sprintf("Simulated by likelihood: %d", simulated$likelihood$n))
plot(predict(fits$likelihood, ngrid = 256), main = "Trend of model 3, by likelihood")
plot(simulated[[1]], main = sprintf("Simulated by pseudolikelihood: %d", simulated[[1]]$n))
invisible(dev.off())
cat("\nThe picture is in", picture, "\n")
