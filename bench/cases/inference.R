# Fits with their covariance.
with_vcov <- function(input, peer) {
  X <- as_pattern(input)
  timed(function() vcov(ppm(X, ~1, Strauss(0.06))))
}

rain_forest <- function(method) {
  function(input, peer) {
    example <- if (peer) function(name) getExportedValue("spatstat.data", name) else load_example
    bei <- example("bei")
    covariates <- example("bei.extra")
    timed(
      function() confint(kppm(bei, ~ elev + grad, "Thomas", data = covariates, method = method))
    )
  }
}

list(
  bench_case("vcov-10000", function() uniform_points(1e4), with_vcov, target = 5),
  bench_case("vcov-1e+06", function() uniform_points(1e6), with_vcov, peer = FALSE, max_mb = 4000),
  bench_case("kppm-bei", list, rain_forest("mincon"), target = 5),
  bench_case("kppm-bei-joint", list, rain_forest("joint"), peer = FALSE)
)
