# The effect of one point on the estimate.

#' Leverage and influence
#'
#' Let \eqn{U} be the pseudoscore, \eqn{H} the negative Hessian of the log
#' pseudolikelihood, and \eqn{\Delta_u U} what a point at \eqn{u} adds to
#' \eqn{U}. In a Gibbs model that is its own design row \eqn{Z(u)}, plus the change
#' in its neighbours' rows, less the change in \eqn{\int Z \lambda}.
#'
#' * `dfbetas()` gives \eqn{H^{-1} \Delta_i U} for each data point: to first
#'   order, the estimate less what it would be without that point.
#' * `influence()` gives \eqn{\Delta_i U^T H^{-1} \Delta_i U / p} for \eqn{p}
#'   coefficients, the analogue of Cook's distance.
#' * `leverage()` gives \eqn{\lambda(u) Z(u)^T H^{-1} \Delta_u U}: how much a
#'   further point at \eqn{u} would raise the fitted conditional intensity there.
#'
#' A point in the border has no term of its own, but can act through its
#' neighbours. Irregular parameters are held fixed. Whatever the fit's `method`,
#' the equation is that of the pseudolikelihood, at the fitted coefficients. The
#' change in the integral is found on a disc about each point, until its error is
#' below `tol` times the typical size of the result.
#'
#' @param model Fitted model.
#' @param ... Must be empty.
#' @param dimyx One or two whole numbers: the rows and columns of pixels.
#' @inheritParams residuals.gpp_ppm
#' @return `dfbetas()` gives a matrix with a row for each point and a column for
#'   each coefficient, `NA` if that has no finite estimate. `influence()` gives
#'   the pattern with the values as its marks. `leverage()` gives an image on the
#'   fit's domain, or a list of them for a multitype model; numeric marks are
#'   averaged over.
#' @references Baddeley, A., Rubak, E. and Turner, R. (2019) Leverage and
#'   influence diagnostics for Gibbs spatial point processes. *Spatial
#'   Statistics* 29, 15-48.
#' @examples
#' fit <- ppm(swedishpines ~ x, Strauss(7))
#' head(dfbetas(fit))
#' plot(influence(fit))
#' plot(leverage(fit, dimyx = 32))
#' @export
leverage <- function(model, ..., dimyx = 64, tol = NULL) {
  check_no_dots(...)
  open <- open_fit(model, tol, "model")
  spec <- open$spec
  refuse_table(spec$trend, "Leverage")
  grid <- natural_grid(spec$domain, dimyx)
  at <- list(x = grid$x[grid$inside], y = grid$y[grid$inside])
  sites <- cross_sites(at, mark_nodes(spec$setting, 6))
  rows <- site_rows(spec, open$scene, sites)
  lambda <- row_intensity(rows, model$theta)
  some <- lambda > 0
  root <- pseudolikelihood_root(open)
  own <- as_dense(sparse_rows(rows$x, some))
  change <- score_changes(open, sites_at(sites, some), NULL, own, lambda[some], root)
  value <- replace(lambda, some, lambda[some] * rowSums((own %*% root) * change))
  value[trend_design(spec$trend, sites)$missing] <- NA
  shape_prediction(value, list(grid = grid), spec$setting)
}

#' @rdname leverage
#' @importFrom stats influence
#' @export
influence.gpp_ppm <- function(model, ..., tol = NULL) {
  check_no_dots(...)
  change <- deletion_changes(model, tol)$change
  X <- model$spec$X
  new_ppp(X$x, X$y, X$window, rowSums(change^2) / max(1, ncol(change)))
}

#' @rdname leverage
#' @importFrom stats dfbetas
#' @export
dfbetas.gpp_ppm <- function(model, ..., tol = NULL) {
  check_no_dots(...)
  found <- deletion_changes(model, tol)
  shifts <- tcrossprod(found$change, user_map(model$spec) %*% found$root)
  shifts[, !is_estimated(model)[is_reported(model$spec)]] <- NA
  shifts
}

deletion_changes <- function(model, tol) {
  open <- open_fit(model, tol, "model")
  n <- open$spec$X$n
  own <- matrix(0, n, length(model$theta))
  own[open$data$self, ] <- open$data$x
  root <- pseudolikelihood_root(open)
  change <- score_changes(open, spec_sites(open$spec), seq_len(n), own, rep(1, n), root)
  list(root = root, change = change)
}

#' A root of the inverse Hessian of the log pseudolikelihood, at the estimate
#' @noRd
pseudolikelihood_root <- function(open) {
  fit <- open$fit
  if (fit$args$method != "mpl") {
    fit$information <- add_sparse(fit_objective(fit)(fit$theta)$information, fit_rules(fit)$penalty)
  }
  estimated_root(fit)
}

#' What a point at each of `centres` adds to the pseudoscore, times `root`
#' @param self The data point that each centre is, or `NULL` for new points.
#' @param own Matrix: the centres' own terms.
#' @param importance Numeric: how much each centre's error matters.
#' @noRd
score_changes <- function(open, centres, self, own, importance, root) {
  spec <- open$spec
  if (is_poisson(spec$interaction) || length(own) == 0 || ncol(root) == 0) {
    return(own %*% root)
  }
  radius <- effect_radius(spec)
  summed <- seq_len(spec$X$n) %in% open$data$self
  psi <- or_zero(fit_psi(open$fit))
  reduce <- function(nodes) {
    some <- nodes$centres
    trend <- trend_near(spec, nodes$sites, self[some][nodes$owner])
    effects <- cpp_point_effects(open$scene, list(
      centres = sites_at(centres, some), self = self[some], radius = radius, psi = psi,
      nodes = nodes$sites, owner = nodes$owner,
      trend = nodes$weight * row_intensity(trend, trend_part(spec, open$fit$theta))
    ), summed, new_runner())
    gains <- matrix(effects$nodes, ncol = 1 + length(psi), byrow = TRUE)
    gains <- cbind(gains[, 1] * trend$x, gains[, -1, drop = FALSE])
    draws <- group_sums(gains, nodes$group, nodes$groups) %*% root
    others <- cbind(
      matrix(0, length(some), ncol(trend$x)),
      matrix(effects$others, length(some), length(psi), byrow = TRUE)
    )
    integral <- group_sums(draws, rep(seq_along(some), each = 2), length(some))
    list(first = draws, rows = (own[some, , drop = FALSE] + others) %*% root - integral)
  }
  scaled <- function(sums) {
    per_sd(cbind(importance * sqrt(rowSums(sums$errors^2))), sqrt(sum((importance * sums$rows)^2)))
  }
  integrate_discs(open, centres, radius, 1, reduce, scaled)$rows
}

# A Dirichlet tile has no finite reach, but seldom feels a point 4 spacings away.
effect_radius <- function(spec) {
  W <- spec$X$window
  radius <- working_reach(spec$interaction)
  if (is.infinite(radius)) {
    radius <- max(finite_reach(spec$interaction), 4 * sqrt(area(W) / max(1, spec$X$n)))
  }
  min(radius, frame_diameter(window_frame(W)))
}
