# How often nominal 95% intervals cover, and how often 5% tests reject a true model. Both
# packages get the same patterns, and use their defaults.
replicates <- 400
models <- list(
  Strauss = list(quote(Strauss(0.05)), 200, -0.7),
  Geyer = list(quote(Geyer(0.05, 2)), 70, 0.25),
  area = list(quote(AreaInter(0.035)), 70, 1),
  hybrid = list(quote(Hybrid(Hardcore(0.01), Strauss(0.03), Geyer(0.06, 2))), 110, c(-0.7, 0.15)),
  multitype = list(quote(MultiStrauss(matrix(0.05, 2, 2))), c(100, 70), c(-0.7, -0.3, -0.5))
)

# Runs under either package.
covers <- function(points, call, truth) {
  typed <- !is.null(points[[1]]$marks)
  rowMeans(sapply(points, function(p) {
    X <- ppp(p$x, p$y, c(0, 2), c(0, 2), marks = p$marks)
    fit <- ppm(X, if (typed) ~marks else ~1, eval(call))
    abs(coef(fit) - truth) < qnorm(0.975) * sqrt(diag(vcov(fit)))
  }), na.rm = TRUE)
}

under_spatstat <- function(...) {
  callr::r(function(f, ...) {
    suppressMessages(library(spatstat.model))
    environment(f) <- globalenv()
    f(...)
  }, list(covers, ...), libpath = c(Sys.getenv("PEER_LIB"), .libPaths()))
}

study <- function(name) {
  call <- models[[name]][[1]]
  beta <- models[[name]][[2]]
  par <- list(beta = beta, coef = models[[name]][[3]])
  patterns <- rmh(list(cif = eval(call), par = par, w = square(2)), nsim = replicates)
  points <- lapply(patterns, function(X) unclass(X)[intersect(c("x", "y", "marks"), names(X))])
  truth <- c(log(beta[1]), log(beta[-1] / beta[1]), par$coef)
  ours <- covers(points, call, truth)
  rejects <- vapply(patterns, function(X) {
    null <- ppm(X, if (length(beta) > 1) ~marks else ~1, eval(call))
    anova(null, update(null, ~ . + x))[2, "Pr(>Chi)"] < 0.05
  }, NA)
  data.frame(
    model = name, coefficient = names(ours), gibbspp = ours,
    spatstat = under_spatstat(points[1:100], call, truth), anova_size = mean(rejects)
  )
}

report(do.call(rbind, lapply(names(models), study)), "coverage")

rejects <- vapply(rpoispp(100, nsim = 200), function(X) {
  test <- plr_test(ppm(X), ppm(X, ~1, Strauss(0.06), correction = "none"), nsim = 19)
  test$p.values <= 0.05
}, c(monte_carlo = NA, gamma = NA))
report(data.frame(p_value = rownames(rejects), size = rowMeans(rejects)), "plr-test-size")
