#' @rdname ppm_methods
#' @export
print.gpp_ppm <- function(x, ...) {
  check_no_dots(...)
  writeLines(c(model_headline(x), ""))
  print_trend(x)
  writeLines(c(fit_interaction_lines(x), "", method_lines(x), fault_lines(x)))
  invisible(x)
}

model_headline <- function(fit) {
  spec <- fit$spec
  title <- interaction_title(spec$interaction)
  typed <- !is.null(spec$setting$types) && !grepl("multitype", title)
  sprintf(
    "%s %s%s process, fitted to %s (%s)",
    if (is_stationary(spec$trend)) "Stationary" else "Nonstationary",
    if (typed) "multitype " else "", title, fit$args$label,
    counted(spec$X$n, "point")
  )
}

print_trend <- function(fit) {
  spec <- fit$spec
  theta <- trend_part(spec, fit$theta)
  if (is_stationary(spec$trend) && is.null(spec$setting$mark_range)) {
    sites <- cross_sites(list(x = 0, y = 0), mark_nodes(spec$setting, 1))
    beta <- exp(log_trend(spec$trend, theta, sites))
    names(beta) <- paste0("beta", sprintf("_%s", spec$setting$types))
    return(writeLines(paste(
      "Trend:", name_values(beta), "per", unit_label(spec$X, 2, FALSE)
    )))
  }
  writeLines(paste("Log trend:", deparse1(spec$trend$formula)))
  plain <- seq_along(spec$trend$assign)
  if (length(plain) > 0) print(signif(stats::coef(fit)[plain], 4))
  if (length(theta) > length(plain)) {
    df <- model_df(fit) - sum(!is.na(stats::coef(fit))) + length(theta)
    writeLines(sprintf(
      "Smooth terms: %.1f effective degrees of freedom", df - length(plain)
    ))
  }
}

fit_interaction_lines <- function(fit) {
  lines <- interaction_lines(fit$spec$interaction, fit_psi(fit))
  if (length(lines) > 0) c("Interaction:", paste0("  ", lines))
}

method_lines <- function(fit) {
  spec <- fit$spec
  correction <- if (spec$rbord > 0) {
    paste0(spec$correction, ", ", figures(spec$rbord), " wide")
  } else {
    sub("border", "none", spec$correction)
  }
  c(
    paste("Method:", method_title(fit)),
    if (!is_poisson(spec$interaction) || spec$rbord > 0) {
      paste("Edge correction:", correction)
    },
    if (!is.null(spec$subset)) paste("Subset: an area of", figures(area(spec$domain))),
    if (!is.null(fit$irregular)) paste("Found by search:", name_values(fit$irregular)),
    choices_text(held_choices(fit)),
    error_line(fit)
  )
}

method_title <- function(fit) {
  if (is_maximum_likelihood(fit) && is.null(fit$monte_carlo)) {
    return("maximum likelihood")
  }
  switch(fit$args$method,
    mpl = "maximum pseudolikelihood",
    logi = sprintf("logistic composite likelihood, with %d dummy points", fit$dummy$n),
    mle = "Monte Carlo maximum likelihood",
    ho = "Huang-Ogata",
    tf = "Takacs-Fiksel"
  )
}

error_line <- function(fit) {
  if (!is.null(fit$monte_carlo)) {
    share <- sqrt(diag(fit$monte_carlo) / diag(fit$covariance))
    worst <- figures(max(0, share[fit$free]), 2)
    return(paste("Monte Carlo error:", worst, "standard errors"))
  }
  if (is.null(fit$dummy)) paste("Integration:", integration_text(fit))
}

integration_text <- function(fit) {
  if (is.null(fit$error)) {
    return(sprintf(
      "Berman-Turner on %d points; error unknown", length(fit$spec$quad$w)
    ))
  }
  if (fit$error$worst < 1e-6) {
    return("exact")
  }
  sprintf(
    "%s; error at most %s standard errors",
    if (fit$error$worst <= fit$args$tol) "converged" else "NOT converged",
    figures(fit$error$worst, 2)
  )
}

fault_lines <- function(fit) {
  names <- all_coef_names(fit$spec)
  empty <- names[is.infinite(fit$theta)]
  held <- names[!fit$free & is.finite(fit$theta) & is_reported(fit$spec)]
  faults <- fit_faults(fit)
  strwrap(exdent = 2, c(
    if (length(empty) > 0) {
      paste0(
        "Note: the estimate of ", toString(empty), " is on the boundary, as ",
        "the data have none of what it counts."
      )
    },
    if (length(held) > 0) {
      paste0("Note: ", toString(held), " is held at the edge of the valid range.")
    },
    if (any(fit$drifting)) {
      paste0("Note: ", toString(names[fit$drifting]), " has no finite estimate.")
    },
    if (length(faults) > 0) {
      paste(
        "This model is NOT VALID.", paste(faults, collapse = " "),
        "emend() finds the best valid one."
      )
    }
  ))
}
