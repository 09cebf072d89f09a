# Summary functions, and envelopes of them.

k_case <- function(n, ...) {
  bench_case(sprintf("kest-%g", n), function() uniform_points(n), ..., function(input, peer) {
    X <- as_pattern(input)
    timed(function() Kest(X, rmax = 0.5, correction = "isotropic"))
  })
}

# Each package simulates its own default fit, with its default length of run.
pines_envelope <- function(input, peer) {
  X <- ppp(input$x, input$y, window = owin(c(0, 96), c(0, 100)))
  fit <- ppm(X, ~1, Strauss(7))
  timed(function() envelope(fit, Kest, nsim = 39, verbose = FALSE))
}

list(
  k_case(1e5, target = 5),
  k_case(1e6, peer = FALSE, tenth = "kest-100000", max_mb = 1000),
  bench_case("envelope-pines", function() unclass(swedishpines)[c("x", "y")], pines_envelope, 25)
)
