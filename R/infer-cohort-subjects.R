#' Each subject's own interactions
#'
#' Gives the log strength of each pair of types in each subject of a [compare_interactions()], for
#' use as covariates in a survival or other model. They are not drawn towards the groups of the
#' comparison, so they may be related to those or to any outcome.
#'
#' A subject's own value \eqn{z}, with variance \eqn{v}, is drawn towards the cohort's mean
#' \eqn{\mu}: the estimate is \eqn{\mu + w (z - \mu)}, with the weight
#' \eqn{w = \tau^2 / (\tau^2 + v)} and \eqn{\tau^2} the variance between subjects. So a rare pair
#' gives no wild covariate. It is `NA` if none of the subject's images has both types.
#'
#' @param x Result of [compare_interactions()]. Only the pairs in its rows are given.
#' @param shape `"wide"` or `"long"`.
#' @return A data frame. A wide one has a row for each subject, with the study's columns that are
#'   constant within subjects, and a column such as `CD4+_tumour` for each pair. A long one has a
#'   row for each subject and pair, with `from`, `to`, `range`, `estimate`, `std.error` and
#'   `weight`. A column of the study with one of those names gets the ending `.1`.
#' @references Efron, B. and Morris, C. (1975) Data analysis using Stein's estimator and its
#'   generalizations. *Journal of the American Statistical Association* 70, 311-319.
#' @examples
#' tissue <- function(k) superimpose(a = rThomas(20, 0.01 * k, 6), b = rpoispp(200))
#' study <- list(Y = lapply(1:8, tissue), donor = 1:8, age = seq(30, 65, 5))
#' found <- compare_interactions(study, ~age, MultiGeyer(0.03, 2), subject = "donor")
#' subject_estimates(found)
#' @export
subject_estimates <- function(x, shape = c("wide", "long")) {
  details <- details_of(x)
  shape <- check_choice(shape, c("wide", "long"))
  pairs <- details$pairs
  chosen <- sort(unique(pair_numbers(x, pairs)))
  columns <- subject_columns(details$images)
  own <- lapply(details$subjects, function(m) m[, chosen, drop = FALSE])
  for (name in c("estimate", "std.error")) {
    own[[name]] <- sweep(own[[name]], 2, pairs$step[chosen], `/`)
  }
  table <- if (shape == "wide") {
    beside(columns, stats::setNames(as.data.frame(own$estimate), pair_labels(pairs)[chosen]))
  } else {
    each <- lapply(pairs[c("from", "to", "range")], `[`, rep(chosen, each = nrow(columns)))
    rows <- rep(seq_len(nrow(columns)), length(chosen))
    beside(columns[rows, , drop = FALSE], data.frame(each, lapply(own, c)))
  }
  `rownames<-`(table, NULL)
}

#' Two tables as one, in which the `results` keep their names
#' @noRd
beside <- function(columns, results) {
  names(columns) <- make.unique(c(names(results), names(columns)))[-seq_along(results)]
  cbind(columns, results)
}

details_of <- function(x) {
  if (!inherits(x, "gpp_comparison") || is.null(attr(x, "details")) ||
    !all(c("from", "to", "term", "estimate", "p.value", "range") %in% names(x))) {
    fail_argument(x, "x", "a result of compare_interactions(), with all its columns")
  }
  check_format(attr(x, "details"))
}

#' The pair that each row of a comparison is for
#' @noRd
pair_numbers <- function(rows, pairs) {
  key <- function(own) paste(own$from, own$to, own$range, sep = "\r")
  match(key(rows), key(pairs))
}

pair_labels <- function(pairs) {
  labels <- paste(pairs$from, pairs$to, sep = "_")
  if (anyDuplicated(labels[!is.na(pairs$from)])) labels <- paste(labels, pairs$range, sep = "_")
  make.unique(labels)
}

#' The subject's column, and the others that are constant within subjects; a row for each
#' @noRd
subject_columns <- function(images) {
  first <- match(levels(images$subject), images$subject)
  is_constant <- function(v) identical(unname(v[first][images$subject]), unname(v))
  names <- setdiff(names(Filter(is_constant, images$columns)), "id")
  images$columns[first, union(images$subject_name, names), drop = FALSE]
}

#' Matrices of subjects by pairs: the `estimate`, its `std.error` and the `weight` of its own value
#' @param state Result of `settled_units()` for a design with just an intercept.
#' @noRd
shrunk_subjects <- function(state, design) {
  each <- lapply(seq_along(state$models), function(k) {
    model <- state$models[[k]]
    shrunk_values(state$value[, k] - model$fitted, state$variance[, k], model, design$subject)
  })
  lapply(c(estimate = 1, std.error = 2, weight = 3), function(k) {
    do.call(cbind, lapply(each, function(own) own[, k]))
  })
}

#' The posterior of the mean of each subject's units
#' @param residuals,variance Numeric: for each unit; `NA` if it says nothing.
#' @noRd
shrunk_values <- function(residuals, variance, model, subject) {
  by_subject <- function(values) c(rowsum(or_zero(values), subject))
  precision <- 1 / (variance + model$variances[["unit"]])
  units <- by_subject(1 * !is.na(precision))
  # Each unit's covariance with that mean.
  shared <- model$variances[["subject"]] + model$variances[["unit"]] / units
  total <- by_subject(precision)
  weight <- shared * total / (1 + model$variances[["subject"]] * total)
  finite_or_na(cbind(
    model$fitted[1] + weight * by_subject(precision * residuals) / total,
    sqrt(shared * (1 - weight) + (1 - weight)^2 * model$fitted_variance[1]), weight
  ))
}
