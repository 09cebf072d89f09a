# Data and models that several cases use. All have about 100 points in each unit of area.

side_for <- function(n) sqrt(n / 100)

uniform_points <- function(n) {
  side <- side_for(n)
  list(x = stats::runif(n, 0, side), y = stats::runif(n, 0, side), side = side)
}

as_pattern <- function(points) {
  ppp(points$x, points$y, window = square(points$side), marks = points$marks, check = FALSE)
}

chain_models <- list(
  strauss = list(cif = "strauss", par = list(beta = 200, gamma = 0.4, r = 0.06)),
  geyer = list(cif = c("hardcore", "geyer"), par = list(
    list(beta = 80, hc = 0.03), list(beta = 1, gamma = 1.3, r = 0.06, sat = 2)
  )),
  area = list(cif = "areaint", par = list(beta = 70, eta = 2, r = 0.04))
)

model_in <- function(model, side) rmhmodel(cif = model$cif, par = model$par, w = square(side))

equilibrium_points <- function(model, n) {
  X <- rmh(model_in(model, side_for(n)), expand = 1, verbose = FALSE)
  list(x = X$x, y = X$y, side = side_for(n), model = model)
}

effective_size <- function(trace) unname(coda::effectiveSize(trace))
