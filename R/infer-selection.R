# Adds and drops single terms of a trend, for drop1(), add1() and step().

#' @rdname ppm_selection
#' @export
drop1.gpp_ppm <- function(object, scope = NULL, scale = 0, test = "none", k = 2, trace = FALSE,
                          ...) {
  check_no_dots(...)
  if (missing(test) && is_multilevel(object)) test <- "F"
  single_terms(object, "-", terms_to_drop(object, scope), scale, test, k, parent.frame())
}

terms_to_drop <- function(object, scope) {
  scope <- scope %||% stats::drop.scope(object)
  if (!is.character(scope)) {
    scope <- labels(stats::terms(stats::update(stats::formula(object), scope)))
  }
  unknown <- setdiff(scope, labels(object))
  if (length(unknown) > 0) fail("The trend has no term {.val {unknown}}.")
  scope
}

#' @rdname ppm_selection
#' @export
add1.gpp_ppm <- function(object, scope, scale = 0, test = "none", k = 2, trace = FALSE, ...) {
  check_no_dots(...)
  if (missing(test) && is_multilevel(object)) test <- "F"
  from <- environment(scope) %||% calling_frame(parent.frame())
  single_terms(object, "+", terms_to_add(object, scope), scale, test, k, from)
}

terms_to_add <- function(object, scope) {
  if (is.character(scope)) {
    return(scope)
  }
  stats::add.scope(object, stats::update(stats::formula(object), scope))
}

#' @export
drop1.gpp_mppm <- drop1.gpp_ppm

#' @export
add1.gpp_mppm <- add1.gpp_ppm

#' @param sign String: `"+"` or `"-"`.
#' @param from Environment in which to find the terms' covariates.
#' @noRd
single_terms <- function(fit, sign, terms, scale, test, k, from) {
  test <- check_test(test, fit)
  fit <- check_any_fit(fit)
  refit_with <- if (sign == "-") smaller_fit else stats::update
  others <- lapply(terms, function(term) {
    as_replicates(refit_with(fit, stats::as.formula(paste("~ .", sign, term), from)))
  })
  fits <- c(list(fit), others)
  check_comparable(fits)
  fits <- with_one_verdict(fits)
  table <- if (is_multilevel(fit)) {
    if (!isTRUE(scale == 0 && k == 2)) fail("{.arg scale} and {.arg k} need a fit with an AIC.")
    abs(f_table(lapply(fits[-1], compare_fits, fits[[1]])))[c(TRUE, test, test, test)]
  } else {
    criterion_steps(fits, scale, test, k)
  }
  rownames(table) <- c("<none>", terms)
  title <- paste("Single term", if (sign == "-") "deletions" else "additions")
  structure(table,
    heading = c(title, "\nModel:", deparse1(stats::formula(fit)), comparison_notes(fits, test)),
    class = c("anova", "data.frame")
  )
}

#' The AIC of some fits, and perhaps the test of each against the first
#' @noRd
criterion_steps <- function(fits, scale, test, k) {
  values <- vapply(fits, stats::extractAIC, c(0, 0), scale = scale, k = k)
  table <- data.frame(Df = c(NA, abs(values[1, -1] - values[1, 1])), AIC = values[2, ])
  if (test) {
    tests <- test_table(lapply(fits[-1], compare_fits, fits[[1]]))
    table[c("Df", if (is_pooled(fits[[1]])) "Chisq" else "LRT", "Pr(>Chi)")] <- abs(tests)
  }
  table
}
