#' The fields of a fit
#'
#' Scripts written for spatstat read fields such as `fit$coef`. Here each of those gives its value,
#' or an error that says what to use instead. They are worked out when they are read, so
#' `names()` does not list them and they cannot be assigned to. To use other coefficients, give
#' `new.coef` to [predict()], [simulate()] or [residuals()].
#'
#' | Object | Fields |
#' |---|---|
#' | [ppm()] | `coef`, `trend`, `interaction`, `fitin`, `Q`, `maxlogpl`, `satlogpl`, `method` |
#' | | `correction`, `rbord`, `covariates`, `covfunargs`, `terms`, `formula`, `call`, `Qname` |
#' | [mppm()] | `coef`, `formula`, `trend`, `iformula`, `npat`, `Y`, `data`, `maxlogpl`, `call` |
#' | `summary()` | `coefs.SE.CI`, `stationary`, `poisson`, `marked`, `multitype`, `valid` |
#' | | `name`, `trend`, `args` |
#' | [profilepl()] | `param`, `prof`, `iopt`, `fit`, `rbord`, `fname`, `critname` |
#' | An interaction | `name`, `par` |
#'
#' As in spatstat, `interaction` is `NULL` for a Poisson model. A fit whose integral was refined has
#' no fixed dummy points, so its `Q` has only `data`; see [quad.ppm()]. No GLM is kept, so there is
#' no `internal`.
#'
#' `getCall()` gives a call that makes the same fit from the values that it stored.
#' `df.residual()` is `Inf`, since the tests are normal or chi-squared. `variable.names()` names the
#' coefficients, and `case.names()` numbers the points that the fit sums over. `na.action()` numbers
#' those that it left out because a covariate is `NA`, and is `NULL` if there are none. `weights()`
#' and `sigma()` have no meaning for a point process, and are errors.
#'
#' @inherit ppm references
#' @examples
#' fit <- ppm(swedishpines ~ x, Strauss(7))
#' fit$coef
#' fit$interaction$par$r
#' summary(fit)$coefs.SE.CI
#' getCall(fit)
#' @name ppm_fields
NULL

shared_fields <- list(
  coef = function(x) stats::coef(x),
  coefficients = function(x) stats::coef(x),
  formula = function(x) stats::formula(x),
  terms = function(x) stats::terms(x),
  trend = function(x) stats::formula(first_fit(x)),
  method = function(x) first_fit(x)$args$method,
  correction = function(x) first_fit(x)$spec$correction,
  call = function(x) fit_call(x)
)

glm_advice <- "No GLM is kept. Use {.fn coef}, {.fn vcov}, {.fn logLik}, {.fn fitted},
               {.fn model.matrix} or {.fn getCall}."

ppm_fields <- c(
  shared_fields,
  list(
    interaction = function(x) if (!is_poisson(x$spec$interaction)) x$spec$interaction,
    fitin = function(x) fitin(x),
    Q = function(x) x$spec$quad %||% structure(list(data = x$spec$X), class = "gpp_no_quad"),
    Qname = function(x) x$args$label,
    satlogpl = function(x) saturated_value(x),
    rbord = function(x) x$spec$rbord,
    covariates = function(x) c(x$spec$trend$covariates, x$spec$trend$table),
    covfunargs = function(x) x$args$covfunargs,
    callstring = function(x) deparse1(fit_call(x))
  ),
  absent_fields(c("internal", "fitter", "callframe", "version", "improve.type"), glm_advice),
  absent_fields(c("projected", "problems"), "Print the fit, or use {.fn valid.ppm}."),
  absent_fields("subsetexpr", "{.fn getCall} has the subset, as a window.")
)

mppm_fields <- c(
  shared_fields,
  list(
    npat = function(x) length(x$fits),
    Y = function(x) response(x),
    data = function(x) study_table(x)
  ),
  absent_fields(c("Call", "Info", "Fit", "datadf"), glm_advice),
  absent_fields(c("Inter", "interaction"), "Use {.fn fitin} on one of the {.fn subfits}.")
)

#' @export
`$.gpp_ppm` <- function(x, name) {
  # The package reads stored fields thousands of times in a fit, so this does not call on.
  reader <- ppm_fields[[name]]
  if (is.null(reader)) .subset2(x, name, exact = FALSE) else reader(x)
}

#' @export
`[[.gpp_ppm` <- function(x, i, exact = TRUE) read_field(x, i, ppm_fields, exact)

#' @export
`$.gpp_mppm` <- function(x, name) read_field(x, name, mppm_fields, FALSE)

#' @export
`[[.gpp_mppm` <- function(x, i, exact = TRUE) read_field(x, i, mppm_fields, exact)

#' @export
`$<-.gpp_ppm` <- function(x, name, value) with_field(x, name, value, ppm_fields)

#' @export
`$<-.gpp_mppm` <- function(x, name, value) with_field(x, name, value, mppm_fields)

#' The fit with a field set, unless that would silently change nothing
#' @noRd
with_field <- function(fit, name, value, readers) {
  # `step()` notes the formula in these two, which the fit knows already.
  if (name %in% c("call", "formula")) {
    return(fit)
  }
  if (!is.null(readers[[name]])) {
    fail(c(
      "The field {.field {name}} of a fit cannot be set.",
      i = "Use {.fn update}; or give {.arg new.coef} to {.fn predict}, {.fn simulate} or
           {.fn residuals}."
    ), "field")
  }
  fit[[name]] <- value
  fit
}

#' The `data` of an `mppm()`, with its patterns or schemes
#' @noRd
study_table <- function(fit) {
  patterns <- lapply(fit$fits, function(own) stored_args(own)$Q)
  c(stats::setNames(list(patterns), deparse1(response_of(fit))), stored_columns(fit))
}

#' A call that makes the fit again
#'
#' Large values are read from an environment within the call, so that it prints in a few lines.
#' @noRd
fit_call <- function(fit) {
  args <- if (is_pooled(fit)) study_arguments(fit) else pattern_arguments(fit)
  maker <- if (is_pooled(fit)) "mppm" else "ppm"
  defaults <- formals(get(maker))
  is_default <- function(name) {
    !is.name(defaults[[name]]) && identical(args[[name]], eval(defaults[[name]], topenv()))
  }
  args <- args[Filter(Negate(is_default), intersect(names(defaults), names(Filter(length, args))))]
  is_large <- vapply(args, function(value) is.list(value) || is.function(value), NA)
  store <- list2env(args[is_large], parent = emptyenv())
  args[is_large] <- lapply(names(args)[is_large], function(name) call("$", store, as.name(name)))
  as.call(c(call("::", quote(gibbspp), as.name(maker)), args))
}

pattern_arguments <- function(fit) {
  args <- stored_args(fit)
  is_free <- make.names(args$label) == args$label && !args$label %in% all.vars(args$formula)
  name <- if (is_free) args$label else ".X"
  from <- list2env(stats::setNames(list(args$Q), name), parent = environment(args$formula))
  args$Q <- stats::as.formula(call("~", as.name(name), args$formula[[2]]), from)
  if (!is.data.frame(args$data)) args$data <- NULL
  args
}

study_arguments <- function(fit) {
  args <- c(shared_args(fit, list()), multilevel_args(fit))
  # Format 1 did not keep its `iformula`, and a call that gives NA for it is refused.
  args$iformula <- fit[["iformula"]] %||% if (ncol(fit_study(fit)$groups$weights) > 1) NA
  if (identical(args$iformula[[length(args$iformula)]], 1)) args$iformula <- NULL
  formula <- stats::formula(fit)
  formula[[2]] <- as.name(deparse1(formula[[2]]))
  c(list(formula = formula, data = study_table(fit)), args)
}

scheme_advice <- "The integral of this fit had no fixed dummy points. For the classical fit, which
                  has, use {.code update(fit, nd = 32)} or fit to a {.fn quadscheme}."

#' @export
`$.gpp_no_quad` <- function(x, name) {
  read_field(x, name, absent_fields(c("dummy", "w", "param"), scheme_advice), FALSE)
}

#' @export
print.gpp_no_quad <- function(x, ...) {
  check_no_dots(...)
  writeLines(paste(counted(x$data$n, "data point"), "and no fixed dummy points; see ?quad.ppm"))
  invisible(x)
}

#' The table of coefficients in spatstat's columns, with stars for the p-values
#' @noRd
starred_table <- function(table) {
  stars <- cut(table$p.value, c(0, 0.001, 0.01, 0.05, 1), c("***", "**", "*", "   "), TRUE)
  cbind(table[1:4], Ztest = stars, Zval = table$Estimate / table$S.E.)
}

model_name <- function(fit) {
  spec <- gibbs_fit(fit, "object")$spec
  paste(if (is_stationary(spec$trend)) "Stationary" else "Nonstationary", process_title(spec))
}

summary_arguments <- function(fit) {
  list(call = fit_call(fit), correction = fit$spec$correction, rbord = fit$spec$rbord)
}

summary_fields <- c(
  list(
    coefs.SE.CI = function(x) starred_table(x$coefficients),
    stationary = function(x) is.stationary(x$fit),
    poisson = function(x) is.poisson(x$fit),
    marked = function(x) is.marked(x$fit),
    multitype = function(x) is.multitype(x$fit),
    valid = function(x) inherits(x$fit, "gpp_kppm") || valid.ppm(x$fit),
    name = function(x) model_name(x$fit),
    args = function(x) summary_arguments(gibbs_fit(x$fit, "object")),
    trend = function(x) {
      fit <- underlying_fit(x$fit, "object")
      list(formula = stats::formula(fit), value = trend_parameters(fit))
    }
  ),
  absent_fields(
    c(
      "entries", "no.trend", "trendvar", "interaction", "method", "problems", "converged",
      "projected", "has.covars", "covnames", "covars.used", "uses.covars",
      "dataname", "data", "quad", "Call", "Info", "Inter", "Fit", "npat", "maxlogpl", "coef.inter",
      "coef.syst", "iformula", "par", "clustpar", "modelpar", "mu"
    ),
    "Ask the fit itself: see {.fn parameters}, {.fn fitin} and {.code ?ppm_fields}."
  )
)

#' @export
`$.gpp_fit_summary` <- function(x, name) read_field(x, name, summary_fields, FALSE)

#' @export
`[[.gpp_fit_summary` <- function(x, i, exact = TRUE) read_field(x, i, summary_fields, exact)

profile_fields <- c(
  list(
    rbord = function(x) x$fit$spec$rbord,
    fname = function(x) x$fit$spec$interaction$name,
    critname = function(x) if (x$aic) "log PL, less the number of coefficients" else "log PL"
  ),
  # The default methods of `coef()` and its kin read these.
  absent_fields(
    c("allcoef", "otherstuff", "pseudocall", "fitted.values", "fitted", "residuals", "deviance"),
    "Only the best model is kept, in the field {.field fit}."
  )
)

#' @export
`$.gpp_profile` <- function(x, name) read_field(x, name, profile_fields, FALSE)

#' @export
`[[.gpp_profile` <- function(x, i, exact = TRUE) read_field(x, i, profile_fields, exact)
