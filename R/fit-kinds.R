#' What kind of model or pattern is it?
#'
#' A model is *Poisson* if its conditional intensity \eqn{\lambda(u, x)} does not depend on
#' \eqn{x}: it has no interaction, or one whose coefficients are all zero and that has no hard core.
#' A cluster or Cox model is not Poisson. A model is *stationary* if its trend does not depend on
#' the location; it may depend on the marks.
#'
#' A pattern is *marked* if it has marks, and *multitype* if they are one factor. A fitted model is
#' as its data are. An interaction is marked if it depends on the marks, and multitype if it depends
#' on the types. A *hybrid* has several components.
#'
#' An [mppm()] is of a kind if the model of each pattern is. `is.ppm()` and `is.kppm()` take any
#' object, and say whether it is a result of [ppm()] or of [kppm()].
#'
#' @param x,X A result of [ppm()], [kppm()], [mppm()], [profilepl()], [fitin()] or [rmhmodel()]; or
#'   an interaction. `is.marked()` and `is.multitype()` also take points, segments and schemes.
#' @param ... Must be empty.
#' @param na.action What to do if some marks are `NA`: `"warn"`, `"fatal"` or `"ignore"`.
#' @return A flag.
#' @references Moller, J. and Waagepetersen, R. P. (2007) Modern statistics for spatial point
#'   processes. *Scandinavian Journal of Statistics* 34, 643-684.
#' @examples
#' fit <- ppm(swedishpines ~ x, Strauss(7))
#' c(is.poisson(fit), is.stationary(fit), is.marked(fit), is.hybrid(fit))
#' is.multitype(load_example("amacrine"))
#' @export
is.poisson <- function(x) {
  parts <- model_parts(x, "x")
  !inherits(x, "gpp_kppm") && all(vapply(parts, has_no_effect, NA))
}

#' @rdname is.poisson
#' @export
is.stationary <- function(x) all(vapply(model_parts(x, "x"), `[[`, NA, "is_stationary"))

#' @rdname is.poisson
#' @export
is.hybrid <- function(x) length(model_parts(x, "x")[[1]]$interaction$components) > 1

#' @rdname is.poisson
#' @export
is.marked <- function(X, ..., na.action = "warn") {
  check_no_dots(...)
  length(mark_kinds(X, na.action)) > 0
}

#' @rdname is.poisson
#' @export
is.multitype <- function(X, ..., na.action = "warn") {
  check_no_dots(...)
  "types" %in% mark_kinds(X, na.action)
}

#' @rdname is.poisson
#' @export
is.ppm <- function(x) inherits(x, c("gpp_ppm", "ppm"))

#' @rdname is.poisson
#' @export
is.kppm <- function(x) inherits(x, c("gpp_kppm", "kppm"))

#' What any model says of each of its patterns
#' @return List of lists of the `interaction` and the flag `is_stationary`; and where they are
#'   known, of the coefficients `psi` and the `setting`.
#' @noRd
model_parts <- function(x, arg) {
  if (inherits(x, "gpp_interaction")) {
    return(list(list(interaction = x, is_stationary = TRUE)))
  }
  if (inherits(x, c("gpp_rmhmodel", "gpp_fii"))) {
    is_level <- inherits(x, "gpp_fii") || is_flat(x)
    return(list(c(unclass(x)[c("interaction", "psi", "setting")], is_stationary = is_level)))
  }
  if (!inherits(x, c("gpp_ppm", "gpp_mppm", "gpp_kppm", "gpp_profile"))) {
    fail_argument(x, arg, "a model or an interaction")
  }
  lapply(if (is_pooled(x)) x$fits else list(underlying_fit(x, arg)), function(fit) {
    spec <- fit$spec
    list(
      interaction = spec$interaction, psi = fit_psi(fit), setting = spec$setting,
      is_stationary = is_stationary(spec$trend)
    )
  })
}

#' @param part An entry of `model_parts()`.
#' @noRd
has_no_effect <- function(part) {
  if (is.null(part[["psi"]])) {
    return(is_poisson(part$interaction))
  }
  cores <- unlist(ask_with(part$interaction, "hard_core", or_zero(part$psi)))
  all(part$psi %in% 0) && !any(cores > 0, na.rm = TRUE)
}

#' `"types"` or `"sizes"`, for the marks that an object has or uses; empty if there are none
#' @noRd
mark_kinds <- function(X, na.action) {
  na.action <- check_choice(na.action, c("warn", "fatal", "ignore"))
  X <- data_points(from_gis(X))
  if (inherits(X, c("ppp", "psp", "gpp_loose_points", "owin", "im"))) {
    return(kind_of_marks(X[["marks"]], na.action))
  }
  part <- model_parts(X, "X")[[1]]
  if (is.null(part[["setting"]])) {
    return(unlist(ask_each(part$interaction, "marks")))
  }
  c(if (!is.null(part$setting$types)) "types", if (!is.null(part$setting$mark_range)) "sizes")
}

kind_of_marks <- function(marks, na.action) {
  if (anyNA(marks) && na.action != "ignore") {
    report <- if (na.action == "fatal") fail else caution
    report("Some of the marks are NA.", "missing")
  }
  if (is.data.frame(marks) && ncol(marks) == 1) marks <- marks[[1]]
  if (is.factor(marks)) "types" else if (!is.null(marks)) "sizes"
}
