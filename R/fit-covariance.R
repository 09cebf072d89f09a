#' Covariance and standard errors of a fit
#'
#' `vcov()` gives the covariance matrix of the coefficients, and `confint()` and
#' `summary()` the normal intervals that follow from it.
#'
#' For a Poisson model, or `method = "mle"` or `"ho"`, it is the inverse of the
#' information. For a Gibbs model fitted by pseudolikelihood the inverse Hessian
#' is too small, and the covariance is the sandwich
#' \deqn{A_1^{-1} (A_1 + A_2 + A_3) A_1^{-1}.}
#' Here \eqn{A_1 = \sum_i Z_i Z_i^T} over the design rows of the data points,
#' while \eqn{A_2} and \eqn{A_3} are sums over the pairs that interact, so the
#' cost is linear. Pairs that a hard core forbids, or that are more than 20
#' times less likely than without interaction, are missing from the data; their
#' part of \eqn{A_2} is integrated about each point instead.
#'
#' `method = "logi"` adds the variance due to the dummy points. For
#' `method = "tf"` the variance of the equations comes from 100 simulations,
#' with a fixed seed.
#'
#' A coefficient that is infinite, not identifiable or at the edge of its valid
#' range has no standard error: it gets `NA`, with a warning. Irregular
#' parameters are taken as known; [bootstrap_ppm()] allows for them.
#'
#' @param object Fitted model.
#' @param ... Must be empty.
#' @param what `"vcov"`, or `"corr"` for the correlation matrix.
#' @param hessian Flag: return the inverse Hessian.
#' @param parm Names or numbers of coefficients; by default all.
#' @param level Number: the confidence level.
#' @return A matrix. `summary()` gives a list whose table is its `coef()`.
#' @references Coeurjolly, J.-F. and Rubak, E. (2013) Fast covariance estimation
#'   for innovations computed from a spatial Gibbs point process. *Scandinavian
#'   Journal of Statistics* 40, 669-684.
#' @examples
#' fit <- ppm(swedishpines ~ 1, Strauss(7))
#' vcov(fit)
#' exp(confint(fit))
#' summary(fit)
#' @export
vcov.gpp_ppm <- function(object, ..., what = c("vcov", "corr"), hessian = FALSE) {
  check_no_dots(...)
  what <- check_choice(what, c("vcov", "corr"))
  fit <- check_fit(object)
  inner <- if (check_flag(hessian)) tcrossprod(covariance_root(fit)) else fit_covariance(fit)
  lacking <- (!fit$free | fit$drifting)[is_reported(fit$spec)]
  user_covariance(user_map(fit$spec), inner, lacking, what)
}

#' @param lacking Logical: the reported coefficients with no standard error.
#' @noRd
user_covariance <- function(map, inner, lacking, what = "vcov") {
  covariance <- map %*% inner %*% t(map)
  if (any(lacking)) {
    caution(
      "No standard error for {.field {rownames(map)[lacking]}}: the estimate is on the boundary,
       or the information matrix is singular.", "boundary"
    )
  }
  covariance[lacking, ] <- covariance[, lacking] <- NA
  if (what == "corr") covariance / tcrossprod(sqrt(diag(covariance))) else covariance
}

#' The covariance in the internal basis; zero for coefficients that are not free
#' @noRd
fit_covariance <- function(fit) {
  if (!is.null(fit$covariance)) {
    return(fit$covariance)
  }
  if (fit$args$method == "tf") {
    return(tf_covariance(fit))
  }
  if (is_poisson(fit$spec$interaction) && is.null(fit$dummy)) {
    return(tcrossprod(covariance_root(fit)))
  }
  sandwich(score_terms(fit), fit$free & !fit$drifting)
}

#' @param terms Result of `score_terms()`.
#' @param free Logical: the coefficients that were estimated.
#' @noRd
sandwich <- function(terms, free) {
  kept <- lapply(terms, function(m) m[free, free, drop = FALSE])
  if (any(free) && !all(vapply(kept, is_positive_definite, NA))) {
    caution(c(
      "The estimated variance of the score is singular, so the covariance is NA.",
      i = "There are too few points for it. {.fn bootstrap_ppm} may serve."
    ), "singular")
    return(NA * terms$variance)
  }
  bread <- invert(kept$slope)
  covariance <- diag(0, length(free))
  covariance[free, free] <- bread %*% kept$variance %*% bread
  covariance
}

# Beyond this much repulsion, pairs are too rare in the data to speak for A2.
most_pair_energy <- log(20)

#' The `slope` and `variance` of the estimating function, from the data points
#' @noRd
score_terms <- function(fit) {
  spec <- fit$spec
  scene <- spec_scene(spec)
  data <- data_rows(spec, data_statistics(spec, scene))
  log_rho <- fit$dummy$log_rho %||% Inf
  log_odds <- linear_predictor(data$x, fit$theta) + data$offset - log_rho
  f <- data$x * stats::plogis(-log_odds)
  penalty <- coef_rules(spec)$penalty
  terms <- list(
    slope = crossprod(f, data$x) + penalty,
    variance = crossprod(f) + penalty + (fit$dummy$variance %||% 0)
  )
  if (is_poisson(spec$interaction) || nrow(f) == 0) {
    return(terms)
  }
  row <- replace(rep(-1L, spec$X$n), data$used, seq_along(data$used) - 1L)
  pairs <- cpp_pair_sums(
    scene, row, t(data$x), log_odds, or_zero(fit_psi(fit)), most_pair_energy,
    new_runner("Summing over pairs")
  )
  pairs <- matrix(pairs, ncol(f)) + unseen_pairs(fit, scene, data$used, f, log_rho) / 2
  terms$variance <- terms$variance + pairs + t(pairs)
  terms
}

#' The part of A2 from pairs that repel too much to be seen
#'
#' By the Georgii-Nguyen-Zessin identity it is the sum over the points x_j of
#' f(x_j) times the integral of f(v, x without x_j) against
#' lambda(v, x without x_j) - lambda(v, x), over the v that x_j repels that much.
#' @param used,f The points in the sum, and their rows.
#' @noRd
unseen_pairs <- function(fit, scene, used, f, log_rho) {
  spec <- fit$spec
  nodes <- nodes_about(spec, used, 4e4)
  rows <- function(absent) {
    if (length(spec$trend$table) == 0) {
      return(site_rows(spec, scene, nodes$sites, absent))
    }
    # A tabled covariate is known only at the point itself.
    own <- used[nodes$owner]
    trend <- trend_design(spec$trend, nodes$sites, lapply(spec$trend$table, `[`, own))
    change <- change_statistics(scene, nodes$sites, absent)
    list(x = cbind(trend$x, change$statistic), offset = trend$offset + log(change$allowed))
  }
  without <- rows(used[nodes$owner])
  lambda <- row_intensity(without, fit$theta)
  left <- row_intensity(rows(integer()), fit$theta)
  mass <- nodes$weight * (lambda - left) * (lambda > exp(most_pair_energy) * left) *
    stats::plogis(log_rho - log(lambda))
  some <- mass > 0
  crossprod(f[nodes$owner[some], , drop = FALSE], mass[some] * without$x[some, , drop = FALSE])
}

#' About `count` nodes in the domain, in discs about the points `used`
#'
#' They follow a Kronecker sequence, evenly in the radius so that a small hard
#' core gets its share. In a hierarchy a node has the type of its point.
#' @noRd
nodes_about <- function(spec, used, count) {
  k <- seq_len(count)
  even <- function(step) (k * step) %% 1
  W <- spec$X$window
  radius <- min(working_reach(spec$interaction), max(
    finite_reach(spec$interaction), 2 * sqrt(area(W) / spec$X$n)
  ))
  owner <- ceiling((k - 0.5) / count * length(used))
  from <- sites_at(spec_sites(spec), used[owner])
  distance <- radius * even(0.8191725134)
  angle <- 2 * pi * even(0.6710436067)
  marks <- mark_nodes(spec$setting, 50)
  ranked <- length(type_ranks(spec$interaction, spec$setting)) > 0
  sites <- list(
    x = from$x + distance * cos(angle), y = from$y + distance * sin(angle),
    mark = if (ranked) from$mark else marks[1 + floor(length(marks) * even(0.5497004779))]
  )
  if (spec$correction == "periodic") {
    sites$x <- W$xrange[1] + (sites$x - W$xrange[1]) %% diff(W$xrange)
    sites$y <- W$yrange[1] + (sites$y - W$yrange[1]) %% diff(W$yrange)
  }
  types <- if (ranked) 1 else max(1, length(spec$setting$types))
  weight <- 2 * pi * distance * radius * types * length(used) / count
  inside <- window_covers(spec$domain, sites$x, sites$y)
  list(sites = sites_at(sites, inside), owner = owner[inside], weight = weight[inside])
}

#' @rdname vcov.gpp_ppm
#' @export
confint.gpp_ppm <- function(object, parm = NULL, level = 0.95, ...) {
  check_no_dots(...)
  normal_intervals(stats::coef(object), stats::vcov(object), parm, level)
}

normal_intervals <- function(estimate, covariance, parm, level) {
  ends <- interval_ends(level)
  limits <- estimate + outer(sqrt(diag(covariance)), stats::qnorm(ends))
  dimnames(limits) <- list(names(estimate), names(ends))
  chosen_rows(limits, parm)
}

interval_ends <- function(level) {
  ends <- 0.5 + c(-0.5, 0.5) * check_number(level, min = 0, max = 1, above = TRUE)
  stats::setNames(ends, paste(format(100 * ends, trim = TRUE, digits = 3), "%"))
}

chosen_rows <- function(table, parm) {
  known <- if (is.character(parm)) rownames(table) else seq_len(nrow(table))
  if (!all(parm %in% known)) fail("There is no coefficient {.val {setdiff(parm, known)}}.")
  table[parm %||% known, , drop = FALSE]
}

coef_table <- function(estimate, covariance) {
  se <- sqrt(diag(covariance))
  limits <- normal_intervals(estimate, covariance, NULL, 0.95)
  data.frame(
    Estimate = estimate, S.E. = se, CI95.lo = limits[, 1], CI95.hi = limits[, 2],
    Zval = estimate / se, p.value = 2 * stats::pnorm(-abs(estimate / se)),
    row.names = make.unique(as.character(names(estimate)))
  )
}

#' @rdname vcov.gpp_ppm
#' @export
summary.gpp_ppm <- function(object, ...) {
  check_no_dots(...)
  table <- coef_table(stats::coef(object), stats::vcov(object))
  structure(list(fit = object, coefficients = table), class = "gpp_fit_summary")
}

#' @export
print.gpp_fit_summary <- function(x, ...) {
  print(x$fit, ...)
  writeLines(c("", "Coefficients:"))
  table <- x$coefficients
  table$p.value <- format.pval(table$p.value, digits = 2, eps = 1e-6)
  print(table, digits = 4)
  invisible(x)
}
