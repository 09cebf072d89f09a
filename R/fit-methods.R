#' Methods for fitted models
#'
#' A model from [ppm()] answers to the usual generics.
#'
#' `coef()` lists the trend's coefficients, then those of the interaction in the
#' order of its components.
#'
#' `logLik()` is \eqn{\sum_i \log \lambda(x_i, x) - \int \lambda(u, x) du}: the
#' log likelihood of a Poisson model, but the log pseudolikelihood of any other.
#' After `method = "mle"` or `"ho"` it is the log likelihood, by path sampling
#' with a fixed seed, and its attribute `error` is the Monte Carlo error.
#'
#' `fitted()` gives the conditional intensity at each data point, given the
#' others; it is `NA` where a covariate is. For a fit to a quadrature scheme the
#' dummy points follow, unless `dataonly = TRUE`; the attribute `n_data` then says where they start.
#'
#' `update()` refits with some arguments of [ppm()] changed. A formula, a
#' pattern and an interaction need no name, and `.` in a formula stands for what
#' was there, with the values that the fit stored. So it works in a later session.
#' A pattern or covariate that is named again has its present value.
#'
#' @param object,x Fitted model.
#' @param ... For `update()`, the changes. Otherwise it must be empty.
#' @param type `"lambda"` or `"cif"` for the conditional intensity, or
#'   `"trend"`.
#' @param dataonly Flag.
#' @param evaluate Flag: `FALSE` returns a call that would do the update.
#' @return As for the generics.
#' @inherit ppm references
#' @examples
#' fit <- ppm(swedishpines ~ 1, Strauss(7))
#' coef(fit)
#' logLik(fit)
#' head(fitted(fit))
#' update(fit, ~ . + x, Strauss(9))
#' @name ppm_methods
NULL

#' @rdname ppm_methods
#' @export
coef.gpp_ppm <- function(object, ...) {
  check_no_dots(...)
  user_coef(object$spec, object$theta)
}

#' The number of coefficients, counting penalised ones by their effect
#' @noRd
model_df <- function(fit) {
  penalty <- coef_rules(fit$spec)$penalty
  estimated <- sum(!is.na(stats::coef(fit)))
  if (all(penalty == 0)) estimated else estimated - sum(tcrossprod(covariance_root(fit)) * penalty)
}

#' @rdname ppm_methods
#' @export
logLik.gpp_ppm <- function(object, ...) {
  check_no_dots(...)
  value <- if (is.null(object$monte_carlo)) object$maxlogpl else path_log_likelihood(object)
  df <- model_df(object) + length(object$irregular)
  structure(value, df = df, nobs = sum(object$spec$used), class = "logLik")
}

#' @rdname ppm_methods
#' @export
fitted.gpp_ppm <- function(object, ..., type = "lambda", dataonly = FALSE) {
  check_no_dots(...)
  type <- check_choice(type, c("lambda", "cif", "trend"))
  spec <- object$spec
  sites <- if (check_flag(dataonly)) spec_sites(spec) else fit_sites(spec)
  table <- lapply(spec$trend$table, `[`, seq_along(sites$x))
  eta <- log_trend(spec$trend, trend_part(spec, object$theta), sites, table)
  if (type != "trend") {
    change <- point_statistics(spec_scene(spec), sites, spec$X$n)
    eta <- eta + ifelse(change$allowed, linear_predictor(change$statistic, fit_psi(object)), -Inf)
  }
  structure(exp(eta), n_data = if (length(eta) > spec$X$n) spec$X$n)
}

#' @rdname ppm_methods
#' @export
update.gpp_ppm <- function(object, ..., evaluate = TRUE) {
  from <- calling_frame(parent.frame())
  changes <- lapply(list(...), function(change) {
    is_text <- rlang::is_string(change) && grepl("~", change)
    if (is_text) stats::as.formula(change, from) else change
  })
  if (!check_flag(evaluate)) {
    from_stats <- !identical(from, parent.frame()) && length(changes) == 1
    return(as.call(c(list(if (from_stats) stepped_fit else update.gpp_ppm, object), changes)))
  }
  args <- stored_args(check_fit(object))
  args$chosen <- unique(c(args[["chosen"]], all_choices(object)))
  names(changes) <- unlist(Map(change_name, changes, rlang::names2(changes)))
  check_entries(changes, c(setdiff(names(formals(ppm)), "..."), "formula"), "...")
  if (anyDuplicated(names(changes))) {
    fail("{.arg {names(changes)[anyDuplicated(names(changes))]}} is given twice.")
  }
  args <- without_outdated(args, changes)
  formula <- changes$formula
  changes$formula <- NULL
  args[names(changes)] <- changes
  if (!is.null(formula)) args <- with_new_formula(args, formula, object)
  if (is.null(changes$covfunargs)) args <- with_covfunargs_in_use(args)
  fit_model(check_ppm_args(args))
}

#' The next model of `step()`, which compares its AIC with that of `fit` unchecked
#' @param change Formula for `update()`.
#' @noRd
stepped_fit <- function(fit, change) {
  stepped <- smaller_fit(fit, change)
  check_comparable(list(fit, stepped))
  stepped
}

#' Set aside the entries of `covfunargs` that no function in the trend takes
#'
#' They come back if such a function does, as it may in `step()`.
#' @noRd
with_covfunargs_in_use <- function(args) {
  taken <- unlist(lapply(all.vars(args$formula), function(name) {
    value <- if (name %in% names(args$data)) args$data[[name]]
    value <- value %||% get0(name, environment(args$formula))
    if (is.function(value)) names(formals(args(value)))
  }))
  given <- c(args$covfunargs, args[["set_aside"]])
  given <- given[!duplicated(names(given))]
  in_use <- names(given) %in% taken
  args$covfunargs <- as.list(given[in_use])
  args$set_aside <- if (!all(in_use)) given[!in_use]
  args
}

# Settings that belonged to what is being replaced.
without_outdated <- function(args, changes) {
  if (!is.null(changes$Q)) args$label <- "X"
  if (inherits(changes$Q, "quad")) args$nd <- NULL
  if (!is.null(changes$correction) && !identical(changes$correction, "border")) args$rbord <- NULL
  if (!is.null(changes$method)) args[c("nsim", "nrmh", "test_functions")] <- NULL
  args
}

change_name <- function(change, name) {
  if (inherits(change, "formula") && name != "test_functions") {
    return("formula")
  }
  if (name != "") {
    return(if (name == "covariates") "data" else name)
  }
  if (inherits(change, c("gpp_interaction", "interact"))) "interaction" else "Q"
}

#' The arguments that would make the fit again
#' @noRd
stored_args <- function(fit) {
  args <- fit$args
  spec <- fit$spec
  args$Q <- if (is.null(args[["nd"]])) spec$quad %||% spec$X else spec$X
  environment(args$formula) <- list2env(spec$trend$covariates,
    parent = spec$trend$env
  )
  args
}

# What `.` stands for keeps its stored values. A name that is typed again has its
# present value, or its stored one if it no longer exists.
with_new_formula <- function(args, formula, fit) {
  from <- environment(formula) %||% globalenv()
  old <- args$formula
  if (length(formula) == 3) {
    gone <- identical(deparse1(formula[[2]]), args$label) &&
      !all(vapply(all.vars(formula[[2]]), is_defined, NA, from))
    if (!identical(formula[[2]], quote(.)) && !gone) args <- with_formula(args, formula)
    formula <- formula[-2]
  }
  kept <- c(names(fit$spec$trend$covariates), ls(fit$spec$trend$env))
  if ("." %in% all.vars(formula)) {
    formula <- stats::update(old, formula)
  } else {
    kept <- kept[!vapply(kept, is_defined, NA, from)]
  }
  environment(formula) <- copy_objects(kept, environment(old), new.env(parent = from))
  args$formula <- formula
  args
}

# By the user, that is: `t` or `dist` alone would find R's own.
is_defined <- function(name, env) {
  exists(name, env) && is.null(exporting_package(get(name, env), name))
}

#' The frame that called into this package, past any of `step()`'s
#' @noRd
calling_frame <- function(frame) {
  while (identical(topenv(frame), asNamespace("stats"))) {
    number <- Position(function(f) identical(f, frame), sys.frames())
    if (is.na(number)) break
    frame <- sys.frame(sys.parents()[number])
  }
  frame
}
