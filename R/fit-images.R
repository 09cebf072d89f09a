#' Images of the columns of a model's design
#'
#' A fit has \eqn{\log \lambda(u, x) = \sum_k \theta_k Z_k(u)}, plus any offset. This gives each
#' \eqn{Z_k} as an image: the trend's terms as [model.matrix()] codes them, and the interaction's
#' statistics, given the data. A pixel has the value at its centre.
#'
#' @param object Result of [ppm()], [kppm()] or [profilepl()].
#' @param W Window; by default that of the data. If it is a mask, its pixels are used.
#' @param ... Must be empty.
#' @param dimyx,eps The grid, as in [as.mask()].
#' @return A list of images, named as the coefficients. For a multitype model, a list of those with
#'   an entry for each type.
#' @inherit predict.gpp_ppm references
#' @examples
#' plot(model.images(ppm(swedishpines ~ x + I(y > 50), Strauss(7))))
#' @export
model.images <- function(object, W = NULL, ..., dimyx = NULL, eps = NULL) {
  check_no_dots(...)
  spec <- underlying_fit(object, "object")$spec
  refuse_table(spec$trend, "An image")
  if (!is.null(spec$setting$mark_range)) {
    fail(c(
      "The design depends on numeric marks, so it has no images.",
      i = "Give marked points as {.arg Q} to {.fn model.matrix}."
    ))
  }
  W <- as.owin(W %||% spec$X$window)
  grid <- natural_grid(in_space(W, common_space(W, spec$X$window)), dimyx, eps)
  at <- list(x = grid$x[grid$inside], y = grid$y[grid$inside])
  scene <- spec_scene(spec)
  each <- lapply(mark_nodes(spec$setting, 1), function(mark) {
    x <- user_design(spec, scene, cross_sites(at, mark))
    columns <- stats::setNames(seq_len(ncol(x)), colnames(x))
    new_panels(lapply(columns, function(k) fill_im(grid, unname(x[, k]))))
  })
  if (is.null(spec$setting$types)) each[[1]] else stats::setNames(each, spec$setting$types)
}

#' The model frame at `sites`, with polynomials as they are written
#' @noRd
written_frame <- function(trend, sites) {
  terms <- trend$terms %||% stats::terms(trend$formula)
  calls <- as.list(attr(terms, "predvars") %||% attr(terms, "variables"))
  centred <- vapply(calls, rlang::is_call, NA, "polynomial_values")
  calls[centred] <- as.list(attr(terms, "variables"))[centred]
  attr(terms, "predvars") <- as.call(calls)
  settled_frame(trend, trend_variables(trend, sites), terms)
}

#' The design at `sites`, with a column for each coefficient that `coef()` reports
#' @param data Count: the sites that are the data points, which come first.
#' @noRd
user_design <- function(spec, scene, sites, data = 0) {
  trend <- spec$trend
  frame <- written_frame(trend, sites)
  x <- stats::model.matrix(attr(frame, "terms"), frame, contrasts.arg = trend$contrasts)
  # A pattern of a study has only the columns that act in it.
  plain <- trend[["columns"]][seq_along(trend$assign)] %||% seq_len(ncol(x))
  x <- cbind(
    x[, plain, drop = FALSE],
    if (!is.null(trend$smooths)) smooth_basis(trend, trend_variables(trend, sites)),
    as_dense(point_statistics(spec, scene, sites, data)$statistic)
  )
  colnames(x) <- all_coef_names(spec)
  x[, is_reported(spec), drop = FALSE]
}

#' @export
model.matrix.gpp_mppm <- function(object, ...) {
  check_no_dots(...)
  fit <- check_any_fit(object)
  if (ncol(fit_study(fit)$groups$weights) > 1) {
    fail("The patterns have different interactions: choose one from {.fn subfits}.")
  }
  names <- names(stats::coef(fit))
  each <- lapply(unname(fit$fits), stats::model.matrix)
  check_dense(sum(vapply(each, nrow, 0)), length(names))
  do.call(rbind, lapply(each, function(own) {
    whole <- matrix(0, nrow(own), length(names), dimnames = list(NULL, names))
    whole[, colnames(own)] <- own
    whole
  }))
}

#' @export
model.frame.gpp_mppm <- function(formula, ...) {
  do.call(rbind, lapply(formula$fits, stats::model.frame, ...))
}
