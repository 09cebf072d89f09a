# How often hybrid_search(), with its defaults and starting from a Poisson fit, adds nothing to
# Poisson data, and how often it recovers a hybrid of two scales. Patterns have about 1,000 points.
#
# "Recovers" means that the path has exactly two steps, other than any hard core: a Strauss
# component that inhibits and a Geyer component that attracts, each at a distance within 20% of the
# truth. The aims are 90% and 80%.
truth <- rmhmodel(
  cif = Hybrid(Strauss(0.012), Geyer(0.03, 2)),
  par = list(beta = 480, coef = log(c(0.2, 1.6))), w = square(1)
)

recovers <- function(path) {
  path <- path[path$family != "hardcore", ]
  path <- path[order(path$family), ]
  identical(path$family, c("geyer", "strauss")) && identical(sign(path$z), c(1, -1)) &&
    all(abs(path$r / c(0.03, 0.012) - 1) <= 0.2)
}

summarise <- function(data, patterns, success, aim) {
  paths <- lapply(patterns, function(X) hybrid_search(ppm(X ~ 1))$path)
  hits <- sum(vapply(paths, success, NA))
  limits <- stats::binom.test(hits, length(paths))$conf.int
  data.frame(
    data = data, runs = length(paths), mean_n = mean(vapply(patterns, npoints, 0)),
    success = hits / length(paths), lower95 = limits[1], upper95 = limits[2], aim = aim
  )
}

report(rbind(
  summarise("Poisson", rpoispp(1000, nsim = 80), function(path) nrow(path) == 0, 0.9),
  summarise("hybrid", rmh(truth, nsim = 40, verbose = FALSE), recovers, 0.8)
), "hybrid-search")
