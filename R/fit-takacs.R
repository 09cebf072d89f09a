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
      return(new_trend(test, args$data, spec$setting, trend_sample(spec)))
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

#' The nodes of a plan, with the tests `f` there and their `total` over the data
#' @noRd
tf_equations <- function(spec, tests, plan) {
  scene <- spec_scene(spec)
  data <- data_rows(spec, data_statistics(spec, scene))
  nodes <- located_nodes(spec, scene, plan)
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
  plan <- if (is.null(spec$quad)) first_plan(spec, spec_scene(spec), located = TRUE)
  rules <- continued_rules(start, args$emend)
  repeat {
    equations <- tf_equations(spec, tests, plan)
    estimate <- solve_takacs(equations, or_zero(start$theta), rules)
    if (is.null(plan)) break
    errors <- (node_mass(equations, estimate$theta) * equations$f) %*% estimate$whiten
    finer <- refine_nodes(plan, equations, errors, args$tol)
    if (is.null(finer$plan)) break
    plan <- finer$plan
  }
  gain <- tcrossprod(covariance_root(estimate)) %*% t(estimate$whiten %*% estimate$slope)
  if (!is.null(plan)) {
    warn_of_integration(finer$worst, args$tol)
    by_tile <- rowsum(
      equations$draw * node_mass(equations, estimate$theta) * equations$f, equations$tile
    )
    start$error$worst <- finer$worst
    start$error$variance <- tcrossprod(gain %*% t(by_tile))
  }
  start$equations <- list(tests = tests, plan = plan, gain = gain)
  with_estimate(start, estimate)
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
    equations <- tf_equations(spec_with_data(fit$spec, X, fit$args$nd), parts$tests, parts$plan)
    tf_residual(equations, node_mass(equations, fit$theta))
  }, label = "Simulating the variance")
  parts$gain %*% stats::cov(do.call(rbind, residuals)) %*% t(parts$gain)
}
