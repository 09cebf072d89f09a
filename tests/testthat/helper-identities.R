# Fits by every estimator, for tests that two ways of saying one thing give one answer.

estimators <- list(
  poisson = list(),
  mpl = list(interaction = quote(Strauss(r))),
  scanned = list(interaction = quote(AreaInter(r))),
  classical = list(interaction = quote(Strauss(r)), nd = 40),
  logi = list(interaction = quote(Strauss(r)), method = "logi", nd = 100),
  tf = list(interaction = quote(Strauss(r)), method = "tf"),
  ho = list(interaction = quote(Strauss(r)), method = "ho", nsim = 400),
  mle = list(interaction = quote(Strauss(r)), method = "mle", nsim = 400)
)

fit_by <- function(estimator, X, trend, data = list(), r = 0.04) {
  args <- lapply(estimators[[estimator]], eval, list(r = r))
  withr::local_seed(1)
  suppressWarnings(
    do.call(ppm, c(list(X, trend, data = data, correction = "none"), args)),
    classes = c("gpp_warning_boundary", "gpp_warning_missing")
  )
}

# The log conditional intensities at the data, and their standard errors: what no choice of
# coefficients changes. Those of "tf" come from simulations, so its Hessian stands in.
fit_answers <- function(fit) {
  rows <- data_rows(fit$spec, data_statistics(fit$spec, spec_scene(fit$spec)))
  if (fit$args$method == "tf") fit$covariance <- tcrossprod(estimated_root(fit))
  variance <- function(covariance) rowSums((rows$x %*% covariance) * rows$x)
  noise <- fit$monte_carlo
  if (!is.null(fit$dummy)) {
    bread <- tcrossprod(estimated_root(fit))
    noise <- bread %*% fit$dummy$variance %*% bread
  }
  list(
    eta = log(row_intensity(rows, fit$theta)), se = sqrt(variance(fit_covariance(fit))),
    noise = if (is.null(noise)) 0 else variance(noise)
  )
}

# Each fit is within its `tol` of the exact estimate; a random one, also within four standard
# deviations of its own noise. Standard errors from 400 draws vary by 4% each.
expect_same_fit <- function(a, b, shift = 0) {
  random <- !is.null(a$monte_carlo)
  allowed <- a$args$tol + b$args$tol
  a <- fit_answers(a)
  b <- fit_answers(b)
  noise <- sqrt(a$noise + b$noise)
  expect_near(a$eta, b$eta + shift, allowed * b$se + 4 * noise)
  expect_near(a$se, b$se, b$se * if (random) 0.25 else 0.03)
}

class_image <- function(codes, levels = sort(unique(c(codes)))) {
  im(structure(factor(codes, levels), dim = dim(codes)), xrange = 0:1, yrange = 0:1)
}
