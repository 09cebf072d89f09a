# Fits of mppm() that allow for variation between the patterns, by `random` or by `subject`: what
# they refuse, and the errors of their estimates.
#
# A `map` is a sparse matrix, whose rows are combinations of the internal coefficients.

has_random <- function(fit) !is.null(fit[["random"]])

has_subjects <- function(fit) !is.null(fit[["subjects"]])

is_multilevel <- function(fit) has_random(fit) || has_subjects(fit)

#' The `random` and `subject` that a fit was made with
#' @noRd
multilevel_args <- function(fit) {
  list(random = fit[["random"]]$formula, subject = fit[["subjects"]]$name)
}

#' The class of each pattern by a column of `data`
#' @param each List: the arguments for each pattern, named after it.
#' @param arg String: the argument that names the column.
#' @return Factor.
#' @noRd
pattern_classes <- function(name, each, arg) {
  values <- value_by_pattern(name, each)
  if (is.null(values)) {
    fail("{.field {name}} in {.arg {arg}} must be a column of {.arg data}, with one value for each
          pattern.")
  }
  if (anyNA(values)) {
    fail("{.field {name}} in {.arg {arg}} is NA for {cli::qty(sum(is.na(values)))}pattern{?s}
          {some_of(names(each)[is.na(values)])}.")
  }
  factor(values)
}

#' Refuse the estimators for which `random` or `subject` cannot be right
#' @param call List with those two.
#' @noRd
check_multilevel_args <- function(call, args) {
  if (!is.null(call[["subject"]])) {
    check_multilevel_method("subject", args, c("mpl", "logi", "conditional"))
  }
  if (is.null(call[["random"]])) {
    return(invisible())
  }
  check_multilevel_method("random", args, c("mpl", "conditional"))
  if (args$emend) {
    fail("{.arg emend} does not apply with {.arg random}: normal effects keep to no bounds.")
  }
  if (length(open_parameters(args$interaction)) > 0) {
    fail(c(
      "{.fn search_range} does not apply with {.arg random}: it takes the patterns as replicates.",
      i = "Search in a fit with {.code id} in its formula, and give the value found."
    ))
  }
}

check_multilevel_method <- function(arg, args, methods) {
  if (!args$method %in% methods) {
    fail(c(
      "{.arg {arg}} does not apply to method {.val {args$method}}, which leaves no exact score for
       each pattern.",
      i = "It takes {.val {methods}}."
    ))
  }
  if (!is.null(args[["penalty"]])) fail_penalised_levels()
}

fail_penalised_levels <- function() {
  fail(c(
    "{.arg random} and {.arg subject} do not apply with a penalty or a penalised smooth.",
    i = "Its strength is chosen as if the patterns were replicates, and its bias spoils the tests.
         A smooth with {.code fx = TRUE} has no penalty."
  ), "penalty")
}

#' @param what String: what cannot be had.
#' @noRd
refuse_random <- function(fit, what, cause) {
  if (has_random(fit)) fail("{what} does not apply to a fit with {.arg random}: {cause}.")
}

#' The covariance of the rows of `map`; `NA`, with a warning, for any that rests on one subject
#' @param names Character: those of the rows, with `NA` for any that needs no warning.
#' @noRd
contrast_covariance <- function(fit, map, names = NULL) {
  if (!has_subjects(fit)) {
    return(mapped_covariance(map, covariance_of(fit)))
  }
  covariance <- subject_covariance(fit$subjects, map)
  warn_of_lone_subjects(stats::na.omit(names[is.na(diag(covariance))]), fit$subjects$name)
  covariance
}

#' The degrees of freedom of the variance of each row of `map`
#' @return Numeric vector; or `NULL` for a fit whose variances are taken as known.
#' @noRd
contrast_df <- function(fit, map) {
  if (has_subjects(fit)) {
    subject_df(fit$subjects, map)
  } else if (has_random(fit)) {
    random_df(fit$random, map)
  } else if (!is.null(fit[["error_df"]])) {
    least_df(fit$error_df, entries_of(map), row_count(map))
  }
}

#' For each of `count` rows, the least of the `df` of the columns in which it has `entries`
#' @noRd
least_df <- function(df, entries, count) {
  df <- replace(df, is.na(df), Inf)[entries$column]
  least <- rep(Inf, count)
  by <- order(-df)
  replace(least, entries$row[by], df[by])
}

#' The same for the coefficients that a fit reports
#' @noRd
coef_df <- function(fit) {
  if (!is_multilevel(fit) && is.null(fit[["error_df"]])) {
    return(NULL)
  }
  study <- fit_study(fit)
  replace(contrast_df(fit, reported_map(study)), lacks_error(fit, study), NA)
}

unit_rows <- function(wanted, size) sparse_of(seq_along(wanted), wanted, 1, length(wanted), size)

#' The F test that the rows of `map` are all zero
#' @param values Numeric: their estimates.
#' @return List of `df`, `statistic`, `p` and the denominator's `error_df`.
#' @noRd
multilevel_test <- function(fit, map, values) {
  q <- length(values)
  if (q == 0) {
    return(list(df = 0, statistic = 0, p = NA_real_, error_df = NA_real_))
  }
  law <- if (has_subjects(fit)) subject_law(fit$subjects, map) else random_law(fit$random, map)
  if (!is.null(law$fault)) {
    caution("No test of {q} coefficient{?s}: {law$fault}.", "subject")
    return(list(df = q, statistic = NA_real_, p = NA_real_, error_df = NA_real_))
  }
  statistic <- law$scale * quadratic_form(values, diag(q), contrast_covariance(fit, map)) / q
  list(
    df = q, statistic = statistic, p = stats::pf(statistic, q, law$df, lower.tail = FALSE),
    error_df = law$df
  )
}

#' The F law of Wald's statistic over q, if its covariance were a Wishart matrix
#' @param noise Number: the sum of the variances of that estimate's entries, where its mean is I.
#' @return List of the `df` and the `scale` of the statistic; or of a `fault`.
#' @noRd
hotelling_law <- function(q, noise) {
  wishart_df <- q * (q + 1) / noise
  if (wishart_df <= q - 1) {
    return(list(fault = "the independent groups of patterns are too few for so many"))
  }
  list(df = wishart_df - q + 1, scale = 1 - (q - 1) / wishart_df)
}

#' Refuse to compare fits that allow for variation in different ways
#' @noRd
check_same_levels <- function(fits) {
  if (differ(fits, function(fit) list(multilevel_args(fit)$random[[2]], fit[["subjects"]]$of))) {
    fail(c(
      "The fits must have the same {.arg random} and {.arg subject}.",
      i = "Only fixed effects are tested. A fit warns if it allows for too little variation."
    ), "incomparable")
  }
}

#' Lines for `print()`
#' @noRd
subject_line <- function(fit) {
  if (has_subjects(fit)) {
    sprintf(
      "Standard errors: clustered by %s (%s)", fit$subjects$name,
      counted(nlevels(fit$subjects$of), "subject")
    )
  }
}
