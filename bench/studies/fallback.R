# How often the sandwich estimate of a pseudolikelihood fit is not positive definite, and how often
# nominal 95% intervals cover in those fits and in the others. `hessian` is the coverage with the
# inverse Hessian alone. `oracle` is that with the spread of all the estimates as the standard
# error: where it is low too, those patterns have bad estimates, and not just bad standard errors.
core <- asNamespace("gibbspp")

gordon_case <- function(replicates) {
  gordon <- load_example("gordon")
  near_edge <- setminus.owin(Window(gordon), erosion(Window(gordon), 3))
  interaction <- Hybrid(Hardcore(0.85), Geyer(1.4, 2), Triplets(1.4))
  fit <- function(X, ...) {
    ppm(X, ~ polynom(x, y, 3) + near_edge, interaction,
      data = list(near_edge = near_edge), correction = "none", ...
    )
  }
  truth <- fit(gordon, method = "mle")
  list(patterns = simulate(truth, replicates), fit = fit, truth = coef(truth))
}

square_case <- function(replicates, interaction, beta, coef) {
  model <- list(cif = interaction, par = list(beta = beta, coef = coef), w = square(1))
  trend <- if (length(beta) > 1) ~marks else ~1
  list(
    patterns = rmh(model, nsim = replicates, expand = 1),
    fit = function(X) ppm(X, trend, interaction, correction = "none"),
    truth = c(log(beta[1]), log(beta[-1] / beta[1]), coef)
  )
}

one_fit <- function(X, case) {
  fit <- suppressWarnings(case$fit(X))
  is_told <- FALSE
  covariance <- suppressWarnings(withCallingHandlers(
    vcov(fit),
    gpp_warning_singular = function(w) is_told <<- TRUE
  ))
  parts <- core$sandwich_parts(core$pooled_terms(fit), core$is_estimated(fit), fit$information)
  list(
    error = core$finite_or_na(coef(fit) - case$truth), se = sqrt(diag(covariance)),
    hessian = sqrt(diag(suppressWarnings(vcov(fit, hessian = TRUE)))),
    is_fallback = isTRUE(parts$is_fallback), is_told = is_told
  )
}

study <- function(name, case) {
  fits <- lapply(case$patterns, one_fit, case)
  field <- function(name) sapply(fits, `[[`, name)
  error <- field("error")
  covers <- function(se) abs(error) < qnorm(0.975) * se
  kinds <- split(seq_along(fits), ifelse(field("is_fallback"), "fallback", "sandwich"))
  do.call(rbind, Map(function(kind, k) {
    share <- function(se) rowMeans(covers(se)[, k, drop = FALSE], na.rm = TRUE)
    ours <- share(field("se"))
    worst <- which.min(ours)
    data.frame(
      model = name, points = mean(sapply(case$patterns[k], npoints)), estimate = kind,
      fits = length(k), warned = sum(field("is_told")[k]), mean = mean(ours, na.rm = TRUE),
      least = ours[worst], at = names(worst), hessian = share(field("hessian"))[worst],
      oracle = share(apply(error, 1, sd, na.rm = TRUE))[worst]
    )
  }, names(kinds), kinds))
}

report(rbind(
  study("Geyer", square_case(1000, Geyer(0.05, 3), 15, 0.6)),
  study("hybrid", square_case(1000, Hybrid(Hardcore(0.01), Geyer(0.05, 3)), 15, 0.8)),
  study("rare type", square_case(800, MultiGeyer(0.05, 2), c(30, 2), c(0.4, 0.5, 0.5))),
  study("Gordon Square", gordon_case(150))
), "fallback")
