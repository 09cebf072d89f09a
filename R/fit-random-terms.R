# Reads the `random` of mppm(), and finds how each of its effects moves a pattern's coefficients.
#
# Each grouping is a *level*, and its classes are its *units*. A level's units lie within those of
# the level before it.

# The term that stands for the interaction's coefficients.
interaction_term <- "Interaction"

# Correlated effects have a parameter for each pair, and no study can tell more than these apart.
most_correlated <- 20

#' The parts of `~ effects | groups`
#' @return List of the `formula`; the `labels` of the effects' terms, and flags for whether it
#'   `has_intercept` and `is_correlated`; and the `columns` that group, from the outermost.
#' @noRd
parse_random <- function(random) {
  bar <- if (inherits(random, "formula") && length(random) == 2) random[[2]]
  while (rlang::is_call(bar, "(")) bar <- bar[[2]]
  if (!rlang::is_call(bar, c("|", "||")) || any(c("|", "||", ".") %in% all.names(bar[[2]]))) {
    fail("{.arg random} must be one formula such as {.code ~ 1 | id} or {.code ~ x | case/id}.")
  }
  terms <- stats::terms(stats::as.formula(call("~", bar[[2]])))
  labels <- attr(terms, "term.labels")
  if (!is.null(attr(terms, "offset"))) fail("{.arg random} takes no offset.")
  if (length(labels) + attr(terms, "intercept") == 0) fail("{.arg random} has no effects.")
  if (interaction_term %in% label_variables(setdiff(labels, interaction_term))) {
    fail("{.field {interaction_term}} in {.arg random} must be a term on its own.")
  }
  list(
    formula = stats::as.formula(call("~", bar), baseenv()), labels = labels,
    has_intercept = attr(terms, "intercept") == 1, is_correlated = rlang::is_call(bar, "|"),
    columns = nested_columns(bar[[3]])
  )
}

label_variables <- function(labels) unique(unlist(lapply(lapply(labels, str2lang), all.vars)))

nested_columns <- function(groups) {
  if (is.name(groups)) {
    return(as.character(groups))
  }
  if (!rlang::is_call(groups, c("/", "("))) {
    fail("The groups in {.arg random} must be a column, or nested columns such as {.code case/id}.")
  }
  unlist(lapply(as.list(groups)[-1], nested_columns))
}

#' `parse_random()`, with the `units` of each level, as factors
#' @param each List: the arguments for each pattern.
#' @noRd
read_random <- function(random, study, each) {
  terms <- parse_random(random)
  classes <- lapply(terms$columns, pattern_classes, each, "random")
  units <- classes
  for (k in seq_along(units)[-1]) units[[k]] <- nested_units(units[[k - 1]], classes[[k]])
  terms$units <- stats::setNames(units, terms$columns)
  counts <- vapply(terms$units, nlevels, 0)
  if (counts[1] < 2) {
    fail("{.arg random} needs two or more groups, but {.field {terms$columns[1]}} has one value.")
  }
  if (any(diff(counts) == 0)) {
    fail("Each {.field {terms$columns[which(diff(counts) == 0)[1]]}} in {.arg random} has only one
          group within it, so their effects cannot be told apart.")
  }
  check_random_terms(terms, first_spec(study))
  terms
}

nested_units <- function(outer, inner) {
  code <- as.integer(outer) * (nlevels(inner) + 1) + as.integer(inner)
  first <- match(sort(unique(code)), code)
  factor(code, code[first], make.unique(paste(outer, inner, sep = "/")[first]))
}

#' The `names` of the effects, and each pattern's `directions`: a matrix, coefficients by effects
#' @param terms Result of `parse_random()`.
#' @noRd
study_effects <- function(terms, study) {
  trend <- trend_directions(setdiff(terms$labels, interaction_term), terms$has_intercept, study)
  layout <- coef_layout(first_spec(study)$interaction)
  varies <- is.na(layout$fixed) & interaction_term %in% terms$labels
  names <- c(colnames(trend[[1]]), layout$name[varies])
  if (terms$is_correlated && length(names) > most_correlated) {
    fail(c(
      "{.arg random} has {length(names)} effects, which are too many to be correlated.",
      i = "Write {.code ||} in place of {.code |}, for independent ones."
    ))
  }
  own <- diag(1, length(varies))[, varies, drop = FALSE]
  list(names = names, directions = lapply(trend, function(m) {
    rbind(cbind(unname(m), diag(0, nrow(m), ncol(own))), cbind(diag(0, nrow(own), ncol(m)), own))
  }))
}

check_random_terms <- function(terms, spec) {
  known <- c(interaction_term, all.vars(spec$trend$formula))
  unknown <- setdiff(label_variables(terms$labels), known)
  if (length(unknown) > 0) fail_not_fixed(unknown)
  if (interaction_term %in% terms$labels) check_random_interaction(spec$interaction)
}

check_random_interaction <- function(interaction) {
  if (!anyNA(coef_layout(interaction)$fixed)) {
    fail("{.field {interaction_term}} in {.arg random} needs an interaction with a strength.")
  }
  if (any(vapply(interaction$components, has_cutoff, NA))) {
    fail("An interaction without a finite reach cannot vary at random: its cut-off follows one
          strength for all the patterns.")
  }
}

#' For each pattern, the coefficients of its trend that give each column of some terms
#' @param labels Character: the terms.
#' @return List of matrices, with named columns.
#' @noRd
trend_directions <- function(labels, has_intercept, study) {
  trend <- first_spec(study)$trend
  if (length(labels) == 0 && (!has_intercept || !is.null(study$trend$constant))) {
    return(lapply(study$specs, function(spec) {
      level <- cbind(`(Intercept)` = spec$trend$constant %||% numeric(length(spec$trend$names)))
      level[, has_intercept, drop = FALSE]
    }))
  }
  sample <- pooled_variables(study$specs, function(trend, spec) {
    rbind(survey_variables(trend, spec), data_variables(trend, spec))
  })
  terms <- stats::terms(stats::reformulate(c("1", labels), NULL, has_intercept, trend$env))
  frame <- stats::model.frame(
    terms, sample$variables, na.action = stats::na.pass, drop.unused.levels = TRUE
  )
  pattern <- (sample$stratum - 1) %/% type_count(trend$setting) + 1
  frame[] <- lapply(frame, function(v) if (is.character(v)) factor(v) else v)
  Map(function(spec, rows) {
    wanted <- stats::model.matrix(terms, frame[rows, , drop = FALSE])
    spanning_coefs(design_of(spec$trend, sample$variables[rows, , drop = FALSE]), wanted)
  }, study$specs, split_indices(pattern))
}

#' The coefficients of a trend's `design` that give the columns `wanted`
#' @noRd
spanning_coefs <- function(design, wanted) {
  known <- is.finite(rowSums(design$x) + rowSums(wanted) + design$offset)
  wanted <- wanted[known, , drop = FALSE]
  parts <- qr(design$x[known, , drop = FALSE], tol = rank_tolerance)
  outside <- colSums(qr.resid(parts, wanted)^2) > span_tolerance^2 * colSums(wanted^2)
  if (any(outside)) fail_not_fixed(colnames(wanted)[outside])
  coefs <- or_zero(qr.coef(parts, wanted))
  # Rounding must not give an effect a part in a coefficient that it leaves alone.
  sizes <- abs(coefs) * sqrt(colSums(design$x[known, , drop = FALSE]^2))
  coefs * (sizes > rank_tolerance * rep(sqrt(colSums(wanted^2)), each = nrow(coefs)))
}

fail_not_fixed <- function(names) {
  fail(c(
    "{.field {some_of(names)}} in {.arg random} must be in the trend too.",
    i = "A random effect varies about a fixed one. Add it to {.arg formula}."
  ), "not_fixed")
}

#' A fit's `random`, less the terms that a smaller trend would not have
#' @param labels Character: the terms of that trend.
#' @noRd
random_within <- function(random, labels) {
  terms <- parse_random(random)
  known <- c(interaction_term, label_variables(labels))
  is_kept <- vapply(terms$labels, function(label) all(label_variables(label) %in% known), NA)
  if (!all(is_kept)) random[[2]][[2]] <- stats::reformulate(c("1", terms$labels[is_kept]))[[2]]
  random
}
