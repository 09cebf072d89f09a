# How often predictive_check() rejects at 5%: a true model whose coefficients are known, the same
# model fitted, and wrong models. `envelope` is the share that the global envelope of L rejects, for
# the same wrong fits. Power is for the default 99 simulations. Size is for 19, the fewest that can
# reject, as it does not depend on their number.
replicates <- c(known = 200, fitted = 50, wrong = 50)

# A fit to `X`, with the true coefficients in place of its own. They are internal ones, which for
# these trends are those that coef() gives.
known <- function(fit, theta) replace(fit, "theta", list(theta))

gibbs <- function(interaction, beta, coef, ...) {
  model <- list(cif = interaction, par = list(beta = beta, coef = coef), w = square(1))
  function(count) rmh(model, nsim = count, ...)
}

typed <- function(X, types) `marks<-`(X, value = factor(sample(types, X$n, TRUE), seq_len(types)))
each <- function(f) function(count) replicate(count, f(), simplify = FALSE)
strauss <- gibbs(Strauss(0.07), 100, -1)
left <- owin(c(0, 0.6), c(0, 1))

# The process goes on beyond the window.
sloping_strauss <- function(count) {
  model <- list(
    cif = Strauss(0.07), par = list(beta = 60, coef = -1), trend = function(x, y) exp(x),
    w = owin(c(-0.2, 1.2), c(-0.2, 1.2))
  )
  lapply(rmh(model, nsim = count), `[`, square(1))
}

true_models <- list(
  "Poisson" = list(each(function() rpoispp(80)), function(X) ppm(X ~ 1), log(80)),
  "Poisson, 3 points" = list(each(function() rpoispp(3)), function(X) ppm(X ~ 1), log(3)),
  "Strauss, border" = list(strauss, function(X) ppm(X ~ 1, Strauss(0.07)), c(log(100), -1)),
  "Geyer, subset" = list(
    gibbs(Geyer(0.05, 1), 50, 0.5), function(X) ppm(X ~ 1, Geyer(0.05, 1), subset = left),
    c(log(50), 0.5)
  ),
  "12 types" = list(each(function() typed(rpoispp(300), 12)), function(X) ppm(X ~ 1), log(25)),
  "types given locations" = list(
    each(function() typed(rThomas(20, 0.04, 5), 2)),
    function(X) ppm(X ~ marks, method = "conditional"), c(0, 0)
  ),
  "Strauss, trend, translate" = list(
    sloping_strauss, function(X) ppm(X ~ x, Strauss(0.07), correction = "translate"),
    c(log(60), 1, -1)
  )
)

# Two of twelve types attract each other.
paired_types <- function() {
  X <- typed(rpoispp(600), 12)
  first <- which(X$marks == 1)
  second <- which(X$marks == 2)
  moved <- seq_len(min(length(first), length(second)) %/% 3)
  X$x[second[moved]] <- (X$x[first[moved]] + rnorm(length(moved), 0, 0.01)) %% 1
  X$y[second[moved]] <- (X$y[first[moved]] + rnorm(length(moved), 0, 0.01)) %% 1
  X
}

wrong_models <- list(
  "Strauss as Poisson" = list(gibbs(Strauss(0.07), 100, -0.7), function(X) ppm(X ~ 1)),
  "Thomas as Poisson" = list(each(function() rThomas(50, 0.04, 1.5)), function(X) ppm(X ~ 1)),
  "Strauss at half its range" = list(strauss, function(X) emend(ppm(X ~ 1, Strauss(0.035)))),
  "trend left out" = list(
    each(function() rpoispp(function(x, y) 30 * exp(2 * x))), function(X) ppm(X ~ 1)
  ),
  "count 30% too high" = list(
    each(function() rpoispp(150)), function(X) known(ppm(X ~ 1), log(195))
  ),
  "2 of 12 types attract" = list(each(paired_types), function(X) ppm(X ~ marks))
)

rejects <- function(fit, nsim = 99) predictive_check(fit, nsim, verbose = FALSE)$p.value <= 0.05

envelope_rejects <- function(fit) {
  attr(envelope(fit, Lest, global = TRUE, nrank = 5, verbose = FALSE), "p.value") <= 0.05
}

fits_of <- function(model, kind) {
  suppressWarnings(lapply(model[[1]](replicates[[kind]]), model[[2]]))
}

size <- function(model, name) {
  fits <- fits_of(model, "known")
  fitted <- lapply(head(fits, replicates[["fitted"]]), emend)
  data.frame(
    model = name, known = mean(sapply(lapply(fits, known, model[[3]]), rejects, 19)),
    fitted = mean(sapply(fitted, rejects, 19))
  )
}

power <- function(model, name) {
  fits <- fits_of(model, "wrong")
  data.frame(
    model = name, check = mean(sapply(fits, rejects)),
    envelope = mean(sapply(fits, envelope_rejects))
  )
}

report(do.call(rbind, Map(power, wrong_models, names(wrong_models))), "predictive-check-power")
report(do.call(rbind, Map(size, true_models, names(true_models))), "predictive-check-size")
