# Our fits as spatstat's.

#' Convert a fitted model for spatstat
#'
#' Gives spatstat's object for the same data and model, with the coefficients that gibbspp found.
#' Use it for any of spatstat's functions that gibbspp lacks. If spatstat was attached before
#' gibbspp, those convert a fit themselves, and say so in a message of class `gpp_message_passed`.
#'
#' spatstat lays its own quadrature, and what it then computes, such as a variance or a residual,
#' has the error of that. The two packages may write a trend in different bases, so the coefficients
#' \eqn{\beta} of spatstat's design \eqn{Z} are found from \eqn{Z(u) \beta = \log b(u)} at its
#' quadrature points, where \eqn{b} is the fitted trend. If that has no exact solution, a
#' warning gives the largest error. Penalised smooths, and the interactions that spatstat lacks, are
#' refused.
#'
#' @param object A result of [ppm()], [profilepl()] or [hybrid_search()]; or of [kppm()], whose
#'   trend is taken.
#' @return An object of spatstat's class `ppm`.
#' @references Baddeley, A., Rubak, E. and Turner, R. (2015) *Spatial Point Patterns: Methodology
#'   and Applications with R*. CRC Press.
#' @examplesIf requireNamespace("spatstat.model", quietly = TRUE)
#' fit <- ppm(swedishpines ~ x, Strauss(7))
#' spatstat.model::suffstat(as.ppm(fit))
#' @export
as.ppm <- function(object) {
  need_package("spatstat.model", "Converting a fit")
  if (inherits(object, c("gpp_profile", "gpp_search"))) object <- object[["fit"]]
  if (inherits(object, "gpp_kppm")) object <- object[["po"]]
  fit <- check_fit(object, "object")
  refuse_table(fit$spec$trend, "Conversion")
  check_intensity(fit$spec, "Conversion")
  if (length(smooth_labels(fit$args$formula)) > 0) {
    fail("spatstat takes no given coefficients for a smooth term. Try {.fn splines::bs}.", "peer")
  }
  with_our_coefs(peer_refit(fit), fit)
}

# spatstat has no others. Its one for a fit of ours only sets which points its diagnostics count.
peer_corrections <- c("border", "none", "periodic", "translate", "isotropic")

#' spatstat's own fit of the same model, whose call it can evaluate again
#' @noRd
peer_refit <- function(fit) {
  spec <- fit$spec
  home <- list2env(as.list(spec$trend$env), parent = asNamespace("spatstat.model"))
  home$.pattern <- without_own_class(spec$quad %||% spec$X)
  # Those that the formula does not use may be added to it later.
  spare <- Filter(function(Z) inherits(Z, c("im", "owin")), fit$args$data)
  covariates <- c(spec$trend$covariates, spare[!names(spare) %in% names(spec$trend$covariates)])
  home$.covariates <- Map(peer_covariate, covariates, names(covariates), list(spec$trend$extra))
  right <- with_settled_terms(without_constants(fit$args$formula, spec$trend), spec$trend)[[2]]
  home$.interaction <- peer_interaction(spec$interaction)
  home$.subset <- if (!is.null(fit$args$subset)) without_own_class(spec$domain)
  arguments <- list(
    Q = quote(.pattern), trend = stats::as.formula(call("~", right), home),
    interaction = quote(.interaction), data = if (length(home$.covariates) > 0) quote(.covariates),
    correction = if (spec$correction %in% peer_corrections) spec$correction else "none",
    rbord = if (spec$correction == "border") spec$rbord,
    subset = if (!is.null(home$.subset)) quote(.subset),
    forcefit = TRUE
  )
  eval(as.call(c(quote(ppm), Filter(Negate(is.null), arguments))), home)
}

#' The formula of one pattern of a study, less the variables that are constant in that pattern
#'
#' They only scale or shift its other terms, which the new coefficients will do.
#' @noRd
without_constants <- function(formula, trend) {
  constants <- constant_covariates(trend)
  terms <- stats::terms(formula)
  variables <- variable_calls(terms)
  is_constant <- vapply(variables, function(variable) {
    any(all.vars(variable) %in% constants) && !any(all.vars(variable) %in% varying_variables(trend))
  }, NA)
  is_offset <- seq_along(variables) %in% attr(terms, "offset")
  if (!any(is_constant & !is_offset)) {
    return(formula)
  }
  names <- vapply(variables, deparse1, "")
  labels <- apply(attr(terms, "factors") > 0 & !is_constant, 2, function(has) {
    paste(names[has], collapse = ":")
  })
  stats::reformulate(c("1", setdiff(labels, ""), names[is_offset]))
}

# These terms take their knots or centres from the data. Each is in this package.
settling_terms <- c(bs = "splines", ns = "splines", poly = "stats", scale = "base")

#' A formula in which those terms state what they took for our fit
#'
#' spatstat would choose others, and again for each prediction.
#' @noRd
with_settled_terms <- function(call, trend) {
  name <- sub(".*::", "", deparse1(call[[1]]))
  k <- match(deparse1(call), vapply(as.list(attr(trend$terms, "variables")), deparse1, ""))
  if (name %in% names(settling_terms) && !is.na(k)) {
    call <- attr(trend$terms, "predvars")[[k]]
    call[[1]] <- call("::", as.name(settling_terms[[name]]), as.name(name))
    # spatstat reads a formula again from its text, in which a list would lose its names.
    as_code <- function(value) str2lang(deparse1(if (is.atomic(value)) unname(value) else value))
    return(as.call(lapply(call, as_code)))
  }
  for (k in which(vapply(as.list(call), is.call, NA))) {
    call[[k]] <- with_settled_terms(call[[k]], trend)
  }
  call
}

without_own_class <- function(x) {
  `oldClass<-`(x, grep("^gpp_", oldClass(x), value = TRUE, invert = TRUE))
}

#' @param extra List: the fit's `covfunargs`.
#' @noRd
peer_covariate <- function(Z, name, extra) {
  if (inherits(Z, c("im", "owin"))) {
    return(without_own_class(Z))
  }
  if (is.function(Z) && "marks" %in% names(formals(args(Z)))) {
    fail("spatstat takes no covariate that depends on the marks, as {.var {name}} does.", "peer")
  }
  function(x, y) covariate_values(Z, list(x = x, y = y), name, extra)
}

#' @param peer Result of `peer_refit()`.
#' @noRd
with_our_coefs <- function(peer, fit) {
  psi <- fit_psi(fit)[is.na(coef_layout(fit$spec$interaction)$fixed)]
  coefs <- stats::coef(peer)
  in_trend <- !names(coefs) %in% peer$internal$Vnames
  coefs[in_trend] <- peer_trend_coefs(peer, fit, coefs[in_trend])
  # spatstat multiplies a coefficient by a statistic of 0, so it must be finite.
  coefs[!in_trend] <- pmax(or_zero(psi), never_energy)
  peer$coef <- peer$fitin$coefs <- coefs
  peer$internal$glmfit <- with_glm_coefs(peer$internal$glmfit, coefs)
  if (fit$args$method == "mpl") peer$maxlogpl <- fit$maxlogpl
  peer
}

#' A GLM with other coefficients, and the values that follow from them
#'
#' spatstat reads some results from a fit's coefficients, and others from its GLM.
#' @noRd
with_glm_coefs <- function(glm, coefs) {
  glm$coefficients[] <- coefs
  glm$linear.predictors[] <- drop(stats::model.matrix(glm) %*% coefs) + (glm$offset %||% 0)
  glm$fitted.values[] <- exp(glm$linear.predictors)
  glm$residuals[] <- glm$y / glm$fitted.values - 1
  glm$weights[] <- glm$prior.weights * glm$fitted.values
  glm
}

#' The coefficients that make spatstat's trend equal to ours
#'
#' They are found as a change in its `own`, which stand where our trend is 0 and so says nothing.
#' @noRd
peer_trend_coefs <- function(peer, fit, own) {
  most_error <- 1e-6
  nodes <- spatstat.geom::union.quad(spatstat.model::quad.ppm(peer))
  design <- stats::model.matrix(peer)[, names(own), drop = FALSE]
  gap <- steady_predictor(fit, as_sites(nodes, fit$spec$setting)) - drop(design %*% or_zero(own))
  known <- is.finite(gap)
  solved <- stats::lm.fit(design[known, , drop = FALSE], gap[known])
  error <- max(0, abs(solved$residuals))
  if (error > most_error) {
    caution(
      "spatstat cannot write the same trend: its log differs by up to {figures(error, 2)}.", "peer"
    )
  }
  or_zero(own) + or_zero(solved$coefficients)
}

#' The log trend less its offset; `NA` on a jump, where the packages may take different sides
#' @noRd
steady_predictor <- function(fit, sites) {
  least_jump <- 1e-6
  trend <- fit$spec$trend
  theta <- trend_part(fit$spec, or_zero(effective_theta(fit)))
  nudge <- 1e-10 * shorter_side(window_frame(fit$window))
  at <- function(shift) {
    sites[c("x", "y")] <- lapply(sites[c("x", "y")], `+`, shift)
    design <- trend_design(trend, sites)
    replace(linear_predictor(design$x, theta), design$missing, NA)
  }
  ifelse(abs(at(nudge) - at(-nudge)) < least_jump, at(0), NA)
}
