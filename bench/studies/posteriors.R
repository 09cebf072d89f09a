# sample_posterior() with its defaults, on the papers' Gibbs models. `gap` is the greatest distance
# of a posterior mean from the maximum likelihood estimate, in standard deviations.
spruces <- load_example("spruces")
classes <- seq(min(marks(spruces)), max(marks(spruces)), length.out = 7)
nests <- HierStraussHard(matrix(90, 2, 2), matrix(c(4.9, NA, NA, 18.7), 2), archy = 2:1)
gordon <- load_example("gordon")
near_edge <- setminus.owin(Window(gordon), erosion(Window(gordon), 3))
rings <- Hybrid(Hardcore(0.85), Geyer(1.4, 2), Triplets(1.4))

fits <- list(
  Pines = ppm(swedishpines ~ 1, Strauss(7)),
  Ants = ppm(load_example("ants") ~ marks - 1, nests, correction = "none"),
  Spruces = ppm(spruces ~ cut(marks, classes, include.lowest = TRUE), DiscOverlap(5)),
  "Gordon Square" = ppm(gordon ~ polynom(x, y, 3) + near_edge, rings, correction = "none")
)

summarise <- function(fit, name) {
  seconds <- system.time(posterior <- sample_posterior(fit, verbose = FALSE))[["elapsed"]]
  likeliest <- coef(update(fit, method = "mle"))[names(coef(posterior))]
  data.frame(
    model = name, coefficients = length(likeliest), sweeps = posterior$auxiliary$sweeps,
    widening = max(0, posterior$auxiliary$widening), rhat = max(posterior$mixing$rhat),
    ess = min(posterior$mixing$ess),
    gap = max(abs(coef(posterior) - likeliest) / sqrt(diag(vcov(posterior)))), seconds = seconds
  )
}

report(do.call(rbind, Map(summarise, fits, names(fits))), "posteriors")
