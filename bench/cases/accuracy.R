# The time to come within 0.1 standard errors of the exact maximum. spatstat climbs a ladder of
# `nd`, and only its last fit is timed. If `error_se` is still above 0.1 there, the ratio is a
# lower bound.
accuracy_time <- function(input, peer) {
  fit <- NULL
  for (setting in if (peer) input$ladder else 0.05) {
    setting <- if (peer) list(nd = setting) else list(tol = setting)
    time <- timed(function() fit <<- do.call(input$fit, c(list(input$data), setting)), 0.5)
    error <- max(abs(coef(fit)[input$last] - input$exact) / input$se)
    if (error < 0.1) break
  }
  c(time, error_se = error, unlist(setting))
}

accuracy_case <- function(name, data, fit, ladder, ...) {
  bench_case(paste0("accuracy-", name), measure = accuracy_time, ..., input = function() {
    exact <- fit(data, tol = 0.01)
    # The Hessian is in the fit's own basis, which is the user's for the last coefficients.
    last <- utils::tail(seq_along(exact$theta), 3)
    stopifnot(isTRUE(all.equal(exact$theta[last], unname(coef(exact)[last]))))
    se <- sqrt(diag(solve(exact$information)))[last]
    list(data = data, fit = fit, ladder = ladder, last = last, exact = exact$theta[last], se = se)
  })
}

fit_pines <- function(data, ...) {
  ppm(ppp(data$x, data$y, window = owin(c(0, 96), c(0, 100))), ~1, Strauss(7), ...)
}

fit_uniform <- function(data, ...) ppm(as_pattern(data), ~1, Strauss(0.06), ...)

fit_gordon <- function(data, ...) {
  W <- Window(data)
  near <- function(x, y) bdist.points(ppp(x, y, window = W, check = FALSE)) <= 3
  model <- Hybrid(Hardcore(0.85), Geyer(1.4, 2), Triplets(1.4))
  ppm(data, ~ polynom(x, y, 3) + near, model,
    covariates = list(near = near), correction = "none", ...
  )
}

list(
  accuracy_case("pines", unclass(swedishpines)[c("x", "y")], fit_pines, 2^(5:10)),
  accuracy_case("strauss-10000", withr::with_seed(1, uniform_points(1e4)), fit_uniform, 2^(9:11)),
  accuracy_case("gordon", load_example("gordon"), fit_gordon, 1024, target = 4)
)
