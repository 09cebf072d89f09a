#' Methods for fits to several patterns
#'
#' A model from [mppm()] answers to the generics that one from [ppm()] does: `print()`, `summary()`,
#' `coef()`, `vcov()`, `confint()`, `logLik()`, `AIC()`, `BIC()`, `nobs()`, `formula()`, `drop1()`,
#' `add1()` and `step()`, the [tidiers], and those below.
#'
#' The variance of the score is the sum \eqn{\sum_k V_k} of the patterns' own; see [vcov.gpp_ppm()].
#'
#' `predict()`, `fitted()`, `residuals()` and `simulate()` give a list with the result for each
#' pattern. The list from `predict()` is also its own entry `trend` or `cif`, as spatstat has it.
#'
#' `anova()` tests each fit against the one before it; with one fit, it adds the terms of the trend
#' in turn. The tests are Wald's, or ratios as in [anova.gpp_ppm()] if a tested estimate is
#' infinite. Beyond 400 coefficients, the smaller model's terms must be among the larger's as they
#' are written. With `random` or `subject`, which the fits must share, they are the F tests of
#' [mppm_random]. A term that is left out of a trend is then left out of `random` too.
#'
#' `update()` refits with some arguments of [mppm()] changed, as for [ppm_methods].
#'
#' @param object,x Result of [mppm()].
#' @param which Names or numbers of the patterns. `plot()` shows the first four by default.
#' @param ... For `update()` the changes, and for `anova()` more fits. Otherwise passed to the
#'   method for one pattern.
#' @param locations As for [predict.gpp_ppm()]; or a list of patterns, one for each that is chosen.
#' @param nsim,seed As for [simulate.gpp_ppm()].
#' @param test `"Chisq"`; `"Rao"`, for the score test of [anova.gpp_ppm()]; or `"none"` or `NULL` to
#'   leave out the p-values. With `random` or `subject` the tests are F, which may be named too.
#' @param evaluate Flag: `FALSE` returns a call that would do the update.
#' @return As for the generics.
#' @inherit mppm references
#' @examples
#' plots <- list(Y = rpoispp(function(x, y) 100 * exp(x), nsim = 3))
#' fit <- mppm(Y ~ id + x, plots)
#' anova(fit)
#' update(fit, . ~ . - id)
#' plot(fit)
#' @name mppm_methods
NULL

# `subfits()` gives each pattern all the coefficients if that takes no more bytes than this.
most_subfit_bytes <- 2e8

#' @rdname mppm
#' @export
subfits <- function(object) {
  if (!is_pooled(object)) fail_argument(object, "object", "a result of mppm()")
  fit <- check_any_fit(object)
  matrices <- 3
  if (8 * matrices * length(fit$fits) * length(fit$theta)^2 > most_subfit_bytes) {
    return(with_covariances(fit))
  }
  with_covariances(
    fit, Map(widened_fit, fit$fits, seq_along(fit$fits), MoreArgs = list(pooled = fit))
  )
}

#' The patterns' `fits`, each with its part of the study's covariance
#' @noRd
with_covariances <- function(fit, fits = fit$fits) {
  covariance <- if (has_sparsity(fit)) {
    function(wanted) NA * diag(length(wanted))
  } else if (has_random(fit)) {
    random_covariance(fit)
  } else {
    # Each warns when its covariance is used.
    covariance_of(replace(fit, "homogeneity", NULL))
  }
  df <- if (is_multilevel(fit)) contrast_df(fit, sparse_diagonal(rep(1, length(fit$theta))))
  Map(function(own, link, k) {
    own$covariance <- if (has_random(fit)) {
      shifted_covariance(fit, k, own, link, covariance)
    } else {
      linked_square(link, covariance(link$target))
    }
    if (!is.null(df)) {
      own$error_df <- least_df(df, list(row = link$source, column = link$target), link$size)
    }
    if (isTRUE(fit[["homogeneity"]]$differ)) own$homogeneity <- fit$homogeneity
    own
  }, fits, study_pooling(fit_study(replace(fit, "fits", list(fits))))$links, seq_along(fits))
}

#' The fit of pattern `k`, with all the coefficients of the study's trend
#' @noRd
widened_fit <- function(own, k, pooled) {
  shared <- fit_study(pooled)$trend
  narrow <- trend_columns(own$spec$trend)
  all <- seq_along(shared$names)
  if (length(narrow) == length(all)) {
    return(own)
  }
  size <- length(own$theta) - length(narrow) + length(all)
  places <- c(narrow, setdiff(seq_len(size), all))
  spread <- function(values, others) replace(rep_len(others[all], size), places, values)
  square <- function(m, at = places, side = size) if (!is.null(m)) `[<-`(diag(0, side), at, at, m)
  for (name in c("theta", estimate_flags)) own[[name]] <- spread(own[[name]], pooled[[name]])
  own$moot <- is.na(own$theta)
  if (!is.null(own[["total"]])) own$total <- spread(own$total, 0 * all)
  own[c("information", "monte_carlo")] <- lapply(own[c("information", "monte_carlo")], square)
  if (!is.null(own$error$variance)) own$error$variance <- square(own$error$variance)
  if (!is.null(own$dummy$variance)) own$dummy$variance <- square(own$dummy$variance)
  if (is_conditional(own$spec)) {
    own$spec$cancelled <- spread(own$spec$cancelled, pooled$study$cancelled)
  }
  trend <- with_study_columns(own$spec$trend, shared, all, k)
  trend$split$entries$column <- narrow[trend$split$entries$column]
  trend$penalty <- square(trend$penalty, narrow, length(all))
  own$spec$trend <- trend
  own
}

#' Some of the patterns' fits
#' @param which Names or numbers; `NULL` for all.
#' @noRd
chosen_fits <- function(fits, which) {
  known <- if (is.character(which)) names(fits) else seq_along(fits)
  if (!all(which %in% known)) fail("There is no pattern {.val {setdiff(which, known)}}.")
  fits[which %||% known]
}

#' @export
coef.gpp_mppm <- function(object, ...) coef.gpp_ppm(object, ...)

#' @export
vcov.gpp_mppm <- function(object, ...) vcov.gpp_ppm(object, ...)

#' @export
confint.gpp_mppm <- function(object, ...) confint.gpp_ppm(object, ...)

#' @export
summary.gpp_mppm <- function(object, ...) summary.gpp_ppm(object, ...)

#' @export
logLik.gpp_mppm <- function(object, ...) logLik.gpp_ppm(object, ...)

#' @export
nobs.gpp_mppm <- function(object, ...) sum(vapply(object$fits, stats::nobs, 0, ...))

#' @export
extractAIC.gpp_mppm <- function(fit, ...) extractAIC.gpp_ppm(fit, ...)

#' @export
AIC.gpp_mppm <- function(object, ..., k = 2) {
  criterion_table(list(object, ...), substitute(list(object, ...)), "AIC", k)
}

#' @export
BIC.gpp_mppm <- function(object, ...) {
  criterion_table(list(object, ...), substitute(list(object, ...)), "BIC")
}

#' @export
formula.gpp_mppm <- function(x, ...) {
  own <- stats::formula(x$fits[[1]], ...)
  stats::as.formula(call("~", response_of(x), own[[2]]), environment(own))
}

response_of <- function(fit) str2lang(fit[["response"]] %||% "Y")

#' @export
terms.gpp_mppm <- function(x, ...) terms.gpp_ppm(x, ...)

#' @export
labels.gpp_mppm <- function(object, ...) labels.gpp_ppm(object, ...)

#' @rdname mppm_methods
#' @export
predict.gpp_mppm <- function(object, ..., which = NULL, locations = NULL) {
  if ("new.coef" %in% ...names()) fail("Give {.arg new.coef} for one pattern, from {.fn subfits}.")
  fit <- check_any_fit(object)
  fits <- if (any(c("se", "interval") %in% ...names())) with_covariances(fit) else fit$fits
  fits <- chosen_fits(fits, which)
  each <- if (is_patterns(locations)) {
    locations <- per_pattern(unclass(locations), length(fits), "locations")
    Map(function(own, at) stats::predict(own, ..., locations = at), fits, locations)
  } else {
    lapply(fits, stats::predict, ..., locations = locations)
  }
  if (inherits(each[[1]], "im")) each <- new_panels(each)
  type <- if (isTRUE(list(...)[["type"]] %in% c("cif", "lambda"))) "cif" else "trend"
  structure(each, type = type, class = c("gpp_predictions", oldClass(each) %||% "list"))
}

# spatstat's result is a table, with a column for each type of prediction.
#' @export
`$.gpp_predictions` <- function(x, name) {
  if (name %in% names(x) || !name %in% c("trend", "cif")) {
    return(.subset2(x, name, exact = FALSE))
  }
  if (!identical(name, attr(x, "type"))) {
    fail("These predictions have no {.field {name}}: ask for {.code type = \"{name}\"}.", "field")
  }
  x
}

#' @export
print.gpp_predictions <- function(x, ...) {
  print(structure(x, type = NULL, class = if (inherits(x, "gpp_panels")) class(x)[-1]), ...)
  invisible(x)
}

#' @rdname mppm_methods
#' @export
fitted.gpp_mppm <- function(object, ..., which = NULL) {
  lapply(chosen_fits(check_format(object)$fits, which), stats::fitted, ...)
}

#' @rdname mppm_methods
#' @export
residuals.gpp_mppm <- function(object, ..., which = NULL) {
  fits <- chosen_fits(check_format(object)$fits, which)
  run_tasks(fits, stats::residuals, ..., label = "Finding residuals")
}

#' @rdname mppm_methods
#' @export
simulate.gpp_mppm <- function(object, nsim = 1, seed = NULL, ..., which = NULL) {
  local_seed(seed)
  fits <- chosen_fits(check_format(object)$fits, which)
  if (has_random(object) && !"new.coef" %in% ...names()) check_own_strengths(fits)
  each <- lapply(fits, stats::simulate, nsim, ..., drop = TRUE)
  if (nsim == 1) new_panels(each) else each
}

#' Name the patterns that a normal effect has taken out of the valid range
#' @noRd
check_own_strengths <- function(fits) {
  faults <- lapply(fits, function(fit) if (!is_conditional(fit$spec)) fit_faults(fit))
  faults <- Filter(length, faults)
  if (length(faults) > 0) {
    fail(c(
      "The model of pattern {some_of(names(faults))} is not a point process, so it cannot be
       simulated.",
      x = "{faults[[1]][1]}",
      i = "Choose other patterns with {.arg which}, or give {.arg new.coef}. A saturated interaction
           such as {.fn Geyer} is valid at any strength."
    ), "invalid")
  }
}

#' @rdname mppm_methods
#' @export
plot.gpp_mppm <- function(x, ..., which = NULL) {
  most_shown <- 4
  x <- check_any_fit(x)
  fits <- if (isTRUE(list(...)[["se"]])) with_covariances(x) else x$fits
  fits <- chosen_fits(fits, which %||% seq_len(min(most_shown, length(x$fits))))
  plot_fits(fits, ...)
}

#' @rdname mppm_methods
#' @export
update.gpp_mppm <- function(object, ..., evaluate = TRUE) {
  changes <- read_changes(listed_arguments(...), parent.frame())
  if (!check_flag(evaluate)) {
    return(update_call(update.gpp_mppm, object, changes, parent.frame()))
  }
  changes <- named_changes(changes, setdiff(names(formals(mppm)), "..."))
  call <- c(multilevel_args(object), list(
    response = deparse1(response_of(object)), iformula = changes$iformula %||% object[["iformula"]]
  ))
  given <- intersect(names(changes), c("random", "subject"))
  call[given] <- changes[given]
  changes[between_patterns] <- NULL
  formula <- changes$formula
  left <- if (length(formula) == 3) deparse1(formula[[2]]) else "."
  if (is.null(changes$data) && left %in% c(".", call$response)) {
    if (length(formula) == 3) changes$formula <- formula[-2]
    # Format 1 kept what its `iformula` came to, but not the formula.
    if (is.null(call$iformula)) call$groups <- fit_study(object)$groups
    subsets <- per_pattern(changes$subset, length(object$fits), "subset")
    return(fit_models(call = call, Map(function(own, subset) {
      updated_args(
        own, if ("subset" %in% names(changes)) replace(changes, "subset", list(subset)) else changes
      )
    }, object$fits, subsets)))
  }
  call$iformula <- call$iformula %||% stored_iformula(object)
  formula <- stats::update(stats::formula(object), formula %||% (. ~ .))
  if (!is.null(changes$formula)) environment(formula) <- environment(changes$formula)
  data <- changes$data %||% stored_columns(object)
  fit_models(
    pattern_args(formula, data, shared_args(object, changes), grouping_columns(call)),
    replace(call, "response", deparse1(formula[[2]]))
  )
}

stored_iformula <- function(fit) {
  if (ncol(fit_study(fit)$groups$weights) > 1) {
    fail("This fit was saved without its {.arg iformula}: give it again.")
  }
  ~1
}

#' The columns of `data` that a fit was made with, less the patterns
#' @noRd
stored_columns <- function(fit) {
  each <- lapply(unname(fit$fits), function(own) own$args$data)
  lapply(stats::setNames(nm = names(each[[1]])), function(name) {
    column <- lapply(each, `[[`, name)
    if (inherits(column[[1]], "gpp_constant")) {
      join_values(lapply(column, `[[`, "value"))
    } else {
      column
    }
  })
}

#' The arguments of `mppm()` that hold for all of some new patterns
#' @noRd
shared_args <- function(fit, changes) {
  args <- without_outdated(fit$fits[[1]]$args, changes)
  subsets <- lapply(unname(fit$fits), function(own) own$args$subset)
  if (differ(subsets, identity)) args$subset <- subsets
  # It was that of the old patterns' marks.
  if (!isTRUE(args[["has_mark_range"]])) args$mark_range <- NULL
  args[names(changes)] <- changes
  args[intersect(shared_names(), names(args))]
}
