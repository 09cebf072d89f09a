#' Fit one model to several point patterns
#'
#' Maximises the sum \eqn{\sum_k \log PL_k(\theta)} over independent patterns, which may have
#' different windows and covariates. With one pattern it is [ppm()], and it takes all the same
#' estimators, corrections and penalties.
#'
#' Coefficients are shared unless the formulas say otherwise. The factor `id` numbers the patterns,
#' so `Y ~ id * marks` gives each type its own level in each, and `iformula = ~ id` gives each
#' pattern its own interaction. Such coefficients are eliminated pattern by pattern, so the cost is
#' linear. The patterns are integrated on any future plan (see [gibbspp_options]), with the same
#' result.
#'
#' Without `random` or `subject`, the standard errors take the patterns as exact replicates. The fit
#' warns if they differ by more than chance.
#'
#' The types are those of all the patterns, and numeric marks have the range of them all. The
#' patterns must have one unit of length.
#'
#' A type that one pattern lacks has the level `-Inf` there, if the trend allows it one of its own.
#' If that is the first pattern or the first type, the contrasts against it are infinite too; the
#' other estimates are not affected. `Y ~ 0 + id:marks` gives the levels themselves.
#'
#' @param formula Formula `Y ~ trend`, where `Y` is a list of point patterns or of [quadscheme()]s.
#'   A `.` stands for every column of `data` but the patterns and those that group them.
#' @param data List or data frame whose columns have an entry for each pattern: patterns, numbers,
#'   factors, images or functions; or vectors with a value for each point of a scheme. Or just a
#'   list of patterns, under any name that the formula uses.
#' @param iformula One-sided formula in the columns of `data` and `id`: how the interaction's
#'   coefficients differ between patterns.
#' @param interaction,correction,rbord,tol,covfunargs,nd,use.gam,emend,mark_range As in [ppm()]. A
#'   hard core that is left to the data is estimated for each pattern.
#' @param method,nsim,nrmh,test_functions,penalty,penalise,lambda,eps,forcefit,gcontrol As in
#'   [ppm()].
#' @param subset Window or condition, as in [ppm()]; or a list of a window for each pattern.
#' @param random Formula such as `~ 1 | id`: what varies at random between groups of patterns. See
#'   [mppm_random].
#' @param subject String: `"id"` or a column of `data`. Standard errors and tests then take its
#'   values, and not the points, as the independent units. See [mppm_random].
#' @param ... Must be empty.
#' @param object Result of `mppm()`.
#' @return A fit: see [mppm_methods]. `subfits()` gives the model of each pattern, for diagnostics.
#'   If together they would take over 200 MB, each has only the coefficients that act in its
#'   pattern.
#' @references Diggle, P. J., Mateu, J. and Clough, H. E. (2000) A comparison
#'   between parametric and non-parametric approaches to the analysis of
#'   replicated spatial point patterns. *Advances in Applied Probability* 32,
#'   331-343.
#' @examples
#' plots <- list(
#'   Y = c(rStrauss(100, 0.3, 0.06, nsim = 3), rStrauss(150, 0.8, 0.06, nsim = 3)),
#'   soil = factor(rep(c("sand", "clay"), each = 3))
#' )
#' fit <- mppm(Y ~ soil, plots, Strauss(0.06), iformula = ~soil)
#' summary(fit)
#' subfits(fit)[[1]]
#' @export
mppm <- function(formula, data = NULL, interaction = Poisson(), iformula = ~1,
                 correction = "border", rbord = NULL, tol = 0.05, ..., covfunargs = list(),
                 subset = NULL, nd = NULL, use.gam = FALSE, emend = FALSE, mark_range = NULL,
                 method = "mpl", nsim = NULL, nrmh = NULL, test_functions = NULL, penalty = NULL,
                 penalise = NULL, lambda = NULL, random = NULL, subject = NULL, eps = NULL,
                 forcefit = FALSE, gcontrol = list()) {
  check_no_dots(...)
  call <- list(iformula = iformula, random = random, subject = subject)
  shared <- mget(setdiff(shared_names(), "subset"))
  shared$subset <- read_subset(rlang::enquo0(subset))
  each <- pattern_args(formula, data, shared, grouping_columns(call))
  fit_models(each, c(call, list(response = deparse1(formula[[2]]))))
}

# The arguments of `mppm()` that say how the patterns differ.
between_patterns <- c("iformula", "random", "subject")

#' The names of those that hold for each pattern alike
#' @noRd
shared_names <- function() {
  setdiff(names(formals(mppm)), c("formula", "data", "...", between_patterns))
}

#' The columns of `data` by which a `call` groups the patterns
#' @noRd
grouping_columns <- function(call) {
  c(
    if (!is.null(call[["random"]])) parse_random(call$random)$columns,
    if (!is.null(call[["subject"]])) check_string(call$subject, "subject")
  )
}

#' The arguments of `ppm()` for each pattern, named after it
#' @param shared List: those that are the same for all.
#' @param grouping Character: columns of `data` to keep, even if the covariates are a table.
#' @noRd
pattern_args <- function(formula, data, shared, grouping = NULL) {
  study <- read_study(formula, data)
  if (has_bar_term(formula, study$columns)) {
    fail("Give random effects as an argument, such as {.code random = ~ 1 | id}, and not in
          {.arg formula}.")
  }
  formula <- with_dot_expanded(formula, dot_columns(study$columns, grouping))
  used <- c(all.vars(formula), grouping)
  patterns <- alike_patterns(study$patterns)
  shared$has_mark_range <- !is.null(shared$mark_range)
  shared$mark_range <- shared$mark_range %||% joint_mark_range(patterns)
  subsets <- per_pattern(shared$subset, length(patterns), "subset")
  each <- lapply(seq_along(patterns), function(k) {
    own <- list(
      Q = patterns[[k]], label = "one of several patterns", formula = formula[-2],
      data = pattern_covariates(study$columns, k, patterns[[k]], used),
      subset = subsets[[k]]
    )
    check_ppm_args(c(own, shared[setdiff(names(shared), "subset")]))
  })
  stats::setNames(each, make.unique(as.character(study$columns$id)))
}

#' Whether a formula has a term such as `(1 | case)`, which R would read as a logical "or"
#' @param columns Named list: those of the data.
#' @noRd
has_bar_term <- function(formula, columns) {
  groups <- names(Filter(function(v) is.atomic(v) && !is.logical(v), columns))
  is_bar <- function(term) {
    rlang::is_call(term, c("|", "||")) && all(all.names(term[[3]]) %in% c(groups, "/", ":"))
  }
  labels <- attr(stats::terms(formula, allowDotAsName = TRUE), "term.labels")
  any(vapply(lapply(labels, str2lang), is_bar, NA))
}

per_pattern <- function(value, count, arg) {
  if (!is.list(value) || (is.object(value) && !inherits(value, "list"))) {
    return(rep(list(value), count))
  }
  if (length(value) != count) fail("{.arg {arg}} must have an entry for each of {count} patterns.")
  value
}

#' @param each List: the arguments for each pattern.
#' @param call List of the `response`, a string; and of those `between_patterns`.
#' @noRd
fit_models <- function(each, call) {
  check_multilevel_args(call, each[[1]])
  subjects <- if (!is.null(call[["subject"]])) read_subjects(call$subject, each)
  study <- widest_study(each)
  study$groups <- call$groups %||% study_groups(study, each, call$iformula)
  if (each[[1]]$emend && !has_plain_groups(study)) {
    fail("{.arg emend} needs an {.arg iformula} that only sorts the patterns into groups.")
  }
  args <- c(each[[1]], list(each_data = unname(lapply(each, `[[`, "data"))))
  random <- if (!is.null(call[["random"]])) read_random(call$random, study, each)
  if (!is.null(random) && !is.null(subjects)) check_within_subjects(random$units[1], subjects)
  estimate <- estimate_model(study, args)
  if (length(c(random, subjects)) > 0 && length(study_penalty(estimate$study)$value) > 0) {
    fail_penalised_levels()
  }
  if (!is.null(random)) {
    estimate <- fit_random(estimate, c(random, study_effects(random, estimate$study)), args)
  }
  with_variation(new_mppm(estimate, each, call), estimate, subjects, call[["subject"]])
}

#' The fit with the terms of its `subjects`; or if it has none, tested for homogeneity
#' @param name String: the column that they are from.
#' @noRd
with_variation <- function(fit, estimate, subjects, name) {
  results <- lapply(seq_along(fit$fits), function(k) {
    estimate$problem$objectives[[k]](pattern_coefs(estimate, k))
  })
  if (is.null(subjects)) {
    fit$homogeneity <- test_homogeneity(fit, results, lapply(estimate$parts, `[[`, "data"))
    warn_of_heterogeneity(fit, caution)
    return(fit)
  }
  units <- estimate[["units"]] %||% list(
    pooling = estimate$problem$pooling, root = blocked_root(fit$information, is_estimated(fit)),
    results = results, first = seq_along(results)
  )
  fit$subjects <- c(list(name = name, of = subjects), subject_terms(units, subjects[units$first]))
  fit
}

#' @return List of the `patterns` and the other `columns`, with `id`.
#' @noRd
read_study <- function(formula, data) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    fail_argument(formula, "formula", "a formula such as Y ~ x")
  }
  if (inherits(data, "hyperframe")) data <- shown_columns(data)
  patterns <- if (is_patterns(data)) data else eval(formula[[2]], data, environment(formula))
  if (!is_patterns(patterns)) fail("The left side of {.arg formula} must be a list of patterns.")
  columns <- if (is_patterns(data)) list() else as.list(data)
  columns[[deparse1(formula[[2]])]] <- NULL
  short <- names(columns)[lengths(columns) != length(patterns)]
  if (length(short) > 0) {
    fail(
      "{.field {short}} in {.arg data} must have an entry for each of {length(patterns)} patterns."
    )
  }
  labels <- rlang::names2(patterns)
  labels <- make.unique(ifelse(nzchar(labels), labels, as.character(seq_along(patterns))))
  columns$id <- columns[["id"]] %||% factor(labels, labels)
  list(patterns = unname(unclass(patterns)), columns = lapply(columns, plain_column))
}

is_patterns <- function(x) {
  kinds <- c("ppp", "quad", "sf", "sfc", "SpatVector")
  is.list(x) && length(x) > 0 && all(vapply(x, inherits, NA, kinds))
}

#' A list of single values as a vector, and text as a factor
#' @noRd
plain_column <- function(v) {
  if (is.list(v) && all(lengths(v) == 1) && all(vapply(v, is.atomic, NA))) v <- unlist(v)
  if (is.character(v)) factor(v) else v
}

#' The covariates of pattern `k`: a list, or a table if some are given at the points of its scheme
#' @param used Character: the names in the formula.
#' @noRd
pattern_covariates <- function(columns, k, Q, used) {
  own <- lapply(columns, function(column) if (is.list(column)) column[[k]] else column[k])
  is_listed <- vapply(columns, is.list, NA)
  tabled <- intersect(names(own)[is_listed & vapply(own, is.atomic, NA)], used)
  if (length(tabled) == 0) {
    return(replace(own, !is_listed, lapply(own[!is_listed], constant_covariate)))
  }
  own <- own[intersect(used, names(own))]
  size <- if (inherits(Q, "quad")) length(Q$w) else -1
  if (!all(vapply(own, is.atomic, NA) & lengths(own) %in% c(1, size)) || size < 0) {
    fail(c(
      "{.field {tabled}} must hold an image, a function or one value for each pattern.",
      i = "Vectors serve only with schemes, and only if no covariate is an image or a function."
    ), "covariate")
  }
  list2DF(lapply(own, rep, length.out = size))
}

#' The patterns or schemes, checked, with one unit and one set of types
#' @noRd
alike_patterns <- function(patterns) {
  is_scheme <- vapply(patterns, inherits, NA, "quad")
  if (any(is_scheme) && !all(is_scheme)) fail("Give a scheme for every pattern, or for none.")
  patterns <- lapply(patterns, if (any(is_scheme)) check_quad else check_pattern, "formula")
  points <- lapply(patterns, data_points)
  common_units(lapply(points, `[[`, "window"))
  kinds <- vapply(Filter(function(X) X$n > 0, points), function(X) class(c(X$marks))[1], "")
  if (length(unique(sub("integer", "numeric", sub("ordered", "factor", kinds)))) > 1) {
    fail("The patterns must all have types, or all have numeric marks, or all have none.")
  }
  types <- joint_types(lapply(points, function(X) levels(X$marks)))
  lapply(patterns, with_marks_like, types, any(kinds %in% c("numeric", "integer")))
}

data_points <- function(Q) if (inherits(Q, "quad")) Q$data else Q

#' The types of several patterns: sorted if each has them so, and otherwise as they first come
#' @noRd
joint_types <- function(each) {
  types <- unique(unlist(each[order(-lengths(each))]))
  has_own_order <- any(vapply(each, is.unsorted, NA)) || length(types) == max(lengths(each))
  if (has_own_order) types else sort(types)
}

with_marks_like <- function(Q, types, is_numeric) {
  X <- data_points(Q)
  if (is_numeric && X$n == 0) X$marks <- numeric()
  if (is.null(types) || identical(levels(X$marks), types)) {
    return(if (inherits(Q, "quad")) Q else new_ppp(X$x, X$y, X$window, X$marks))
  }
  if (inherits(Q, "quad")) fail("The schemes must all have the same types, in the same order.")
  new_ppp(X$x, X$y, X$window, factor(as.character(X$marks), types))
}

joint_mark_range <- function(patterns) {
  marks <- lapply(patterns, function(Q) data_points(Q)$marks)
  if (all(vapply(marks, is.numeric, NA)) && !anyNA(unlist(marks))) range(marks)
}

#' The `groups` of a study
#' @param each List: the arguments for each pattern.
#' @noRd
study_groups <- function(study, each, iformula) {
  if (!inherits(iformula, "formula") || length(iformula) != 2) {
    fail_argument(iformula, "iformula", "a formula with no left side")
  }
  if (!is.null(attr(stats::terms(iformula), "offset"))) fail("{.arg iformula} takes no offset.")
  columns <- lapply(stats::setNames(nm = all.vars(iformula)), value_by_pattern, each)
  unknown <- names(Filter(function(values) is.null(values) || anyNA(values), columns))
  if (length(unknown) > 0) {
    fail("{.field {unknown}} in {.arg iformula} must be a column of {.arg data}, with no NA.")
  }
  design <- stats::model.matrix(iformula, droplevels(list2DF(columns, length(each))))
  fixed <- coef_layout(first_spec(study)$interaction)$fixed
  if (ncol(design) != 1 && (length(fixed) == 0 || !all(is.na(fixed)) || ncol(design) == 0)) {
    fail("{.arg iformula} needs an interaction whose strengths are all estimated, and a term.")
  }
  interaction_groups(design)
}

#' The value of a covariate in each pattern; `NULL` unless each has just one
#' @noRd
value_by_pattern <- function(name, each) {
  values <- lapply(each, function(args) {
    own <- args$data[[name]]
    if (inherits(own, "gpp_constant")) own$value else if (is.atomic(own)) unique(own)
  })
  if (all(lengths(values) == 1)) join_values(values)
}
