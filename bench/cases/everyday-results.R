# What is asked of a fit to 100,000 points, once it is made.
asked_of_fit <- function(ask, interaction = function() Poisson()) {
  function(input, peer) {
    fit <- ppm(as_pattern(input), ~ x + y, interaction())
    timed(function() ask(fit))
  }
}

result_case <- function(name, ...) {
  everyday_case(name, function() uniform_points(1e5), asked_of_fit(...))
}

list(
  result_case("effectfun", function(fit) effectfun(fit, "x", y = 0.5, se.fit = TRUE)),
  result_case("pseudoR2", function(fit) pseudoR2(fit)),
  result_case("model.images", function(fit) model.images(fit)),
  result_case("predict-count", function(fit) predict(fit, type = "count", interval = "prediction")),
  result_case("anova-score", function(fit) anova(fit, test = "Rao")),
  result_case("fitin", function(fit) fitin(fit), function() Strauss(0.06)),
  result_case("parameters", function(fit) parameters(fit), function() Strauss(0.06))
)
