# Fits the three Gordon Square models of Baddeley, Turner, Mateu and Bevan (2013), simulates the
# last, and draws the result in the PNG file named.
library(gibbspp)
picture <- commandArgs(trailingOnly = TRUE)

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

set.seed(1)
simulated <- rmh(fit)
cat("\n== A simulation of model 3 ==\n")
print(simulated)

png(picture, width = 1500, height = 600, res = 130)
par(mfrow = c(1, 3), mar = c(1, 1, 3, 1))
plot(gordon, main = "People in Gordon Square")
plot(predict(fit, ngrid = 256), main = "Trend of model 3")
plot(simulated, main = "A simulation of model 3")
invisible(dev.off())
cat("\nThe picture is in", picture, "\n")
