#' @rdname ppm_methods
#' @export
print.gpp_ppm <- function(x, ...) {
  check_no_dots(...)
  spec <- x$spec
  writeLines(c(sprintf(
    "%s %s, fitted to %s (%s)", if (is_stationary(spec$trend)) "Stationary" else "Nonstationary",
    process_title(spec), x$args$label, counted(spec$X$n, "point")
  ), ""))
  print_trend(x)
  writeLines(c(fit_interaction_lines(x), "", method_lines(x), fault_lines(x)))
  invisible(x)
}

#' @export
print.gpp_mppm <- function(x, ...) {
  check_no_dots(...)
  x <- check_any_fit(x)
  study <- fit_study(x)
  writeLines(c(sprintf(
    "Model for %s (%s): %s", counted(length(x$fits), "pattern"),
    counted(study_points(study), "point"), process_title(first_spec(study))
  ), ""))
  print_trend_coefs(x)
  writeLines(c(character(), fit_interaction_lines(x)))
  if (ncol(study$groups$weights) > 1) {
    print_coefs(stats::coef(x)[which(study_reported(study)) > trend_size(study)])
  }
  print_random(x)
  writeLines(c("", method_lines(x), subject_line(x), fault_lines(x)))
  text <- heterogeneity_text(x)
  if (!is.null(text)) writeLines(strwrap(paste("Note:", text[1], text[2]), exdent = 2))
  invisible(x)
}

process_title <- function(spec) {
  title <- interaction_title(spec$interaction)
  typed <- !is.null(spec$setting$types) && !grepl("multitype", title)
  paste0(if (typed) "multitype ", title, " process")
}

print_trend <- function(fit) {
  spec <- fit$spec
  if (!is_stationary(spec$trend) || !is.null(spec$setting$mark_range) || is_conditional(spec)) {
    return(print_trend_coefs(fit))
  }
  sites <- cross_sites(list(x = 0, y = 0), mark_nodes(spec$setting, 1))
  beta <- exp(log_trend(spec$trend, trend_part(spec, fit$theta), sites))
  names(beta) <- paste0("beta", sprintf("_%s", spec$setting$types))
  unit <- paste("per", unit_label(spec$X, 2, FALSE))
  if (length(beta) <= most_listed / 2) {
    return(writeLines(paste("Trend:", name_values(beta), unit)))
  }
  writeLines(c(sprintf("Trend: %s, %s", counted(length(beta), "type"), unit), extreme_lines(beta)))
}

print_trend_coefs <- function(fit) {
  study <- fit_study(fit)
  column <- which(study_reported(study))
  writeLines(paste("Log trend:", deparse1(first_spec(study)$trend$formula)))
  print_coefs(stats::coef(fit)[column <= length(study$trend$assign)])
  smooth <- setdiff(seq_len(trend_size(study)), seq_along(study$trend$assign))
  if (length(smooth) > 0) {
    df <- effective_df(fit, fit_rules(fit))
    writeLines(sprintf("Smooth terms: %.1f effective degrees of freedom", sum(df[smooth])))
  }
}

print_coefs <- function(coefs) {
  most_printed <- 40
  if (length(coefs) > most_printed) {
    writeLines(c(
      sprintf("  %s; see coef()", counted(length(coefs), "coefficient")), extreme_lines(coefs)
    ))
  } else if (length(coefs) > 0) {
    print(signif(coefs, 4))
  }
}

fit_interaction_lines <- function(fit) {
  fits <- pattern_fits(fit)
  interaction <- joint_interaction(lapply(fits, function(own) own$spec$interaction))
  is_shared <- ncol(fit_study(fit)$groups$weights) == 1
  spec <- fits[[1]]$spec
  theta <- fits[[1]]$theta
  if (has_random(fit)) theta <- local_coefs(fit_pooling(fit)$links[[1]], fit$theta)
  psi <- if (is_shared) replace(interaction_part(spec, theta), cancels_whole(spec), NA)
  lines <- interaction_lines(spec$interaction, psi, interaction)
  title <- if (is_shared) {
    "Interaction:"
  } else {
    paste0("Interaction, by ", deparse1(fit[["iformula"]] %||% "groups"), ":")
  }
  if (length(lines) > 0) c(title, paste0("  ", lines))
}

#' The first of some interactions, with a range for each number that differs between them
#' @noRd
joint_interaction <- function(interactions) {
  joint <- interactions[[1]]
  for (i in seq_along(joint$components)) {
    for (name in names(Filter(is.numeric, joint$components[[i]]$par))) {
      values <- lapply(interactions, function(own) own$components[[i]]$par[[name]])
      if (!differ(values, identity)) next
      ends <- range(unlist(values), na.rm = TRUE)
      joint$components[[i]]$par[[name]] <- paste(
        figures(ends[1]), "to", figures(ends[2]), "by pattern"
      )
    }
  }
  joint
}

method_lines <- function(fit) {
  spec <- first_fit(fit)$spec
  correction <- if (spec$rbord > 0) {
    paste0(spec$correction, ", ", figures(spec$rbord), " wide")
  } else {
    sub("border", "none", spec$correction)
  }
  domains <- vapply(pattern_fits(fit), function(own) area(own$spec$domain), 0)
  c(
    paste0("Method: ", method_title(fit), if (has_random(fit)) ", with REML for the spreads"),
    penalty_line(fit),
    if (!is_poisson(spec$interaction) || spec$rbord > 0) {
      paste("Edge correction:", correction)
    },
    if (!is.null(spec$subset)) paste("Subset: an area of", figures(sum(domains))),
    if (!is.null(fit$irregular)) paste("Found by search:", name_values(fit$irregular)),
    choices_text(held_choices(first_fit(fit))),
    error_line(fit)
  )
}

method_title <- function(fit) {
  method <- first_fit(fit)$args$method
  if (method != "conditional" && is_exact_poisson(fit)) {
    return("maximum likelihood")
  }
  switch(method,
    mpl = "maximum pseudolikelihood",
    logi = sprintf(
      "logistic composite likelihood, with %.0f dummy points",
      sum(vapply(pattern_fits(fit), function(own) own$dummy$n, 0))
    ),
    conditional = "pseudolikelihood of the types, given the locations",
    mle = "Monte Carlo maximum likelihood",
    ho = "Huang-Ogata",
    tf = "Takacs-Fiksel"
  )
}

penalty_line <- function(fit) {
  penalty <- fit[["penalty"]]
  if (is.null(penalty)) {
    return(NULL)
  }
  shrunk <- fit$theta[penalty$groups > 0]
  paste0(
    "Penalty: ", penalty$kind, ", lambda = ", figures(penalty$lambda, 3),
    if (nrow(penalty$path) > 1) sprintf(", chosen from %d", nrow(penalty$path)),
    if (has_sparsity(fit)) {
      sprintf("; it keeps %d of %d coefficients", sum(shrunk != 0), length(shrunk))
    }
  )
}

error_line <- function(fit) {
  if (!is.null(fit[["monte_carlo"]])) {
    return(paste("Monte Carlo error:", figures(monte_carlo_error(fit), 2), "standard errors"))
  }
  first <- first_fit(fit)
  if (is.null(first$dummy) && !is_conditional(first$spec)) {
    paste("Integration:", integration_text(fit))
  }
}

integration_text <- function(fit) {
  fits <- pattern_fits(fit)
  worst <- (fit[["error"]] %||% fits[[1]]$error)$worst
  if (is.null(worst)) {
    points <- sum(vapply(fits, function(own) length(own$spec$quad$w), 0))
    return(sprintf("Berman-Turner on %.0f points; error unknown", points))
  }
  if (worst < 1e-6) {
    return("exact")
  }
  sprintf(
    "%s; error at most %s standard errors",
    if (worst <= fits[[1]]$args$tol) "converged" else "NOT converged", figures(worst, 2)
  )
}

fault_lines <- function(fit) {
  study <- fit_study(fit)
  names <- study_names(study)
  note <- function(flags, text) if (any(flags)) sprintf(text, some_of(names[flags], 4))
  cancelled <- study[["cancelled"]] %||% logical(length(names))
  is_common <- study_values(study, TRUE, cancels_whole(first_spec(study)))
  is_shrunk <- !is.null(first_fit(fit)$args[["penalty"]]) & fit$theta %in% 0
  strwrap(exdent = 2, c(
    character(),
    note(
      is.infinite(fit$theta),
      "Note: the estimate of %s is on the boundary, as the data have none of what it counts."
    ),
    note(
      !fit$free & is.finite(fit$theta) & study_reported(study) & !is_shrunk,
      "Note: %s is held at the edge of the valid range."
    ),
    note(fit$drifting, "Note: %s has no finite estimate."),
    note(fit[["aside"]], "Note: the data are too few for %s, taken as no interaction."),
    note(cancelled & is_common, "Note: what the types share cancels, and with it %s."),
    note(cancelled & !is_common, "Note: strengths are known only in relation to %s, taken as 0."),
    validity_text(fit)
  ))
}

validity_text <- function(fit) {
  faults <- lapply(pattern_fits(fit), fit_faults)
  invalid <- lengths(faults) > 0
  if (!any(invalid)) {
    return(NULL)
  }
  where <- if (!all(invalid)) paste(" for patterns", some_of(names(faults)[invalid]))
  paste(
    paste0("This model is NOT VALID", where, "."),
    paste(utils::head(faults[invalid][[1]], 3), collapse = " "), "emend() finds the best valid one."
  )
}
