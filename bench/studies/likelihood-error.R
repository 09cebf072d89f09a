# Whether the Monte Carlo error that method = "mle" reports is true. Each pattern is fitted many
# times. `ratio` is the spread of a coefficient over its reported error, as a range over the
# coefficients; `bias` is the largest gap between their mean and one far more precise fit; and
# `se_noise` and `se_bias` are the same for the standard errors, as shares of them.
replicates <- 40
precise_draws <- 5000

simulated <- function(interaction, beta, coef, side, ...) {
  rmh(list(cif = interaction, par = list(beta = beta, coef = coef), w = square(side), ...))
}

gordon <- load_example("gordon")
near_edge <- setminus.owin(Window(gordon), erosion(Window(gordon), 3))
rings <- Hybrid(Hardcore(0.85), Geyer(1.4, 2), Triplets(1.4))
hybrid <- Hybrid(Strauss(0.03), Geyer(0.06, 2))
large <- simulated(hybrid, 75, log(c(0.4, 1.3)), 10)
sloping <- simulated(hybrid, 50, log(c(0.4, 1.3)), 4, trend = function(x, y) exp(x / 5))
clusters <- rThomas(20, 0.05, 5, square(4))
amacrine <- load_example("amacrine")
plots <- list(X = rStrauss(100, 0.5, 0.06, nsim = 5))

cases <- list(
  "Pines, Strauss" = function(...) ppm(swedishpines ~ 1, Strauss(7), ...),
  "The same, missing data" = function(...) {
    ppm(swedishpines ~ 1, Strauss(7), correction = "missing", ...)
  },
  "Gordon Square, model 3" = function(...) {
    ppm(gordon ~ polynom(x, y, 3) + near_edge, rings, correction = "none", ...)
  },
  "Amacrine, two types" = function(...) {
    ppm(amacrine ~ marks, MultiStrauss(matrix(0.06, 2, 2)), ...)
  },
  "Five patterns" = function(...) mppm(X ~ 1, plots, Strauss(0.06), ...),
  "Hybrid with a trend, 1,600 points" = function(...) ppm(sloping ~ x + y, hybrid, ...),
  "Geyer on Thomas clusters, 1,600" = function(...) ppm(clusters ~ 1, Geyer(0.04, 2), ...),
  "Hybrid, 10,000" = function(...) ppm(large ~ 1, hybrid, ...)
)

core <- asNamespace("gibbspp")

summarise <- function(case, name) {
  fits <- replicate(replicates, case(method = "mle"), simplify = FALSE)
  precise <- case(method = "mle", nsim = precise_draws)
  errors <- function(fit) sqrt(diag(fit$covariance))
  theta <- sapply(fits, `[[`, "theta")
  stated <- sqrt(rowMeans(sapply(fits, function(fit) diag(fit$monte_carlo))))
  ratio <- apply(theta, 1, sd) / stated
  se <- sapply(fits, errors) / errors(precise)
  data.frame(
    case = name, reported = max(sapply(fits, core$monte_carlo_error)),
    true = max(sqrt(rowMeans((theta - precise$theta)^2)) / errors(precise)),
    least_ratio = min(ratio), most_ratio = max(ratio),
    bias = max(abs(rowMeans(theta) - precise$theta) / errors(precise)),
    se_noise = max(apply(se, 1, sd)), se_bias = max(abs(rowMeans(se) - 1))
  )
}

report(do.call(rbind, unname(Map(summarise, cases, names(cases)))), "likelihood-error")
