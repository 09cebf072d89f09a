# Our converged default beside spatstat's unconverged one, on uniform points.
# `work` is a function of a pattern that runs under either package.
uniform_case <- function(name, n, work, ...) {
  input <- function() c(uniform_points(n), work = work)
  bench_case(sprintf("%s-%g", name, n), input, ..., measure = function(input, peer) {
    X <- as_pattern(input)
    timed(function() input$work(X))
  })
}

strauss <- function(X) ppm(X, ~1, Strauss(0.06))
hybrid <- function(X) ppm(X, ~ polynom(x, y, 3), Hybrid(Strauss(0.03), Geyer(0.06, 2)))
area_interaction <- function(X) ppm(X, ~1, AreaInter(0.04))
profile <- function(X) {
  profilepl(data.frame(r = seq(0.02, 0.1, length.out = 50)), Strauss, X, ~1, verbose = FALSE)
}

nine_types <- function(input, peer) {
  X <- as_pattern(input)
  timed(function() ppm(X, ~ marks + polynom(x, y, 2), MultiStrauss(matrix(0.06, 9, 9))))
}

# The same dummy points and tiles for both packages.
ord <- function(input, peer) {
  X <- ppp(input$x, input$y, window = owin(c(0, 96), c(0, 100)))
  dummy <- expand.grid(x = (1:16 - 0.5) * 6, y = (1:16 - 0.5) * 6.25)
  Q <- quadscheme(X, ppp(dummy$x, dummy$y, window = Window(X)), method = "grid", ntile = c(16, 16))
  fit <- NULL
  time <- timed(function() fit <<- ppm(Q, ~1, OrdThresh(110), correction = "none"))
  c(time, log_gamma = coef(fit)[[2]])
}

list(
  uniform_case("fit-strauss", 1000, strauss),
  uniform_case("fit-strauss", 1e4, strauss),
  uniform_case("fit-strauss", 1e5, strauss, target = 20, tenth = "fit-strauss-10000"),
  uniform_case("fit-strauss", 1e6, strauss, peer = FALSE, tenth = "fit-strauss-100000"),
  uniform_case("fit-hybrid", 4000, hybrid, target = 3),
  uniform_case("fit-hybrid", 1e4, hybrid, target = 3),
  uniform_case("fit-hybrid", 1e5, hybrid, peer = FALSE, tenth = "fit-hybrid-10000"),
  uniform_case("fit-area", 1000, area_interaction),
  uniform_case("fit-area", 1e4, area_interaction, target = 20, tenth = "fit-area-1000"),
  uniform_case("fit-area", 1e5, area_interaction, peer = FALSE, tenth = "fit-area-10000"),
  uniform_case("profile", 1e4, profile, target = 20),
  bench_case("fit-nine-types", measure = nine_types, peer = FALSE, max_mb = 2000, function() {
    c(uniform_points(7e4), list(marks = factor(sample(letters[1:9], 7e4, replace = TRUE))))
  }),
  bench_case("fit-ord", function() unclass(swedishpines)[c("x", "y")], ord, target = 20)
)
