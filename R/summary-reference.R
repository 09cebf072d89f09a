# The Poisson model against which quadrats and covariates are judged.

# The cells along a side of the frame, where the model or the covariate is smooth. The integrals'
# relative error is then about one over their number.
reference_side <- 274

# The steps of the most even Kronecker sequence in the plane: 1 / p and 1 / p^2 for the plastic
# number p.
kronecker_steps <- c(x = 0.7548776662, y = 0.5698402910)

#' `f` of each batch of nodes that integrate over a reference's window
#'
#' A node stands for one cell of the partition. Those of whole cells are spread within them by a
#' Kronecker sequence, so that no two share an x or a y.
#' @param partition That of whatever else the integrand holds.
#' @param f Function of a list of `x`, `y` and their `area`.
#' @return List.
#' @noRd
over_reference <- function(reference, partition, f) {
  partition <- join_partitions(reference$partition, partition)
  mesh <- new_mesh(partition, reference$X$window, if (partition$smooth) reference_side else 1)
  over_cells(mesh, spread = TRUE, function(cells) {
    # A uniform variable's range is the root of 12 times its variance.
    shift <- function(column, step) {
      side <- sqrt(12 * pmax(cells$covariance[, column], 0))
      cells$is_whole * side * ((seq_along(side) * step) %% 1 - 0.5)
    }
    nodes <- list(
      x = cells$x + shift(1, kronecker_steps[["x"]]), y = cells$y + shift(3, kronecker_steps[["y"]])
    )
    f(lapply(c(nodes, cells["area"]), `[`, cells$area > 0))
  })
}

#' A pattern's complete spatial randomness, or a fitted Poisson model
#' @param object Pattern or fit.
#' @return List of the pattern `X`, as far as a fit covers it;
#'   `intensity`, a function of a list of `x` and
#'   `y`, summed over types; its `partition`; the count `df` of parameters; and a `label`.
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
    return(list(
      X = X, intensity = flat, partition = new_partition(), df = 1,
      label = "complete spatial randomness"
    ))
  }
  check_intensity(object$spec, "This test")
  if (!is_poisson(object$spec$interaction)) {
    fail(c("This needs a Poisson model.", i = "For a Gibbs model, use {.fn envelope}."))
  }
  setting <- check_fit(object)$spec$setting
  refuse_table(object$spec$trend, "Prediction")
  intensity <- function(at) {
    sites <- cross_sites(at, mark_nodes(setting, mapped_mark_slices))
    values <- matrix(exp(log_trend(object$spec$trend, object$theta, sites)), length(at$x))
    if (is.null(setting$types)) rowMeans(values) else rowSums(values)
  }
  list(
    X = points_at(object$spec$X, which(object$spec$used), object$spec$domain),
    intensity = intensity,
    df = model_df(object) - sum(is.infinite(object$theta)),
    partition = spec_partition(with_fitted_peaks(object$spec, object$theta)),
    label = fitted_label(object)
  )
}

#' The reference of each pattern: one, unless `object` is a fit to several. The first has the `df`.
#' @noRd
poisson_references <- function(object) {
  if (!is_pooled(object)) {
    return(list(poisson_reference(object)))
  }
  if (has_random(object)) fail("This test does not allow for {.arg random} effects.")
  references <- lapply(unname(check_any_fit(object)$fits), poisson_reference)
  references[[1]]$df <- model_df(object) - sum(is.infinite(object$theta))
  references
}

fitted_label <- function(fit) {
  chosen <- choices_text(all_choices(fit))
  note <- if (!is.null(chosen)) paste(".", chosen, "The p-value does not allow for that")
  paste0("a fitted Poisson model", note)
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
  faulty <- which(!is.finite(data))
  if (length(faulty) > 0) {
    fail("The covariate is not finite at points {some_of(faulty)}.", "covariate")
  }
  nodes <- bind_columns(names = c("z", "mass", "area"), over_reference(
    reference, pattern_partition(covariate, X),
    function(at) list(z = read(at), mass = reference$intensity(at) * at$area, area = at$area)
  ))
  z <- nodes$z
  mass <- nodes$mass
  known <- is.finite(z) & is.finite(mass)
  if (!any(known) || min(z[known]) == max(z[known])) {
    fail("The covariate does not vary over the window.", "covariate")
  }
  if (!all(known)) {
    caution(
      "{figures(100 * sum(nodes$area[!known]) / sum(nodes$area), 2)}% of the window has no value,
       and is left out.", "covariate"
    )
    mass <- mass * sum(mass, na.rm = TRUE) / sum(mass[known])
  }
  sorted <- which(known)[order(z[known])]
  list(data = data, z = z[sorted], mass = mass[sorted])
}

#' The partition of a covariate over a pattern's window
#' @param Z As for `covariate_reader()`, which has checked it.
#' @noRd
pattern_partition <- function(Z, X) {
  if (is.character(Z)) {
    return(new_partition(smooth = TRUE))
  }
  lone_partition(lone_covariate(Z, "covariate"), list(X = X, setting = new_setting(X$window)))
}

covariate_reader <- function(Z, W, arg) {
  if (identical(Z, "x") || identical(Z, "y")) {
    return(function(at) at[[Z]])
  }
  Z <- lone_covariate(Z, arg)
  if (!is.function(Z) && !inherits(Z, c("im", "gpp_zones"))) {
    fail_argument(Z, arg, "an image, a function of x and y, \"x\" or \"y\"")
  }
  Z <- fit_to_window(Z, W)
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
