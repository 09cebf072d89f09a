# The posterior of a cluster model for five points, by brute force: parameters, centres and weights
# are drawn from the prior, and weighted by the Poisson likelihood. Nothing is integrated out.
#
# The window is 2 by 1, in four cells. The right half has a coefficient, and the top half is seen a
# fifth as well. The priors let centres be both fewer and more than points.

brute_points <- list(x = c(0.1, 0.3, 0.45, 1.05, 1.4), y = c(0.1, 0.3, 0.15, 0.55, 0.3))
brute_ranges <- rbind(
  "(Intercept)" = c(0.5, 2), rightTRUE = c(-1, 1), kappa = c(0.2, 2.5), scale = c(0.1, 0.3)
)
brute_seen <- function(x, y) ifelse(y > 0.5, 0.2, 1)

# For `n` draws from the prior, the `parameters`, the `field` in each cell and the `likelihood`.
brute_force_draws <- function(n, clusters) {
  theta <- apply(brute_ranges, 1, function(ends) runif(n, ends[1], ends[2]))
  margin <- 4.5 * theta[, "scale"]
  of <- rep(seq_len(n), rpois(n, theta[, "kappa"] * (2 + 2 * margin) * (1 + 2 * margin)))
  x <- runif(length(of), -margin[of], 2 + margin[of])
  y <- runif(length(of), -margin[of], 1 + margin[of])
  scale <- theta[of, "scale"]
  shape <- exp(theta[of, 1]) / theta[of, "kappa"]
  weight <- if (clusters == "ShotNoise") rgamma(length(of), shape) / shape else 1
  summed <- function(values) {
    sums <- matrix(0, n, ncol(values))
    sums[unique(of), ] <- rowsum(weight * values, of)
    sums / theta[, "kappa"]
  }
  between <- function(edges, at) {
    below <- pnorm(outer(-at, edges, "+") / scale)
    below[, -1] - below[, -3]
  }
  trend <- function(x, y) {
    exp(theta[, 1] + outer(theta[, 2], x > 1)) * rep(brute_seen(x, y), each = n)
  }
  masses <- summed(between(0:2, x)[, c(1, 1, 2, 2)] * between(0:2 / 2, y)[, c(1, 2, 1, 2)])
  squares <- outer(x, brute_points$x, "-")^2 + outer(y, brute_points$y, "-")^2
  intensity <- do.call(trend, brute_points) * summed(exp(-squares / 2 / scale^2) / 2 / pi / scale^2)
  expected <- rowSums(masses * trend(c(0.5, 0.5, 1.5, 1.5), c(0.25, 0.75, 0.25, 0.75)))
  list(parameters = theta, field = 2 * masses, likelihood = exp(rowSums(log(intensity)) - expected))
}

# Each parameter's place in its prior's range, and the square of its distance from the middle.
brute_moments <- function(parameters) {
  place <- t((t(parameters) - brute_ranges[, 1]) / (brute_ranges[, 2] - brute_ranges[, 1]))
  cbind(place, (place - 1 / 2)^2)
}

# The posterior means of those moments and of the field, both ways, with the standard error of their
# difference. Each batch is a chain of `iter` draws, and ten times as many from the prior.
compare_with_brute_force <- function(clusters, batches, iter) {
  X <- ppp(brute_points$x, brute_points$y, owin(c(0, 2), 0:1))
  data <- list(right = owin(1:2, 0:1), seen = as.im(brute_seen, X$window, dimyx = 2))
  fit <- suppressWarnings(kppm(X ~ right + offset(log(seen)), clusters, data))
  prior <- apply(brute_ranges, 1, function(ends) function(value) dunif(value, ends[1], ends[2]))
  problem <- gibbspp:::cox_problem(fit, 2, prior)
  sampled <- replicate(batches, {
    run <- gibbspp:::run_posterior(problem, 1, iter, 200, FALSE)
    c(colMeans(brute_moments(run$draws[, 1, ])), run$field[c(1, 3, 2, 4)])
  })
  sums <- replicate(batches, {
    draws <- brute_force_draws(10 * iter, clusters)
    colSums(draws$likelihood * cbind(1, brute_moments(draws$parameters), draws$field))
  })
  means <- rowSums(sums[-1, ]) / sum(sums[1, ])
  errors <- (sums[-1, ] - outer(means, sums[1, ])) / mean(sums[1, ])
  data.frame(
    quantity = c(names(prior), paste(names(prior), "squared"), paste("field", 1:4)),
    sampled = rowMeans(sampled), brute_force = means,
    se = sqrt((apply(sampled, 1, var) + apply(errors, 1, var)) / batches), row.names = NULL
  )
}
