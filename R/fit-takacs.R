# The Takacs-Fiksel estimator. For each test function f, the sum of f over the
# points less its integral against the conditional intensity has mean zero.
# With more equations than coefficients, their squares are minimised, weighted
# by the inverse of the integral of f f' lambda at the starting estimate.

check_test_functions <- function(tests) {
  if (is.null(tests)) {
    return(NULL)
  }
  if (!is.list(tests) || is.object(tests)) tests <- list(tests)
  for (test in tests) {
    if (!is.function(test) && !inherits(test, c("formula", "gpp_interaction"))) {
      fail_argument(test, "test_functions", "functions, formulas or interactions")
    }
  }
  tests
}

# A formula becomes a trend, and each test holds only what it needs.
prepare_tests <- function(tests, spec, args) {
  lapply(tests, function(test) {
    if (inherits(test, "formula")) {
      return(new_trend(test, args$data, spec, tol = args$tol))
    }
    if (is.function(test)) {
      return(self_contained(test))
    }
    spec$correction <- "none"
    with_interaction(spec, test)$interaction
  })
}

#' The test functions at `sites`, and at the data points `used`
#' @return List of the matrices `nodes` and `data`.
#' @noRd
test_values <- function(test, spec, sites, used) {
  own <- sites_at(spec_sites(spec), used)
  if (inherits(test, "gpp_interaction")) {
    scene <- local_scene(test, spec$setting, spec_sites(spec), spec$correction)
    return(list(
      nodes = change_statistics(scene, sites)$statistic,
      data = change_statistics(scene)$statistic[used, , drop = FALSE]
    ))
  }
  if (!is.function(test)) {
    return(list(nodes = trend_design(test, sites)$x, data = trend_design(test, own)$x))
  }
  evaluate <- function(sites, X) {
    value <- as.matrix(test(sites_pattern(sites, spec$setting), X)) + 0
    if (nrow(value) != length(sites$x) || !all(is.finite(value))) {
      fail("A test function must give a finite value, or a row of them, for each location.")
    }
    value
  }
  data <- lapply(seq_along(used), function(i) {
    evaluate(sites_at(own, i), points_at(spec$X, -used[i]))
  })
  list(nodes = evaluate(sites, spec$X), data = do.call(rbind, data))
}

#' The nodes of a scheme, with the tests `f` there and their `total` over the data
#' @noRd
tf_equations <- function(spec, tests, scheme) {
  scene <- spec_scene(spec)
  data <- data_rows(spec, data_statistics(spec, scene))
  nodes <- located_nodes(spec, scene, scheme)
  if (is.null(tests)) {
    return(c(nodes, list(f = nodes$x, total = colSums(data$x))))
  }
  values <- lapply(tests, test_values, spec, nodes$sites, data$used)
  f <- do.call(cbind, lapply(values, `[[`, "nodes"))
  at_data <- do.call(cbind, lapply(values, `[[`, "data"))
  own <- match(data$used, nodes$points)
  f[own[!is.na(own)], ] <- at_data[!is.na(own), ]
  c(nodes, list(f = f, total = colSums(at_data)))
}

tf_residual <- function(equations, mass) equations$total - drop(crossprod(equations$f, mass))

node_mass <- function(nodes, theta) nodes$weight * row_intensity(nodes, theta)

#' @inheritParams fit_logistic
#' @noRd
fit_takacs <- function(start, args) {
  spec <- start$spec
  tests <- if (!is.null(args$test_functions)) prepare_tests(args$test_functions, spec, args)
  formulas <- Filter(function(test) is.list(test) && !is.object(test), tests)
  followed <- with_fitted_peaks(spec, trend_part(spec, start$theta))
  for (test in formulas) followed <- with_partitions(followed, test$partition)
  rules <- continued_rules(start, args$emend)
  found <- refine_until(
    first_scheme(followed, spec_scene(spec), located = TRUE),
    function(scheme) takacs_pass(spec, tests, scheme, or_zero(start$theta), rules),
    function(plan, found, share) refine_plan(plan, found$variance, share, found$room), args$tol
  )
  estimate <- found$estimate
  gain <- tcrossprod(covariance_root(estimate)) %*% t(estimate$whiten %*% estimate$slope)
  plan <- if (is_plan(found$scheme)) found$scheme
  if (!is.null(plan)) {
    start$error$worst <- found$worst + start$error$traced
    start$error$variance <- tcrossprod(gain %*% t(found$errors))
  }
  start$equations <- list(tests = tests, plan = plan, gain = gain)
  with_estimate(start, estimate)
}

#' The estimate on one scheme, as a pass for `refine_until()`
#' @return Also each tile's `errors` in the equations, their `variance`, and the `room` to grow.
#' @noRd
takacs_pass <- function(spec, tests, scheme, theta, rules) {
  equations <- tf_equations(spec, tests, scheme)
  estimate <- solve_takacs(equations, theta, rules)
  if (!is_plan(scheme)) {
    return(list(estimate = estimate, worst = NA))
  }
  signed <- equations$draw * node_mass(equations, estimate$theta) * equations$f
  errors <- group_sums(signed, equations$tile, length(scheme$tiles$x0))
  scaled <- errors %*% estimate$whiten
  list(
    estimate = estimate, errors = errors, worst = 2 * sqrt(largest_eigenvalue(crossprod(scaled))),
    variance = list(lines = rowSums(scaled^2)),
    room = limit("nodes") / (length(equations$weight) * max(4, ncol(scaled)))
  )
}

# Gauss-Newton: the "information" is the square of the whitened slope.
solve_takacs <- function(equations, theta, rules) {
  f <- equations$f
  spread <- cpp_weighted_cross(f, node_mass(equations, theta), f)
  kept <- !aliased_columns(spread)
  if (sum(kept) < sum(is.na(rules$fixed))) {
    fail(
      "There are {sum(kept)} independent test functions, for {sum(is.na(rules$fixed))}
       coefficients.", "not_identifiable"
    )
  }
  whiten <- covariance_root(list(free = kept, information = spread))
  estimate <- maximise(function(theta) {
    mass <- node_mass(equations, theta)
    residual <- drop(tf_residual(equations, mass) %*% whiten)
    slope <- crossprod(whiten, cpp_weighted_cross(f, mass, equations$x))
    list(
      value = -sum(residual^2) / 2, score = drop(residual %*% slope),
      information = crossprod(slope), slope = slope
    )
  }, theta, rules)
  c(estimate, list(whiten = whiten))
}

# The user's functions may depend on points at any distance, so the variance of
# the equations is found by simulation.
tf_covariance <- function(fit) {
  local_seed(1)
  parts <- fit$equations
  patterns <- stats::simulate(fit, 100)
  residuals <- run_tasks(patterns, function(X) {
    spec <- spec_with_data(fit$spec, X, fit$args$nd)
    equations <- tf_equations(spec, parts$tests, fit_scheme(list(spec = spec), parts$plan))
    tf_residual(equations, node_mass(equations, fit$theta))
  }, label = "Simulating the variance")
  parts$gain %*% stats::cov(do.call(rbind, residuals)) %*% t(parts$gain)
}
