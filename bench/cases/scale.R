# The whole job in a polygon of 10,000 vertices, with two rasters and a three-part hybrid.
scale_case <- function(n, ...) {
  bench_case(sprintf("scale-%g", n), function() n, peer = FALSE, ..., measure = function(n, peer) {
    radius <- sqrt(n / 100 / pi)
    angle <- 2 * pi * (1:10000) / 10000
    edge <- radius * (1 + 0.1 * sin(7 * angle) + 0.01 * sin(300 * angle))
    W <- owin(poly = list(x = edge * cos(angle), y = edge * sin(angle)))
    raster <- function(f) as.im(f, owin(W$xrange, W$yrange), dimyx = round(sqrt(n) / 2))
    covariates <- list(
      a = raster(function(x, y) sin(9 * x / radius) * cos(5 * y / radius)),
      b = raster(function(x, y) cos(x + y / 2))
    )
    hybrid <- Hybrid(Hardcore(0.01), Strauss(0.04), Geyer(0.07, 2))
    model <- list(
      cif = hybrid, par = list(beta = 90, coef = c(-0.7, 0.15)), w = W,
      trend = exp(0.3 * covariates$a - 0.2 * covariates$b)
    )
    seconds <- function(code) system.time(code)[["elapsed"]]
    steps <- c(
      simulate = seconds(X <- rmh(model, verbose = FALSE, saveinfo = FALSE)),
      fit = seconds(fit <- ppm(X, ~ a + b, hybrid, data = covariates)),
      vcov = seconds(covariance <- vcov(fit)),
      residual_k = seconds(Kres(fit, rmax = 0.15, tol = 0.2))
    )
    errors <- (coef(fit) - c(log(90), 0.3, -0.2, -0.7, 0.15)) / sqrt(diag(covariance))
    c(seconds = sum(steps), steps, points = npoints(X), worst_z = max(abs(errors)))
  })
}

list(scale_case(1e5), scale_case(1e6, tenth = "scale-100000", max_mb = 4000))
