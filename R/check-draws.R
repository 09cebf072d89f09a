# What a predictive check simulates: the points that a fit accounts for, given those it does not.

#' One pattern of a check
#' @param fit Result of `ppm()` or `kppm()`, or the fit of one pattern of an `mppm()`.
#' @return List of the `spec`; the sites of the `data` that count, and of the others, which are
#'   `fixed`; and the `window` that counts.
#' @noRd
observed_part <- function(fit) {
  po <- fit[["po"]] %||% fit
  spec <- with_fixed_border(po$spec)
  refuse_table(spec$trend, "Simulation")
  window <- if (inherits(fit, "gpp_kppm")) {
    cox_pattern(fit)$window
  } else if (is_stationary(spec$trend)) {
    spec$domain
  } else {
    counted_window(spec, trend_part(spec, or_zero(po$theta)))
  }
  sites <- spec_sites(spec)
  list(
    spec = spec, data = sites_at(sites, spec$used), fixed = sites_at(sites, !spec$used),
    window = window
  )
}

# These corrections allow for neighbours outside the window.
outward_corrections <- c("translate", "isotropic", "missing")

#' Whether those neighbours can be simulated, in a margin about the window
#' @noRd
has_margin <- function(spec) {
  spec$correction %in% outward_corrections && is_stationary(spec$trend) && is.null(spec$subset)
}

#' The specification, with a border if there are neighbours outside that cannot be simulated
#' @noRd
with_fixed_border <- function(spec) {
  reach <- finite_reach(spec$interaction)
  if (!spec$correction %in% outward_corrections || has_margin(spec) || reach == 0) {
    return(spec)
  }
  inner <- erosion(spec$X$window, reach, polygonal = TRUE)
  if (!is_empty_window(inner)) inner <- intersect.owin(inner, spec$domain)
  if (is_empty_window(inner)) {
    return(spec)
  }
  spec[c("rbord", "domain")] <- list(reach, inner)
  spec$used <- spec$used & in_domain(spec, spec$X)
  spec
}

#' Simulations of the points that count
#' @param part Result of `observed_part()`.
#' @param verbose Flag: show the progress of the chains.
#' @return List of `count` sites.
#' @noRd
draw_counted <- function(fit, part, count, verbose = FALSE) {
  spec <- part$spec
  sites_of <- function(patterns, kept) {
    lapply(unname(patterns), function(X) sites_at(as_sites(X, spec$setting), kept(X)))
  }
  if (inherits(fit, "gpp_kppm")) {
    return(sites_of(stats::simulate(fit, count), function(X) window_covers(part$window, X$x, X$y)))
  }
  # A term that repeats others adds nothing to them.
  fit$theta <- or_zero(fit$theta)
  if (is_conditional(spec)) {
    return(sites_of(stats::simulate(fit, count), function(X) spec$used))
  }
  if (is_poisson(spec$interaction)) {
    patterns <- draw_independent(rmhmodel(fit, w = spec$domain), NULL, NULL, count, FALSE)
    return(sites_of(patterns, function(X) seq_len(X$n)))
  }
  patterns <- draw_given_fixed(fit, part, count, verbose)
  sites_of(patterns, function(X) seq_len(X$n) > length(part$fixed$x))
}

# With this log strength, no proposal is ever accepted.
never_energy <- -1000

#' Gibbs patterns that begin with the fixed points
#'
#' Given a border as wide as the reach, the law of the rest does not depend on what lies outside
#' the window. So the data and the simulations have one law, whatever the process does there.
#' @noRd
draw_given_fixed <- function(fit, part, count, verbose) {
  control <- if (!has_margin(part$spec)) list(x.cond = fixed_condition(part), expand = 1)
  draw <- function(model) {
    suppressWarnings(classes = "gpp_warning_count", rmh(model,
      control = control, nsim = count, drop = FALSE, saveinfo = FALSE, verbose = verbose
    ))
  }
  # A pair that the domain never shows is forbidden, but may occur among the fixed points.
  tryCatch(draw(fit), gpp_error_hard_core = function(e) {
    model <- rmhmodel(fit)
    draw(replace(model, "psi", list(pmax(model$psi, never_energy))))
  })
}

#' The fixed points as `x.cond` takes them: with the window outside the domain, if there is any
#' @noRd
fixed_condition <- function(part) {
  spec <- part$spec
  W <- spec$X$window
  points <- sites_pattern(part$fixed, spec$setting)
  if (!fills_area(spec$domain, area(W))) {
    points_at(points, seq_len(points$n), setminus.owin(W, spec$domain))
  } else if (points$n > 0) {
    list(x = points$x, y = points$y, marks = points$marks)
  }
}

#' The value of `expression`, or an error with advice if the simulations of `fit` run away
#' @noRd
explaining_failure <- function(fit, expression) {
  tryCatch(expression, gpp_error_runaway = function(e) {
    fail(c(
      "The model does not describe the data: its simulations run away, towards a packed window.",
      i = bounded_advice(fit)
    ), "runaway")
  })
}

check_valid_parts <- function(fit) {
  faults <- lapply(pattern_fits(fit), function(own) {
    fit_faults(replace(own, "theta", list(or_zero(own$theta))))
  })
  faults <- Filter(length, faults)
  if (length(faults) > 0) {
    model <- if (is_pooled(fit)) "The model of pattern {some_of(names(faults))}" else "The model"
    can_emend <- !has_random(fit) && has_plain_groups(fit_study(fit))
    fail(c(
      paste(model, "is not a point process, so it has no simulations to check."),
      x = "{faults[[1]][1]}",
      i = if (can_emend) "{.fn emend} finds the best valid fit.",
      i = bounded_advice(fit)
    ), "invalid")
  }
}
