# The Poisson model against which quadrats and covariates are judged.

#' Locations spread evenly over a window, each standing for the same area
#'
#' They form a Fibonacci lattice, so no two share an x or a y.
#' @param count,stride Consecutive Fibonacci numbers, the larger first.
#' @return List of `x`, `y` and the number `w`.
#' @noRd
even_sites <- function(W, count = 75025, stride = 46368) {
  k <- seq_len(count) - 1
  x <- W$xrange[1] + diff(W$xrange) * (k + 0.5) / count
  y <- W$yrange[1] + diff(W$yrange) * ((k * stride) %% count + 0.5) / count
  inside <- window_covers(W, x, y)
  if (sum(inside) < 100) fail("The window fills too little of its frame to integrate over.")
  list(x = x[inside], y = y[inside], w = area(W) / sum(inside))
}

#' A pattern's complete spatial randomness, or a fitted Poisson model
#' @param object Pattern or fit.
#' @return List of the pattern `X`; `intensity`, a function of a list of `x` and
#'   `y`, summed over types; the count `df` of parameters; and a `label`.
#' @noRd
poisson_reference <- function(object) {
  object <- from_gis_boxed(object)
  if (!inherits(object, "gpp_ppm")) {
    if (!inherits(object, "ppp")) {
      fail("Expected a point pattern or a Poisson fit, not {describe(object)}.")
    }
    X <- check_pattern(object)
    if (X$n == 0) fail("The pattern has no points.")
    flat <- function(at) rep(X$n / area(X$window), length(at$x))
    return(list(X = X, intensity = flat, df = 1, label = "complete spatial randomness"))
  }
  if (!is_poisson(object$spec$interaction)) {
    fail(c("This needs a Poisson model.", i = "For a Gibbs model, use {.fn envelope}."))
  }
  setting <- object$spec$setting
  intensity <- function(at) {
    marks <- setting$types %||% if (!is.null(setting$mark_range)) mark_nodes(setting, 24)
    sites <- if (is.null(marks)) at[c("x", "y")] else cross_types(at, marks)
    values <- matrix(stats::predict(object, locations = sites), length(at$x))
    if (is.null(setting$types)) rowMeans(values) else rowSums(values)
  }
  list(
    X = fit_data(object), intensity = intensity, df = model_df(object),
    label = "a fitted Poisson model"
  )
}

#' A covariate at the points and over the window
#' @param reference Result of `poisson_reference()`.
#' @param covariate Image, function, `"x"` or `"y"`.
#' @return List of `data`; and the sorted values `z` over the window, with the
#'   expected count `mass` that each stands for.
#' @noRd
covariate_sample <- function(reference, covariate) {
  X <- reference$X
  read <- covariate_reader(covariate, X$window, "covariate")
  data <- read(X)
  if (!all(is.finite(data))) {
    fail("The covariate is not finite at points {some_of(which(!is.finite(data)))}.", "covariate")
  }
  sites <- even_sites(X$window)
  z <- read(sites)
  mass <- reference$intensity(sites) * sites$w
  known <- is.finite(z) & is.finite(mass)
  if (!any(known) || min(z[known]) == max(z[known])) {
    fail("The covariate does not vary over the window.", "covariate")
  }
  if (!all(known)) {
    caution("{figures(100 * mean(!known), 2)}% of the window has no value, and is left out.",
      "covariate"
    )
    mass <- mass * sum(mass, na.rm = TRUE) / sum(mass[known])
  }
  sorted <- which(known)[order(z[known])]
  list(data = data, z = z[sorted], mass = mass[sorted])
}

covariate_reader <- function(Z, W, arg) {
  if (identical(Z, "x") || identical(Z, "y")) {
    return(function(at) at[[Z]])
  }
  Z <- from_gis(Z)
  if (!is.function(Z) && !inherits(Z, "im")) {
    fail_argument(Z, arg, "an image, a function of x and y, \"x\" or \"y\"")
  }
  Z <- fit_to_window(as_covariate(Z), W)
  function(at) {
    values <- covariate_values(Z, list(x = at$x, y = at$y), arg)
    if (is.factor(values) || is.character(values)) fail("{.arg {arg}} must have numeric values.")
    as.double(values)
  }
}

covariate_label <- function(covariate, expression) {
  if (rlang::is_string(covariate)) covariate else sub("^$", "Z", typed_title(expression))
}

#' A p-value from the probabilities of the two tails
#' @noRd
tail_p_value <- function(below, above, alternative) {
  switch(alternative, less = below, greater = above, two.sided = min(1, 2 * min(below, above)))
}
