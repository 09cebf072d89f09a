# The entries that scripts read from spatstat's cluster fits. They are worked out when asked for, so
# a stored fit has them too.

#' The entries of a cluster or Cox fit
#'
#' `$` and `[[` give these entries of a [kppm()] fit, under spatstat's names and
#' in its parameters.
#'
#' | Entry | Value |
#' |---|---|
#' | `clustpar` | `kappa` or `var`, and `scale` |
#' | `par` | The same in each model's own terms; see below |
#' | `modelpar` | The same, and `mu`, which is `NA` if it varies |
#' | `lambda` | The intensity: a number, or an image if it varies |
#' | `mu` | The mean size of a cluster, `lambda / kappa`; or of the log intensity |
#' | `clusters`, `modelname`, `isPCP` | The model, and whether it is a Poisson cluster process |
#' | `clustargs`, `covmodel` | Its shape, such as `nu`, if it has one |
#' | `X`, `Xname`, `stationary`, `call` | The data, their name, and what was fitted |
#' | `po` | The Poisson fit of the trend, from [ppm()] |
#' | `Fit` | The `method` and `rmax`; `maxlogcl`, or `statistic`, `Stat` and `mcfit` |
#'
#' With \eqn{s} the scale, the second entries of `par` and `modelpar` are:
#'
#' | Clusters | `par` | `modelpar` |
#' |---|---|---|
#' | Thomas, shot noise | `sigma2` \eqn{= s^2} | `sigma` \eqn{= s} |
#' | Matern | `R` \eqn{= s} | `R` |
#' | Cauchy | `eta2` \eqn{= 4 s^2} | `omega` \eqn{= s} |
#' | Variance gamma | `eta` \eqn{= s} | `omega` \eqn{= s} |
#' | Log Gaussian, with `sigma2` first | `alpha` \eqn{= s} | `alpha` |
#'
#' An entry that describes spatstat's own optimiser is an error.
#'
#' @param x Result of [kppm()].
#' @param name,i The entry.
#' @param ... As for a list.
#' @return The entry.
#' @inherit kppm references
#' @examples
#' fit <- kppm(redwood ~ 1, "Thomas")
#' fit$par
#' fit$mu
#' @name kppm_entries
#' @export
`$.gpp_kppm` <- function(x, name) {
  if (is_derived_entry(x, name)) derived_entries[[name]](x) else .subset2(x, name, exact = FALSE)
}

#' @rdname kppm_entries
#' @export
`[[.gpp_kppm` <- function(x, i, ...) {
  if (is_derived_entry(x, i)) derived_entries[[i]](x) else NextMethod()
}

is_derived_entry <- function(x, name) {
  rlang::is_string(name) && name %in% names(derived_entries) && !name %in% names(x)
}

absent_entry <- function(name) {
  function(fit) {
    fail(c(
      "A fit has no entry {.field {name}}, which belongs to spatstat's own way of fitting.",
      i = "See {.help gibbspp::kppm_entries} for those that it has, and {.fn update} to refit it."
    ), "no_entry")
  }
}

derived_entries <- c(
  list(
    par = function(fit) native_parameters(fit$family, fit$clustpar),
    modelpar = function(fit) {
      model_parameters(fit$family, fit$clustpar, if (fit$stationary) fit$lambda)
    },
    lambda = function(fit) cox_intensity(fit),
    mu = function(fit) mean_parameter(fit$family, fit$clustpar, fit$lambda),
    clusters = function(fit) fit$family$clusters,
    modelname = function(fit) paste(cox_title(fit$family), "process"),
    isPCP = function(fit) fit$family$clusters != "LGCP",
    clustargs = function(fit) shape_arguments(fit$family),
    covmodel = function(fit) covariance_model(fit$family),
    Xname = function(fit) fit$po$args$label,
    stationary = function(fit) is_stationary(fit$po$spec$trend),
    coef = function(fit) stats::coef(fit),
    call = function(fit) cox_call(fit),
    callstring = function(fit) deparse1(cox_call(fit)),
    Fit = function(fit) fitting_record(fit)
  ),
  sapply(c("par.canon", "ClusterArgs", "callframe", "improve"), absent_entry, simplify = FALSE)
)

cox_intensity <- function(fit) {
  if (!fit$stationary) {
    return(stats::predict(fit$po))
  }
  as.vector(stats::predict(fit$po, locations = points_at(fit$X, 1)))
}

native_parameters <- function(family, par) {
  scale <- par[[2]]
  switch(family$clusters,
    LGCP = c(sigma2 = par[[1]], alpha = scale),
    MatClust = c(kappa = par[[1]], R = scale),
    Cauchy = c(kappa = par[[1]], eta2 = 4 * scale^2),
    VarGamma = c(kappa = par[[1]], eta = scale),
    c(kappa = par[[1]], sigma2 = scale^2)
  )
}

#' @param lambda The intensity if it is constant, or else `NULL`.
#' @noRd
model_parameters <- function(family, par, lambda) {
  names <- switch(family$clusters,
    LGCP = c("sigma2", "alpha"),
    MatClust = c("kappa", "R"),
    Cauchy = ,
    VarGamma = c("kappa", "omega"),
    c("kappa", "sigma")
  )
  c(stats::setNames(par, names), mu = mean_parameter(family, par, lambda %||% NA_real_))
}

#' @param lambda Number or image.
#' @noRd
mean_parameter <- function(family, par, lambda) {
  if (family$clusters == "LGCP") log(lambda) - par[[1]] / 2 else lambda / par[[1]]
}

shape_arguments <- function(family) Filter(length, list(nu = family$nu))

covariance_model <- function(family) {
  nu <- family$nu
  switch(family$clusters,
    LGCP = list(
      type = "Covariance", model = family$covariance, margs = if (!is.null(nu)) list(nu = nu)
    ),
    VarGamma = list(
      type = "Kernel", model = "VarGamma", margs = list(nu.ker = nu, nu.pcf = 2 * nu + 1)
    ),
    list(type = "Kernel", model = family$clusters, margs = NULL)
  )
}

cox_call <- function(fit) {
  formula <- call("~", str2lang(fit$Xname), stats::formula(fit)[[2]])
  settings <- fit$args[union(c("clusters", "method"), fit$args$given)]
  as.call(c(quote(kppm), formula, settings, fit$args$sampler))
}

fitting_record <- function(fit) {
  method <- fit$args$method
  record <- list(method = method)
  if (method %in% pair_methods) {
    record <- c(record, rmax = pair_range(fit), maxlogcl = pair_objective(fit)$value)
  } else if (method == "mincon") {
    mcfit <- new_minconfit(fit$summary, fit$family, fit$clustpar, fit$args, fit$lambda, fit$Xname)
    record <- c(record, fit$args[c("statistic", "statargs")], list(
      rmax = mcfit$ctrl$rmax, Stat = fit$summary, StatName = statistic_title(fit$args$statistic),
      mcfit = mcfit
    ))
  }
  structure(record, class = "gpp_record")
}

#' A record is a list that refuses to give an entry which it lacks
#' @noRd
#' @export
`$.gpp_record` <- function(x, name) {
  if (!name %in% names(x)) {
    fail(c(
      "This fit has no entry {.field {name}}.",
      i = "It has {.field {setdiff(names(x), c('family', 'format'))}}."
    ), "no_entry")
  }
  .subset2(x, name)
}

#' @export
print.gpp_record <- function(x, ...) {
  print(unclass(x), ...)
  invisible(x)
}
