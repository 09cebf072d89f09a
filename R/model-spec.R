# What is to be fitted: data, trend, interaction and edge correction.

corrections <- c(
  "border", "none", "periodic", "translate", "isotropic", "ripley", "missing"
)

check_correction_name <- function(correction) {
  if (identical(correction, "translation")) correction <- "translate"
  if (identical(correction, "Ripley")) correction <- "isotropic"
  check_choice(correction, corrections)
}

#' The types or range of marks of `X`
#' @param uses_marks Flag: whether the model depends on numeric marks.
#' @noRd
pattern_setting <- function(X, uses_marks, mark_range = NULL) {
  if (!is.numeric(X$marks) && !is.null(mark_range)) {
    fail("{.arg mark_range} applies only to numeric marks.")
  }
  if (anyNA(X$marks) && !is.data.frame(X$marks)) {
    fail("Points {some_of(which(is.na(X$marks)))} have no mark.")
  }
  if (is.null(X$marks) || is.factor(X$marks)) {
    return(new_setting(X$window, levels(X$marks)))
  }
  if (!is.numeric(X$marks) || !uses_marks) {
    fail(c(
      "The model has no use for these marks: they are not a factor of types.",
      i = "Drop them with {.fn unmark}, or make types with {.fn cut}."
    ))
  }
  range <- check_range(mark_range %||% range(X$marks), "mark_range")
  outside <- which(X$marks < range[1] | X$marks > range[2])
  if (length(outside) > 0) {
    fail("The marks of points {some_of(outside)} lie outside {.arg mark_range}.")
  }
  new_setting(X$window, mark_range = range)
}

uses_numeric_marks <- function(formula, interaction) {
  "marks" %in% all.vars(formula) || "sizes" %in% unlist(ask_each(interaction, "marks"))
}

#' A specification, whose trend is resolved but not settled
#' @param X Pattern.
#' @param args List: the arguments of `ppm()`, checked.
#' @param quad Quadrature scheme, or `NULL` to integrate to convergence.
#' @return List. `used` flags the data points that enter the sum, and `domain`
#'   is the window of the integral.
#' @noRd
new_spec <- function(X, args, quad = NULL) {
  setting <- pattern_setting(
    X, uses_numeric_marks(args$formula, args$interaction), args$mark_range
  )
  spec <- list(
    X = X, setting = setting, correction = args$correction, quad = quad
  )
  spec <- with_interaction(spec, args$interaction)
  spec <- with_domain(spec, args$rbord, args$subset)
  if (is.data.frame(args$data)) check_table(args$data, quad)
  spec$trend <- resolved_trend(args$formula, args$data, spec, args$covfunargs, args$tol)
  if (spec$correction == "ripley") check_ripley(spec)
  spec
}

with_interaction <- function(spec, interaction) {
  interaction <- prepare_interaction(interaction, spec$setting, spec$X)
  spec$interaction <- interaction
  spec$interaction <- spec_cutoffs(spec, moderate_coefs(interaction))
  if (spec$correction %in% c("periodic", "translate", "isotropic")) {
    check_correction(spec$interaction, spec$correction, spec$X$window)
  }
  spec
}

spec_cutoffs <- function(spec, psi, grow = FALSE) {
  if (!any(vapply(spec$interaction$components, has_cutoff, NA))) {
    return(spec$interaction)
  }
  W <- spec$X$window
  set_cutoffs(
    spec$interaction, psi, max(spec$X$n, 1) / area(W),
    longest_cutoff(W, spec$correction == "periodic"), grow
  )
}

with_domain <- function(spec, rbord, subset) {
  W <- spec$X$window
  if (!spec$correction %in% c("border", "ripley")) {
    if (!is.null(rbord) && rbord > 0) {
      fail("{.arg rbord} applies only to the border correction.")
    }
    rbord <- 0
  }
  spec$rbord <- rbord %||% finite_reach(spec$interaction)
  spec$subset <- subset
  spec$domain <- W
  if (spec$rbord > 0) spec$domain <- erosion(W, spec$rbord, polygonal = TRUE)
  if (is_empty_window(spec$domain)) {
    fail(c(
      "A border of {figures(spec$rbord)} leaves nothing of the window.",
      i = "Use a smaller {.arg rbord} or another {.arg correction}."
    ), "border")
  }
  if (!is.null(subset)) spec$domain <- intersect.owin(spec$domain, subset)
  if (is_empty_window(spec$domain)) {
    fail("{.arg subset} leaves nothing of the window.", "border")
  }
  spec$used <- in_domain(spec, spec$X)
  spec
}

#' Whether locations in the window are also in the domain of the fit
#' @noRd
in_domain <- function(spec, at) {
  W <- spec$X$window
  inside <- rep(TRUE, length(at$x))
  if (spec$rbord > 0) {
    least <- spec$rbord - cpp_tie_slack(window_frame(W))
    inside <- boundary_distance(W, at$x, at$y) >= least
  }
  if (is.null(spec$subset)) {
    return(inside)
  }
  condition <- subset_condition(spec$subset)
  if (!is.null(condition) && length(at$x) > 0) {
    return(inside & condition_holds(condition, at))
  }
  inside & window_covers(spec$subset, at$x, at$y)
}

check_table <- function(table, quad) {
  if (is.null(quad)) {
    fail(c(
      "A table of covariates needs the quadrature scheme that it belongs to.",
      i = "Fit to a {.fn quadscheme}, or give images or functions."
    ), "covariate")
  }
  if (nrow(table) != length(quad$w)) {
    fail(
      "The covariate table has {nrow(table)} rows, but the quadrature scheme has
       {length(quad$w)} points.", "covariate"
    )
  }
}

check_ripley <- function(spec) {
  allows <- vapply(
    spec$interaction$components, function(x) "ripley" %in% family_of(x)$corrections, NA
  )
  if (!identical(unname(allows), TRUE) || !identical(spec$trend$formula[[2]], 1) ||
    !is.null(spec$X$marks)) {
    fail(
      "Ripley's hybrid method rests on the K-function, so it applies only to the
       stationary, unmarked Strauss model.", "correction"
    )
  }
}

#' Whether a fit is of the types alone, given the locations
#' @noRd
is_conditional <- function(spec) !is.null(spec[["cancelled"]])

#' Refuse a fit that has no intensity
#' @param action String: what needs one.
#' @noRd
check_intensity <- function(spec, action) {
  if (is_conditional(spec)) {
    fail(c(
      "{action} needs a model of where the points are.",
      i = "Method {.val conditional} models only their types. Use {.fn predict}, {.fn simulate} or
           {.fn cross_validate}, or fit by another method."
    ), "conditional")
  }
}

spec_sites <- function(spec) as_sites(spec$X, spec$setting)

#' The points of the user's quadrature scheme, the data first; `NULL` if there is none
#' @return Result of `point_scheme()`.
#' @noRd
spec_points <- function(spec) {
  if (!is.null(spec$quad)) {
    sites <- join_sites(spec_sites(spec), as_sites(spec$quad$dummy, spec$setting))
    point_scheme(sites, spec$quad$w, spec$X$n)
  }
}

#' A scheme whose nodes are given; see quad-design.R
#' @param weight Numeric: one for each site.
#' @param data Count: the sites that are the data points, which come first.
#' @noRd
point_scheme <- function(sites, weight, data = 0) {
  list(kind = "points", sites = sites, weight = weight, data = data)
}

#' Points whose marks suit `setting`
#' @param X Pattern, or list or data frame of `x`, `y` and perhaps `marks`.
#' @return List of `x`, `y` and `marks`.
#' @noRd
check_marked_like <- function(X, setting, arg) {
  X <- from_gis(X)
  shared_with(X, setting$window)
  at <- read_locations(X)
  check_finite_points(at$x, at$y)
  at$marks <- if (is.list(X)) X[["marks"]]
  if (is.data.frame(at$marks)) at$marks <- at$marks[["marks"]] %||% at$marks
  range <- setting$mark_range
  if (is.null(setting$types) && is.null(range) || length(at$x) == 0) {
    return(at)
  }
  known <- if (is.null(range)) {
    at$marks %in% setting$types
  } else {
    is.numeric(at$marks) & at$marks >= range[1] & at$marks <= range[2]
  }
  if (length(known) != length(at$x) || !isTRUE(all(known))) {
    wanted <- if (is.null(range)) {
      paste("among", toString(setting$types))
    } else {
      paste("from", range[1], "to", range[2])
    }
    fail(c(
      "Each point of {.arg {arg}} needs {.field marks}.",
      i = paste0("They must be ", gsub("[{}]", "", wanted), ".")
    ))
  }
  at
}
