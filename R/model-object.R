#' Specify a point process to simulate
#'
#' Turns a list of parameters, or a fitted model, into the object that [rmh()]
#' and [rperfect()] simulate. Its conditional intensity is
#' \eqn{\beta \, b(u) \exp\{\theta \cdot T(u, x)\}}, with \eqn{b} the `trend`.
#' A model that is not a point process is refused, with the reason.
#'
#' Besides `beta`, each `cif` takes these parameters:
#'
#' | `cif` | Parameters | Interaction |
#' |---|---|---|
#' | `poisson` | | [Poisson()] |
#' | `strauss` | `gamma`, `r` | [Strauss()] |
#' | `hardcore` | `hc` | [Hardcore()] |
#' | `straush` | `gamma`, `r`, `hc` | [StraussHard()] |
#' | `geyer`, `badgey`, `satpiece` | `gamma`, `r`, `sat` | [Geyer()] |
#' | `triplets` | `gamma`, `r` | [Triplets()] |
#' | `areaint` | `eta`, `r` | [AreaInter()] |
#' | `sftcr` | `sigma`, `kappa` | [Softcore()] |
#' | `lennard` | `sigma`, `epsilon` | [LennardJones()] |
#' | `lookup` | `h`, `r`; or a step function `h` | [PairPiece()] |
#' | `diggra` | `kappa`, `delta`, `rho` | [DiggleGratton()] |
#' | `dgs` | `rho` | [DiggleGatesStibbard()] |
#' | `fiksel` | `r`, `hc`, `kappa`, `a` | [Fiksel()] |
#' | `penttinen` | `gamma`, `r` | [Penttinen()] |
#' | `ordthresh` | `gamma`, `r` | [OrdThresh()] |
#' | `overlap` | `psi`, `scale` | [DiscOverlap()] |
#' | `straussm` | `gamma`, `radii` | [MultiStrauss()] |
#' | `geyerm` | `gamma`, `radii`, `sat` | [MultiGeyer()] |
#' | `multihard` | `hradii` | [MultiHard()] |
#' | `straushm` | `gamma`, `iradii`, `hradii` | [MultiStraussHard()] |
#' | `hierstrauss`, `hierhard`, `hierstraush` | the same, `archy` | |
#'
#' `cif` may also be any interaction, with `par = list(beta, coef)`, where
#' `coef` holds its coefficients as [coef()] would report them.
#'
#' @param ... A fitted model, an `rmhmodel`, or a list of the other arguments.
#'   Those that are also given by name replace its own.
#' @param cif String; a vector of them, for a hybrid; or an interaction.
#' @param par Named list or vector of parameters; for a hybrid, a list of those,
#'   whose `beta` are multiplied. A multitype model has a `beta` for each type.
#' @param w Window. Without one, [rmh()] needs its own `w`, or an `x.start`.
#' @param trend Number, image or function of `(x, y)` and perhaps `marks`; or a
#'   list of them, one for each type.
#' @param types Character: the types, if there are any.
#' @param mark_range Two numbers: the range of numeric marks, if there are any.
#' @param newdata Named list that replaces some covariates of a fitted model.
#' @param verbose No effect.
#' @return A model.
#' @references Baddeley, A., Turner, R., Mateu, J. and Bevan, A. (2013) Hybrids
#'   of Gibbs point process models and their implementation. *Journal of
#'   Statistical Software* 55(11), section 9.
#' @examples
#' rmhmodel(
#'   cif = c("hardcore", "strauss"), w = square(1),
#'   par = list(list(beta = 300, hc = 0.04), list(gamma = 0.5, r = 0.07))
#' )
#' rmhmodel(ppm(cells ~ 1, Strauss(0.1)), w = square(2))
#' @export
rmhmodel <- function(..., cif = NULL, par = NULL, w = NULL, trend = NULL,
                     types = NULL, mark_range = NULL, newdata = NULL, verbose = TRUE) {
  given <- Filter(Negate(is.null), mget(model_entries))
  base <- only_unnamed(...) %||% list()
  if (!is.null(newdata) && !inherits(base, "gpp_ppm")) {
    fail("New covariates apply only to a fitted model.")
  }
  if (!is.object(base)) {
    check_entries(base, model_entries, "model")
    base[names(given)] <- given
    return(if (lacks_window(base)) unplaced_model(base) else listed_model(base))
  }
  check_entries(given, "w", "...")
  if (is_unplaced(base)) {
    return(rmhmodel(base$parts, w = w))
  }
  model <- if (inherits(base, "gpp_ppm")) fitted_model(check_fit(base)) else base
  if (!inherits(model, "gpp_rmhmodel")) {
    fail(c(
      "{.arg model} must be a fit from {.fn ppm}, an rmhmodel or a list, not {describe(base)}.",
      i = if (inherits(base, c("gpp_kppm", "gpp_mppm"))) "Use {.fn simulate}."
    ))
  }
  if (!is.null(w)) model <- in_window(model, as.owin(w))
  if (!is.null(newdata)) model <- with_covariates(model, newdata)
  check_format(model)
}

lacks_window <- function(parts) {
  shapes <- if (is.object(parts$trend)) list(parts$trend) else as.list(c(parts$trend))
  is.null(parts[["w"]]) && !any(vapply(lapply(shapes, as_covariate), inherits, NA, "im"))
}

#' A model that waits for its window. It is checked in the unit square, and keeps its `parts`.
#' @noRd
unplaced_model <- function(parts) {
  model <- listed_model(replace(parts, "w", list(square(1))))
  model$window <- NULL
  replace(model, "parts", list(parts))
}

is_unplaced <- function(model) inherits(model, "gpp_rmhmodel") && is.null(model[["window"]])

#' A fitted model with some of its covariates replaced
#' @noRd
with_covariates <- function(model, covariates) {
  trend <- swap_covariates(model$trend$formula, covariates, model$window)
  refuse_table(trend, "Simulation")
  model$trend$formula <- trend
  model
}

model_entries <- c("cif", "par", "w", "trend", "types", "mark_range")

#' The model that fitting and simulation share
#' @param psi Numeric: the interaction's coefficients.
#' @param trend List: either `formula`, a trend, and its coefficients `theta`;
#'   or `beta` and `shapes`, each with an entry for each type.
#' @param edge String: the edge correction of a fit.
#' @param intensity Number: roughly the points for each unit of area, if known.
#' @noRd
new_model <- function(setting, interaction, psi, trend, edge = "border",
                      intensity = NULL) {
  reasons <- why_invalid(interaction, psi)
  if (length(reasons) > 0) {
    fail(c(
      "The model is not a point process, so it cannot be simulated.",
      stats::setNames(gsub("([{}])", "\\1\\1", reasons), rep("x", length(reasons))),
      i = if (!is.null(trend$formula)) "{.fn emend} finds the best valid fit."
    ), "invalid")
  }
  structure(list(
    window = setting$window, setting = setting, interaction = interaction,
    psi = psi, trend = trend, edge = edge, intensity = intensity,
    format = format_version
  ), class = "gpp_rmhmodel")
}

fitted_model <- function(fit) {
  check_intensity(fit$spec, "This simulation")
  refuse_table(fit$spec$trend, "Simulation")
  theta <- trend_part(fit$spec, fit$theta)
  spec <- with_fitted_peaks(fit$spec, theta)
  new_model(
    spec$setting, spec$interaction, fit_psi(fit),
    list(formula = spec$trend, theta = theta, home = spec$X$window),
    spec$correction, spec$X$n / area(spec$X$window)
  )
}

in_window <- function(model, w) {
  if (is_empty_window(w)) fail("The window is empty.")
  if (!is.null(model$window)) w <- in_space(w, common_space(w, model$window))
  model$window <- model$setting$window <- w
  model
}

listed_model <- function(parts) {
  read <- read_cifs(parts$cif, parts$par)
  shapes <- parts$trend %||% 1
  if (!is.list(shapes) || is.object(shapes)) shapes <- list(shapes)
  shapes <- lapply(shapes, function(shape) detached(as_covariate(shape)))
  w <- parts$w %||% Find(function(shape) inherits(shape, "im"), shapes)
  range <- parts$mark_range
  setting <- new_setting(
    as.owin(w), listed_types(parts$types, read, shapes),
    if (!is.null(range)) check_range(range, "mark_range")
  )
  if (is_empty_window(setting$window)) fail("The window is empty.")
  slices <- setting$types %||% ""
  trend <- list(
    beta = by_type(read$beta, slices, "beta"),
    shapes = lapply(by_type(shapes, slices, "trend"), check_shape, setting$window)
  )
  interaction <- prepare_interaction(read$interaction, setting)
  psi <- coef_layout(interaction)$fixed
  if (length(read$theta) != sum(is.na(psi))) {
    fail("The interaction has {sum(is.na(psi))} strength{?s}, but {.arg par}
      gives {length(read$theta)}.")
  }
  psi[is.na(psi)] <- read$theta
  model <- new_model(setting, interaction, psi, trend)
  # spatstat can take the model only as it was `listed`.
  model$listed <- if (is.character(parts$cif)) detached(parts[c("cif", "par")])
  model
}

check_shape <- function(shape, window) {
  if (is.function(shape) || inherits(shape, "im")) {
    return(fit_to_window(shape, window))
  }
  check_number(shape, min = 0, arg = "trend")
}

listed_types <- function(types, read, shapes) {
  matrices <- unlist(lapply(read$interaction$components, function(component) {
    vapply(Filter(is.matrix, component$par), nrow, 0)
  }))
  count <- max(matrices, length(read$beta), length(shapes))
  own <- unlist(lapply(read$interaction$components, function(x) x$par$types))
  if (is.null(types) && (count > 1 || length(matrices) > 0)) {
    types <- unique(own) %||% names(read$beta) %||% names(shapes) %||% seq_len(count)
  }
  if (anyDuplicated(types) || anyNA(types)) {
    fail_argument(types, "types", "distinct labels")
  }
  if (!is.null(types)) as.character(types)
}

cif_readers <- function() {
  names <- grep("^family_", names(topenv()), value = TRUE)
  families <- mget(setdiff(names, "family_of"), topenv())
  readers <- lapply(unname(families), function(family) family()$cifs)
  c(list(poisson = function() with_coef(Poisson())), do.call(c, readers))
}

#' @return List of the `interaction`, its `theta` and the `beta`.
#' @noRd
read_cifs <- function(cif, par) {
  if (inherits(cif, "gpp_interaction")) {
    par <- check_entries(as.list(par), c("beta", "coef"), "par")
    if (!is.null(par$coef) && (!is.numeric(par$coef) || anyNA(par$coef))) {
      fail_argument(par$coef, "coef", "numbers")
    }
    return(c(with_coef(cif, par$coef), list(beta = check_beta(par$beta))))
  }
  if (!is.character(cif) || length(cif) == 0) {
    fail_argument(cif, "cif", "the names of one or more interactions")
  }
  if (length(cif) == 1) par <- list(par)
  if (length(par) != length(cif)) {
    fail("{.arg par} must be a list with an entry for each {.arg cif}.")
  }
  par <- lapply(par, as.list)
  parts <- unname(Map(read_cif, cif, par))
  betas <- lapply(Filter(length, lapply(par, `[[`, "beta")), check_beta)
  list(
    interaction = do.call(Hybrid, lapply(parts, `[[`, "interaction")),
    theta = unlist(lapply(parts, `[[`, "theta")),
    beta = check_beta(Reduce(multiply_betas, betas))
  )
}

multiply_betas <- function(a, b) {
  if (min(length(a), length(b)) > 1) {
    b <- by_type(if (is.null(names(a))) unname(b) else b, names(a) %||% seq_along(a), "beta")
  }
  a * b
}

read_cif <- function(cif, par) {
  readers <- cif_readers()
  if (!cif %in% names(readers)) {
    fail(c(
      "There is no {.arg cif} called {.val {cif}}.",
      i = "They are {.val {sort(names(readers))}}."
    ))
  }
  wanted <- formals(readers[[cif]])
  check_entries(par, c("beta", names(wanted)), "par")
  absent <- setdiff(names(Filter(is.name, as.list(wanted))), names(par))
  if (length(absent) > 0) {
    fail("{.val {cif}} needs {.field {absent}} in {.arg par}.")
  }
  do.call(readers[[cif]], par[names(par) != "beta"])
}

check_beta <- function(beta) {
  if (!is.numeric(beta) || length(beta) == 0 || !all(is.finite(beta) & beta >= 0)) {
    fail_argument(beta, "beta", "finite and at least 0")
  }
  beta
}

#' @export
print.gpp_rmhmodel <- function(x, ...) {
  check_no_dots(...)
  trend <- if (!is.null(x$trend$formula)) {
    paste("fitted,", deparse1(x$trend$formula$formula))
  } else {
    varies <- !is_flat(x)
    paste0(name_values(x$trend["beta"]), if (varies) ", times a surface")
  }
  writeLines(c(
    paste("Model to simulate:", interaction_title(x$interaction), "process"),
    if (!is.null(x$setting$types)) paste("Types:", toString(x$setting$types)),
    paste("Trend:", trend), interaction_lines(x$interaction, x$psi),
    paste("Window:", if (is_unplaced(x)) "none yet" else window_text(x$window))
  ))
  invisible(x)
}
