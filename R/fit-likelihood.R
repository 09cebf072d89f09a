# Monte Carlo maximum likelihood (Moller and Waagepetersen 2007, section 7.2).
#
# The density is exp(theta . S) / Z(theta). With draws of S at theta0,
#   log L(theta) - log L(theta0) = log mean exp(d . S_seen) - log mean exp(d . S),
# where d = theta - theta0. S_seen is the data's statistic; when the points
# outside the window are missing data, it is drawn too, given the data.

#' Where the chains run, and what they are given
#' @return List of the layout of the `process` and of the `unseen` points.
#' @noRd
likelihood_layouts <- function(spec, model) {
  W <- spec$X$window
  sites <- spec_sites(spec)
  if (spec$correction != "missing") {
    fixed <- sites_at(sites, !spec$used)
    return(list(process = list(whole = W, free = spec$domain, fixed = fixed)))
  }
  margin <- 2 * finite_reach(spec$interaction)
  if (margin == 0 || is_tied_to_window(spec$interaction) || model_stages(model)[1] >= 0) {
    fail(
      "The missing-data correction needs an interaction of finite reach, with no hierarchy, that
       extends beyond the window.", "correction"
    )
  }
  whole <- dilation(W, margin, polygonal = TRUE)
  list(
    process = list(whole = whole, free = whole, fixed = join_sites()),
    unseen = list(whole = whole, free = setminus.owin(whole, W), fixed = sites)
  )
}

model_at <- function(spec, theta) fitted_model(list(spec = spec, theta = theta))

likelihood_job <- function(spec, theta, layout) {
  model <- model_at(spec, theta)
  control <- complete_control(list(), model)
  compiled <- compile_model(model, layout$free, control$periodic, layout$whole)
  check_explosion(model, sum(compiled$trend$totals))
  list(
    model = model, layout = layout, compiled = compiled, control = control,
    start = list(counts = numeric(), sow = FALSE)
  )
}

#' Draws of the sufficient statistic of the free points
#'
#' Each type of a hierarchy is drawn given the observed earlier types.
#' @param start Sites: the free points to start from.
#' @param count Number of draws, or 0 for the statistic of `start` itself.
#' @param gap Steps between draws; by default, two correlation times.
#' @return Matrix with a row for each draw.
#' @noRd
statistic_draws <- function(spec, job, start, count, gap = NULL) {
  stages <- model_stages(job$model)
  Reduce(`+`, lapply(seq_along(stages), function(k) {
    fixed <- stage_given(job$layout$fixed, start, stages, k)
    run <- function(starts, ...) {
      job$control[...names()] <- list(...)
      run_stage(job, stages[k], rep(list(fixed), length(starts)), starts, TRUE)
    }
    own <- list(stage_sites(start, stages, k))
    if (count == 0) {
      return(saved_statistics(spec, run(own, nrep = 0, nsave = 1)))
    }
    pilots <- run(rep(own, 2))
    if (!all(vapply(pilots, `[[`, NA, "settled"))) fail_degenerate("its chains do not settle")
    every <- gap %||% ceiling(2 * correlation_steps(pilots[[1]]$trace, job))
    saved_statistics(spec, run(
      lapply(pilots, `[[`, "sites"),
      nsave = every, nburn = every, nrep = every * ceiling(count / 2)
    ))
  }))
}

stage_given <- function(fixed, observed, stages, k) {
  earlier <- if (k > 1) stage_sites(observed, stages, seq_len(k - 1))
  join_sites(stage_sites(fixed, stages, seq_len(k)), earlier)
}

correlation_steps <- function(trace, job) {
  trace <- matrix(trace, ncol = length(job$model$psi) + 2, byrow = TRUE)
  later <- trace[-seq_len(nrow(trace) / 2), , drop = FALSE]
  max(apply(later[, -1, drop = FALSE], 2, cpp_correlation_time)) * mean(diff(later[, 1])) / 2
}

saved_statistics <- function(spec, results) {
  saved <- unlist(lapply(results, `[[`, "saved"), recursive = FALSE)
  summaries <- matrix(unlist(lapply(results, `[[`, "summaries")), length(saved), byrow = TRUE)
  trend <- matrix(0, length(saved), length(spec$trend$names))
  for (group in batches(length(saved), max(1, floor(2e5 / max(1, summaries[, 1]))))) {
    owner <- rep(group, summaries[group, 1])
    x <- trend_design(spec$trend, do.call(join_sites, saved[group]))$x
    if (length(owner) > 0) trend[unique(owner), ] <- rowsum(x, owner)
  }
  cbind(trend, summaries[, -1, drop = FALSE])
}

#' @return List of the matrices `all` and `seen`.
#' @noRd
likelihood_draws <- function(spec, theta, count, gap = NULL) {
  layouts <- likelihood_layouts(spec, model_at(spec, theta))
  job <- likelihood_job(spec, theta, layouts$process)
  data <- sites_at(spec_sites(spec), spec$used)
  seen <- statistic_draws(spec, job, data, 0)
  all <- statistic_draws(spec, job, data, count, gap)
  if (!is.null(layouts$unseen)) {
    job <- likelihood_job(spec, theta, layouts$unseen)
    seen <- t(t(statistic_draws(spec, job, join_sites(), count, gap)) + drop(seen))
  }
  list(all = all, seen = seen)
}

fail_degenerate <- function(cause) {
  fail(c(
    "The Monte Carlo likelihood has degenerated: {cause}.",
    i = "The model may be near a phase transition. Try a larger {.arg nsim}, or another
         {.arg method}."
  ), "degenerate")
}

#' Moments of `draws` under importance weights exp(delta . S)
#' @return Also the effective `size`, and the `terms` of the mean's error.
#' @noRd
tilted <- function(draws, delta) {
  log_weight <- linear_predictor(draws, delta)
  weight <- exp(log_weight - max(log_weight))
  log_mean <- max(log_weight) + log(mean(weight))
  weight <- weight / sum(weight)
  mean <- drop(weight %*% draws)
  centred <- t(t(draws) - mean)
  list(
    log_mean = log_mean, mean = mean, variance = crossprod(sqrt(weight) * centred),
    size = 1 / sum(weight^2), terms = weight * centred
  )
}

likelihood_objective <- function(draws, theta0) {
  function(theta) {
    parts <- lapply(draws, tilted, coef_change(theta, theta0))
    list(
      value = parts$seen$log_mean - parts$all$log_mean, score = parts$seen$mean - parts$all$mean,
      information = parts$all$variance - parts$seen$variance
    )
  }
}

coef_change <- function(theta, theta0) ifelse(is.finite(theta0), theta - theta0, 0)

pattern_draws <- function(job, count, gap) likelihood_draws(job$spec, job$theta, count, gap)

#' Newton steps from fresh draws, then importance sampling once they are short
#'
#' Huang and Ogata's estimate is the first step alone.
#' @param start Result of `fit_pseudolikelihood()`.
#' @return It, with the new estimate.
#' @noRd
fit_likelihood <- function(start, args) {
  most_rounds <- 25
  pooling <- start$problem$pooling
  rules <- continued_rules(start, TRUE)
  theta <- or_zero(start$theta)
  for (round in seq_len(most_rounds)) {
    centres <- lapply(pooling$links, linked_coefs, theta)
    jobs <- Map(list, spec = start$study$specs, theta = centres)
    draws <- each_pattern(
      jobs, pattern_draws, args$nsim, args$nrmh, label = "Simulating", random = TRUE
    )
    objective <- pooled_objective(pooling, Map(likelihood_objective, draws, centres))
    now <- with_penalty(objective(theta), theta, rules)
    check_information(now, is.na(rules$fixed), start$study)
    step <- newton_step(now, theta, is.na(rules$fixed), rules)
    if (args$method == "ho") {
      theta <- clamp(theta + step$change, rules$lower, rules$upper)
      estimate <- c(now, list(theta = theta, free = step$free, drifting = FALSE & step$free))
      return(with_draws(start, estimate, function(k) {
        lapply(draws[[k]], stepped_terms, linked_coefs(pooling$links[[k]], step$change))
      }))
    }
    length <- sqrt(step$gain)
    if (length <= 1) {
      estimate <- maximise(objective, theta, rules)
      return(with_draws(start, estimate, function(k) {
        own <- linked_coefs(pooling$links[[k]], estimate$theta)
        lapply(draws[[k]], tilted, coef_change(own, centres[[k]]))
      }))
    }
    theta <- clamp(theta + step$change * max(0.5, min(1, 2 / length)), rules$lower, rules$upper)
  }
  fail_degenerate(sprintf("the estimate was still moving after %d rounds", most_rounds))
}

#' Moments whose `terms` are those of the error in mean + variance . step, as a Newton step has it
#' @noRd
stepped_terms <- function(draws, step) {
  part <- tilted(draws, 0 * step)
  spread <- part$terms * drop(part$terms %*% step) * nrow(part$terms)
  part$terms <- part$terms + t(t(spread) - colMeans(spread))
  part
}

check_information <- function(now, free, study) {
  stuck <- study_names(study)[blocked_aliases(now$information, which(free))]
  if (length(stuck) > 0) {
    fail_degenerate(paste("the simulations show no variation of their own in", some_of(stuck)))
  }
}

#' Add the covariance, and that of the Monte Carlo error
#' @param moments Function of a pattern's number, giving `tilted()` of `all` its draws and the
#'   `seen`.
#' @noRd
with_draws <- function(start, estimate, moments) {
  least_share <- 0.1
  noise <- pool_sums(start$problem$pooling, function(k) {
    parts <- moments(k)
    if (parts$all$size < least_share * nrow(parts$all$terms)) {
      fail_degenerate(sprintf("the importance weights leave only %.0f draws", parts$all$size))
    }
    list(noise = Reduce(`+`, lapply(parts, function(part) {
      crossprod(part$terms) * max(1, apply(part$terms, 2, cpp_correlation_time))
    })))
  })$noise
  root <- blocked_root(estimate$information, estimate$free)
  start$covariance <- colour_blocked(root)
  start$monte_carlo <- colour_blocked(root, whiten_blocked(noise, root))
  with_estimate(start, estimate)
}

#' The integral of the score along a path of coefficients, by Gauss-Legendre
#' @param path Function of t in (0, 1), giving `theta` and its `slope`.
#' @param less Statistic to subtract from the data's.
#' @return Number, with its Monte Carlo standard `error`.
#' @noRd
path_integral <- function(spec, path, count, nodes, less = 0) {
  k <- seq_len(nodes - 1)
  jacobi <- diag(0, nodes)
  jacobi[cbind(k + 1, k)] <- k / sqrt(4 * k^2 - 1)
  rule <- eigen(jacobi, symmetric = TRUE)
  weight <- rule$vectors[1, ]^2
  values <- vapply((rule$values + 1) / 2, function(t) {
    at <- path(t)
    draws <- lapply(likelihood_draws(spec, at$theta, count), linear_predictor, at$slope)
    noise <- function(v) {
      if (length(v) > 1) stats::var(v) * cpp_correlation_time(v) / length(v) else 0
    }
    score <- mean(draws$seen) - mean(draws$all) - sum(less * at$slope)
    c(score, noise(draws$seen) + noise(draws$all))
  }, c(0, 0))
  structure(sum(weight * values[1, ]), error = sqrt(sum(weight^2 * values[2, ])))
}

#' The log likelihood ratio of the fit to `theta0`, by path sampling
#' @noRd
path_log_ratio <- function(fit, theta0) {
  local_seed(1)
  theta <- or_zero(fit$theta)
  slope <- ifelse(is.finite(theta), theta - theta0, 0)
  path <- function(t) list(theta = theta - (1 - t) * slope, slope = slope)
  path_integral(fit$spec, path, fit$args$nsim, 6)
}

#' The log likelihood of a fit, by path sampling from activity zero
#'
#' With the trend multiplied by a, the derivative of log Z in log a is the mean
#' count, and Z = 1 at a = 0. This path works with hard cores too. The constant
#' is that of the Poisson log likelihood.
#' @noRd
path_log_likelihood <- function(fit) {
  local_seed(1)
  spec <- fit$spec
  theta <- or_zero(fit$theta)
  constant <- coef_rules(lone_study(spec))$constant %||%
    fail("The likelihood needs a trend with an intercept.")
  layouts <- likelihood_layouts(spec, model_at(spec, theta))
  data <- sites_at(spec_sites(spec), spec$used)
  seen <- statistic_draws(spec, likelihood_job(spec, theta, layouts$process), data, 0)
  # a = t^2. The data's own count is taken out of the integral.
  path <- function(t) list(theta = theta + 2 * log(t) * constant, slope = 2 / t * constant)
  integral <- path_integral(spec, path, fit$args$nsim, 16, less = seen)
  integral + linear_predictor(seen, theta) + sum(trend_design(spec$trend, data)$offset)
}
