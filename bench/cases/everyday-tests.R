# Tests of complete spatial randomness.

test_case <- function(name, run) {
  everyday_case(name, function() uniform_points(1e5), function(input, peer) {
    X <- as_pattern(input)
    timed(function() run(X))
  })
}

list(
  test_case("clarkevans", function(X) clarkevans(X)),
  test_case("clarkevans-test", function(X) clarkevans.test(X, method = "MonteCarlo", nsim = 19)),
  test_case("dclf-test", function(X) {
    dclf.test(X, Lest, nsim = 9, rmax = 0.5, correction = "border", verbose = FALSE)
  })
)
