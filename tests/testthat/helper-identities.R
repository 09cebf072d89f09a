# Fits by every estimator, for tests that two ways of saying one thing give one answer.

estimators <- list(
  poisson = list(),
  mpl = list(interaction = quote(Strauss(r))),
  scanned = list(interaction = quote(AreaInter(r))),
  classical = list(interaction = quote(Strauss(r)), nd = 40),
  logi = list(interaction = quote(Strauss(r)), method = "logi", nd = 100),
  tf = list(interaction = quote(Strauss(r)), method = "tf"),
  ho = list(interaction = quote(Strauss(r)), method = "ho", nsim = 400),
  mle = list(interaction = quote(Strauss(r)), method = "mle", nsim = 400),
  mppm = list(interaction = quote(Strauss(r)))
)

cluster_estimators <- list(
  kppm_mincon = list(), kppm_clik2 = list(method = "clik2"), kppm_palm = list(method = "palm"),
  kppm_joint = list(method = "joint"),
  # So coarse a grid says little of the scale.
  kppm_mle = list(
    clusters = "LGCP", method = "mle", dimyx = 10, clones = 2, iter = 300,
    prior = quote(list(scale = 2 * r))
  )
)

# The model of the first pattern, fitted together with a half of it.
pooled_ppm <- function(X, trend, data, ...) {
  study <- c(list(Y = list(X, X[seq(1, X$n, by = 2)])), lapply(data, function(Z) list(Z, Z)))
  subfits(as_replicates(mppm(update(trend, Y ~ .), study, ...)))[[1]]
}

fit_by <- function(estimator, X, trend, data = list(), r = 0.04) {
  clustered <- estimator %in% names(cluster_estimators)
  args <- lapply(c(estimators, cluster_estimators)[[estimator]], eval, list(r = r))
  if (!clustered) args$correction <- "none"
  fitter <- if (clustered) kppm else if (estimator == "mppm") pooled_ppm else ppm
  withr::local_seed(1)
  suppressWarnings(
    do.call(fitter, c(list(X, trend, data = data), args)),
    classes = c("gpp_warning_boundary", "gpp_warning_missing")
  )
}

# The log conditional intensities at the data, and their standard errors: what no choice of
# coefficients changes. Those of "tf" come from simulations, so its Hessian stands in.
fit_answers <- function(fit) {
  rows <- dense_rows(spec_rows(fit$spec))
  if (fit$args$method == "tf") fit$covariance <- tcrossprod(estimated_root(fit))
  variance <- function(covariance) rowSums((rows$x %*% covariance) * rows$x)
  noise <- fit$monte_carlo
  if (!is.null(fit$dummy)) {
    bread <- tcrossprod(estimated_root(fit))
    noise <- bread %*% fit$dummy$variance %*% bread
  }
  covariance <- as_replicates(fit_covariance(fit))
  list(
    eta = log(row_intensity(rows, fit$theta)), se = sqrt(variance(covariance)),
    noise = if (is.null(noise)) 0 else variance(noise)
  )
}

# Each fit is within its `tol` of the exact estimate; a random one, also within four standard
# deviations of its own noise. Standard errors from 400 draws vary by 4% each.
expect_same_fit <- function(a, b, shift = 0) {
  if (inherits(a, "gpp_kppm")) {
    return(expect_same_clusters(a, b, shift))
  }
  random <- !is.null(a$monte_carlo)
  allowed <- a$args$tol + b$args$tol
  a <- fit_answers(a)
  b <- fit_answers(b)
  noise <- sqrt(a$noise + b$noise)
  expect_near(a$eta, b$eta + shift, allowed * b$se + 4 * noise)
  expect_near(a$se, b$se, b$se * if (random) 0.25 else 0.03)
}

# A likelihood's `monte_carlo` error is in standard errors, and that of those is about twice as
# much. The other estimators give no standard error for the cluster parameters; theirs are held to
# 2%.
expect_same_clusters <- function(a, b, shift) {
  noise <- 4 * sqrt(sum(c(a$monte_carlo, b$monte_carlo)^2))
  allowed <- a$po$args$tol + b$po$args$tol + noise
  units <- c(if (a$family$clusters == "LGCP") 0 else shift, -shift / 2)
  within <- if (is.null(b$log_se)) 0.02 else allowed * b$log_se + 1e-9
  expect_near(log(a$clustpar), log(b$clustpar) + units, within)
  a <- fit_answers(clustered_fit(a))
  b <- fit_answers(clustered_fit(b))
  expect_near(a$eta, b$eta + shift, allowed * b$se)
  expect_near(a$se, b$se, b$se * (0.03 + noise))
}

class_image <- function(codes, levels = sort(unique(c(codes)))) {
  im(structure(factor(codes, levels), dim = dim(codes)), xrange = 0:1, yrange = 0:1)
}
