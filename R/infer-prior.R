# Priors and posterior chains, as the compiled samplers take them.
#
# A problem is a list of: `sampler`, a function of a run and a runner; `start`
# and `spread`, a pilot estimate and a root of its covariance, in the working
# parameters; `prior`; and `iter`, the default run length.

#' One parameter's default prior
#' @param weights Numeric: it is this combination of the working parameters, or
#'   with `logged` the exponential of that.
#' @param range Two numbers: the range of the combination.
#' @param about String.
#' @param log_density Function of the combination.
#' @noRd
new_prior <- function(weights, range, about, logged = FALSE, log_density = function(u) 0 * u) {
  list(weights = weights, range = range, about = about, logged = logged, log_density = log_density)
}

#' Flat priors for the rows of `map`, 50 standard errors either way
#' @noRd
flat_priors <- function(map, start, spread) {
  se <- sqrt(rowSums((map %*% spread)^2))
  lapply(stats::setNames(seq_len(nrow(map)), make.unique(rownames(map))), function(k) {
    new_prior(map[k, ], sum(map[k, ] * start) + c(-50, 50) * se[[k]], "flat")
  })
}

#' Lay the user's priors over the defaults, and tabulate them
#' @param given Named list of densities, or of numbers that fix a parameter.
#' @param fixable Character: those that may be fixed.
#' @noRd
complete_priors <- function(defaults, given, fixable = character()) {
  check_entries(given %||% list(), names(defaults), "prior")
  Map(function(prior, name) {
    own <- given[[name]]
    if (is.numeric(own) && name %in% fixable) {
      prior$fixed <- log(check_positive(own, name))
      prior$range <- prior$fixed + c(-1, 1)
      prior$log_density <- function(u) 0 * u
      prior$about <- paste("fixed at", figures(own))
    } else if (!is.null(own)) {
      prior <- with_density(prior, own, name)
    }
    shifted <- function(t) prior$log_density(t + prior$range[1])
    table <- tabulate_curve(shifted, c(0, diff(prior$range)), name, scale = 1)
    possible <- table$knots[table_values(table, table$knots) > table$range[2] - 30]
    if (length(possible) == 0) fail("The prior of {.field {name}} is zero over its whole range.")
    prior$log_density <- NULL
    c(prior, table[c("end", "level", "slope")], list(support = prior$range[1] + range(possible)))
  }, defaults, names(defaults))
}

with_density <- function(prior, density, name) {
  if (!is.function(density)) fail_argument(density, name, "a density function")
  logged <- prior$logged
  # The user's density may reach beyond the default's range.
  if (logged) prior$range <- prior$range + c(-5, 5)
  prior$about <- "the user's"
  prior$log_density <- function(u) {
    value <- density(if (logged) exp(u) else u)
    if (!is.numeric(value) || length(value) != length(u) || !all(is.finite(value) & value >= 0)) {
      fail("The prior of {.field {name}} must give a finite density for each value in a vector.")
    }
    log(value) + logged * u
  }
  if (!logged) prior$range <- range_with_mass(prior)
  prior
}

# The default range comes from the pilot estimate. If that is wild, the range can miss the user's
# prior, or be too wide to resolve it. Then look for the prior at every order of magnitude.
range_with_mass <- function(prior) {
  inside <- prior$log_density(seq(prior$range[1], prior$range[2], length.out = 2049))
  if (any(inside > -Inf)) {
    return(prior$range)
  }
  size <- 10^seq(-12, 12, by = 0.001)
  at <- c(-rev(size), 0, size)
  value <- prior$log_density(at)
  found <- which(value > max(value) - 30)
  if (length(found) == 0) prior$range else at[clamp(range(found) + c(-1, 1), 1, length(at))]
}

prior_map <- function(prior) do.call(rbind, lapply(prior, `[[`, "weights"))

#' `theta`, moved into the priors' support
#' @noRd
within_priors <- function(theta, prior) {
  map <- prior_map(prior)
  values <- drop(map %*% theta)
  inside <- mapply(function(p, value) {
    margin <- 0.01 * min(diff(p$support), if (p$logged) 1)
    p$fixed %||% clamp(value, p$support[1] + margin, p$support[2] - margin)
  }, prior, values)
  open <- colSums(map != 0) > 0
  replace(theta, open, theta[open] + solve(map[, open, drop = FALSE], inside - values, tol = 0))
}

#' Run the chains of a problem
#' @return List of the `working` draws of each chain, the array of `draws` as
#'   users see them, and the mean `field`.
#' @noRd
run_posterior <- function(problem, chains, iter, warmup, verbose) {
  iter <- check_count(iter %||% problem$iter, min = 4, arg = "iter")
  warmup <- check_count(warmup %||% (iter %/% 2), min = 0, arg = "warmup")
  check_limit((iter + warmup) * check_count(chains), "points", "draws")
  starts <- lapply(seq_len(chains), function(i) {
    noise <- problem$spread %*% stats::rnorm(ncol(problem$spread))
    problem$enter(within_priors(problem$start + drop(noise), problem$prior))
  })
  run <- list(prior = unname(problem$prior), iter = iter, warmup = warmup)
  tasks <- list(starts = starts, seeds = draw_seeds(chains))
  results <- run_compiled(tasks, if (verbose) "Sampling", function(tasks, runner) {
    check_gave_up(problem$sampler(c(run, tasks), runner))
  })
  working <- lapply(results, function(result) matrix(result$parameters, iter, byrow = TRUE))
  values <- do.call(rbind, working) %*% t(prior_map(problem$prior))
  logged <- vapply(problem$prior, `[[`, NA, "logged")
  values[, logged] <- exp(values[, logged])
  names <- list(iteration = NULL, chain = NULL, variable = names(problem$prior))
  list(
    working = working, draws = array(values, c(iter, chains, ncol(values)), names),
    field = Reduce(`+`, lapply(results, `[[`, "field")) / chains
  )
}

# A default range is a convenience, so a posterior that leans on it is suspect.
warn_of_edges <- function(working, prior) {
  values <- do.call(rbind, working) %*% t(prior_map(prior))
  leaning <- vapply(seq_along(prior), function(k) {
    gap <- min(abs(outer(stats::quantile(values[, k], c(0.05, 0.95)), prior[[k]]$range, "-")))
    is.null(prior[[k]]$fixed) && gap < 0.3 * stats::sd(values[, k])
  }, NA)
  if (any(leaning)) {
    caution(c(
      "The draws of {.field {names(prior)[leaning]}} press against the end of the range allowed.",
      i = "The data say little about it. Give it a {.arg prior} of your own."
    ), "bound")
  }
}
