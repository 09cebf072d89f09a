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

#' A list of the tests for each pattern, each holding only what it needs
#'
#' A formula becomes a trend, which has the `size` of that for the whole study.
#' @noRd
prepare_tests <- function(tests, study, args) {
  each <- lapply(tests, function(test) {
    if (inherits(test, "formula")) {
      return(test_trends(test, study, args))
    }
    lapply(study$specs, function(spec) {
      if (is.function(test)) {
        return(self_contained(test))
      }
      spec$correction <- "none"
      with_interaction(spec, test)$interaction
    })
  })
  lapply(seq_along(study$specs), function(k) if (!is.null(tests)) lapply(each, `[[`, k))
}

test_trends <- function(formula, study, args) {
  own <- settled_study(Map(function(spec, data) {
    replace(spec, "trend", list(resolved_trend(formula, data, spec, tol = args$tol)))
  }, study$specs, args[["each_data"]] %||% list(args$data)))
  lapply(own$specs, function(spec) c(spec$trend, list(size = trend_size(own))))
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
    link <- column_link(trend_columns(test))
    size <- test[["size"]] %||% link$size
    return(lapply(list(nodes = sites, data = own), function(at) {
      in_study(trend_design(test, at)$x, link, size)
    }))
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

#' A pattern's design, with a column for each of a study's `size` coefficients
#' @noRd
in_study <- function(x, link, size) {
  if (identical(link, column_link(seq_len(size)))) {
    return(x)
  }
  check_dense(nrow(x), size)
  whole <- matrix(0, nrow(x), size)
  whole[, link$target] <- x[, link$source] * rep(link$weight, each = nrow(x))
  whole
}

#' The nodes of one pattern's scheme, with the tests `f` there and their `total` over the data
#' @param k Count: the pattern.
#' @noRd
tf_equations <- function(spec, tests, scheme, pooling, k) {
  scene <- spec_scene(spec)
  widen <- function(rows) {
    replace(rows, "x", list(in_study(as_dense(rows$x), pooling$links[[k]], pooling$size)))
  }
  data <- widen(spec_rows(spec, scene))
  nodes <- widen(located_nodes(spec, scene, scheme))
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

#' The equations of all the patterns as one, with their tiles numbered through
#' @param tiles Integer: how many each has.
#' @noRd
stack_equations <- function(each, tiles) {
  if (length(each) == 1) {
    return(each[[1]])
  }
  parts <- function(name) lapply(each, `[[`, name)
  check_dense(length(unlist(parts("weight"))), ncol(each[[1]]$x) + ncol(each[[1]]$f))
  c(bind_columns(each, c("weight", "offset", "draw")), list(
    x = do.call(rbind, parts("x")), f = do.call(rbind, parts("f")),
    total = Reduce(`+`, parts("total")),
    tile = unlist(Map(`+`, parts("tile"), cumsum(tiles) - tiles))
  ))
}

tf_residual <- function(equations, mass) equations$total - drop(crossprod(equations$f, mass))

node_mass <- function(nodes, theta) nodes$weight * row_intensity(nodes, theta)

#' @inheritParams fit_likelihood
#' @noRd
fit_takacs <- function(start, args) {
  study <- start$study
  pooling <- start$problem$pooling
  tests <- prepare_tests(args$test_functions, study, args)
  schemes <- Map(
    takacs_scheme, study$specs, tests, lapply(pooling$links, linked_coefs, start$theta)
  )
  rules <- continued_rules(start, args$emend)
  pass <- function(schemes) {
    each <- Map(tf_equations, study$specs, tests, schemes, list(pooling), seq_along(schemes))
    takacs_pass(each, schemes, or_zero(start$theta), rules)
  }
  finer <- function(plans, found, share) {
    refined <- Map(refine_plan, plans, found$variance, share, found$room)
    if (any(lengths(refined) > 0)) Map(`%||%`, refined, plans)
  }
  found <- refine_until(schemes, pass, finer, args$tol)
  estimate <- found$estimate
  gain <- square_of(covariance_root(estimate)) %*% t(estimate$whiten %*% estimate$slope)
  plans <- lapply(found$scheme, function(scheme) if (is_plan(scheme)) scheme)
  if (!is.na(found$worst)) {
    start$equation_error <- list(
      worst = found$worst + start$error$traced, variance = tcrossprod(gain %*% t(found$errors))
    )
  }
  start$equations <- list(each_tests = tests, plans = plans, gain = gain)
  with_estimate(start, estimate)
}

#' The first scheme, which follows the fitted trend and the tests' formulas
#' @noRd
takacs_scheme <- function(spec, tests, theta) {
  followed <- with_fitted_peaks(spec, trend_part(spec, theta))
  for (test in Filter(function(test) is.list(test) && !is.object(test), tests)) {
    followed <- with_partitions(followed, test$partition)
  }
  first_scheme(followed, spec_scene(spec), located = TRUE)
}

#' The estimate on some schemes, as a pass for `refine_until()`
#' @param each List: the equations of each pattern.
#' @return Also each tile's `errors` in the equations, their `variance` by pattern, and the `room`
#'   to grow.
#' @noRd
takacs_pass <- function(each, schemes, theta, rules) {
  tiles <- vapply(schemes, function(scheme) length(scheme$tiles$x0), 0)
  equations <- stack_equations(each, tiles)
  estimate <- solve_takacs(equations, theta, rules)
  if (!is_plan(schemes[[1]])) {
    return(list(estimate = estimate, worst = NA))
  }
  signed <- equations$draw * node_mass(equations, estimate$theta) * equations$f
  errors <- group_sums(signed, equations$tile, sum(tiles))
  scaled <- errors %*% estimate$whiten
  list(
    estimate = estimate, errors = errors, worst = 2 * sqrt(largest_eigenvalue(crossprod(scaled))),
    variance = lapply(split(rowSums(scaled^2), rep(seq_along(tiles), tiles)), function(own) {
      list(lines = own)
    }),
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
  nsim <- 100
  local_seed(1)
  parts <- fit$equations
  pooling <- fit_pooling(fit)
  variances <- Map(function(own, k) {
    # Format 1 has the tests and the plan of its one pattern.
    tests <- if (is.null(parts[["plans"]])) parts$tests else parts$each_tests[[k]]
    plan <- if (is.null(parts[["plans"]])) parts$plan else parts$plans[[k]]
    patterns <- stats::simulate(own, nsim)
    residuals <- run_tasks(patterns, label = "Simulating the variance", function(X) {
      spec <- spec_with_data(own$spec, X, own$args$nd)
      equations <- tf_equations(spec, tests, fit_scheme(list(spec = spec), plan), pooling, k)
      tf_residual(equations, node_mass(equations, fit$theta))
    })
    stats::cov(do.call(rbind, residuals))
  }, pattern_fits(fit), seq_along(pooling$links))
  parts$gain %*% Reduce(`+`, variances) %*% t(parts$gain)
}
