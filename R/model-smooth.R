# Smooth terms in a trend: their arguments, and the bases and penalties that mgcv builds.

smooth_names <- c("s", "te", "ti", "t2")

smooth_labels <- function(formula) {
  labels <- attr(stats::terms(formula), "term.labels")
  is_smooth <- function(label) rlang::is_call(str2lang(label), smooth_names)
  Filter(is_smooth, labels)
}

has_smooths <- function(trend) {
  !is.null(trend$terms) && length(smooth_labels(trend$formula)) > 0
}

without_smooths <- function(formula) {
  for (label in smooth_labels(formula)) {
    formula <- stats::update(formula, paste("~ . -", label))
  }
  formula
}

#' The smooth terms, with a plain name in place of each argument
#'
#' mgcv then evaluates nothing of its own.
#' @return List of the terms as `calls`, and the character vectors `written`, each argument under
#'   its plain name, and `by`, the names of those that multiply a smooth.
#' @noRd
read_smooths <- function(formula) {
  calls <- lapply(smooth_labels(formula), str2lang)
  written <- by <- character()
  for (i in seq_along(calls)) {
    roles <- rlang::names2(as.list(calls[[i]]))
    for (k in which(roles %in% c("", "by"))[-1]) {
      argument <- calls[[i]][[k]]
      if (identical(argument, NA)) next
      text <- deparse1(argument, backtick = TRUE)
      if (!text %in% written) written[[sprintf(".argument%d.", length(written) + 1)]] <- text
      name <- names(written)[written == text]
      calls[[i]][[k]] <- as.name(name)
      if (roles[k] == "by") by <- union(by, name)
    }
  }
  list(calls = calls, written = written, by = by)
}

#' Fix the centres, scales and levels of the smooths' arguments, as for any other term
#' @param variables Data frame: the trend's variables on a sample that holds every class.
#' @return The trend, with `arguments`: a small trend whose variables they are.
#' @noRd
settle_smooth_arguments <- function(trend, variables) {
  written <- read_smooths(trend$formula)$written
  # An operator inside a smooth is arithmetic, and not that of a formula.
  is_operation <- vapply(lapply(written, str2lang), rlang::is_call, NA, formula_operators)
  labels <- ifelse(is_operation, sprintf("I(%s)", written), written)
  frame <- first_frame(stats::reformulate(labels, env = trend$env), variables)
  if (any(vapply(frame, NCOL, 0) > 1)) {
    fail("Each argument of a smooth must have one value at each location.", "covariate")
  }
  arguments <- list(
    terms = attr(frame, "terms"), levels = occurring_levels(trend, frame),
    anchors = trend[["anchors"]], written = written
  )
  check_pointwise(arguments, variables, with_levels(frame, arguments$levels))
  trend$arguments <- arguments
  trend
}

formula_operators <- c("+", "-", "*", "/", "^", ":", "%in%", "(")

#' The arguments of the smooths, as a data frame of numbers and factors
#'
#' A flag is a factor, as it is elsewhere in a formula.
#' @param variables Result of `trend_variables()`.
#' @noRd
smooth_arguments <- function(trend, variables) {
  arguments <- trend[["arguments"]]
  if (is.null(arguments)) {
    return(unsettled_arguments(trend, variables))
  }
  columns <- lapply(settled_frame(arguments, variables), function(values) {
    if (is.logical(values)) {
      return(structure(as.integer(values) + 1L, levels = c("FALSE", "TRUE"), class = "factor"))
    }
    if (is.factor(values)) values else as.double(values)
  })
  infinite <- vapply(columns, function(values) any(is.infinite(values)), NA)
  if (any(infinite)) {
    fail("The argument {.code {arguments$written[infinite]}} of a smooth is infinite.", "covariate")
  }
  list2DF(stats::setNames(columns, names(arguments$written)))
}

# The smooths of format 1 hold their arguments as they were written.
unsettled_arguments <- function(trend, variables) {
  written <- setdiff(unlist(lapply(trend$smooths, `[`, c("term", "by"))), "NA")
  known <- stats::complete.cases(variables)
  list2DF(lapply(stats::setNames(nm = written), function(text) {
    values <- eval(str2lang(text), variables[known, , drop = FALSE], trend$env)
    values[match(seq_along(known), which(known))]
  }))
}

#' The smooths' columns of the design; `NA` where an argument is
#' @noRd
smooth_basis <- function(trend, variables) {
  arguments <- smooth_arguments(trend, variables)
  known <- stats::complete.cases(arguments)
  if (!any(known)) {
    return(matrix(NA_real_, length(known), length(trend$names) - length(trend$assign)))
  }
  basis <- basis_at(trend$smooths, lapply(arguments, `[`, known))
  basis[match(seq_along(known), which(known)), , drop = FALSE]
}

#' @param arguments List of columns, with no `NA`.
#' @noRd
basis_at <- function(smooths, arguments) {
  do.call(cbind, lapply(smooths, mgcv::PredictMat, as.list(arguments), length(arguments[[1]])))
}

with_mgcv <- function(expression) {
  tryCatch(expression, error = function(e) {
    fail(c("mgcv could not make the smooth terms.", x = "{conditionMessage(e)}"), "smooth")
  })
}

#' The bases and penalties of a trend's smooths
#'
#' The penalty is the sum of exp(links %*% rho)[j] penalties[[j]], where rho is to be chosen.
#' @param sample Result of `smooth_arguments()`, with no `NA`. It places the knots, and each smooth
#'   is centred over it.
#' @return List of the `smooths`, the `names` of their coefficients, the `penalties` on all of
#'   those, their `ranks`, and the matrix `links`.
#' @noRd
build_smooths <- function(trend, sample) {
  terms <- read_smooths(trend$formula)
  data <- c(as.list(sample), list(.count = numeric(nrow(sample))))
  # A level where the intensity is zero has no smooth of its own.
  multipliers <- setdiff(terms$by, unlist(lapply(terms$calls, smoothed_arguments)))
  data[multipliers] <- lapply(data[multipliers], function(v) if (is.factor(v)) droplevels(v) else v)
  formula <- stats::reformulate(vapply(terms$calls, deparse1, ""), ".count",
    intercept = !is.null(trend$constant),
    env = list2env(mget(smooth_names, asNamespace("mgcv")), parent = trend$env)
  )
  setup <- with_mgcv(
    mgcv::gam(formula, stats::poisson(), data, fit = FALSE, drop.unused.levels = FALSE)
  )
  if (is.null(trend$constant)) warn_of_centring(setup$X)
  own <- seq_along(setup$term.names) > setup$nsdf
  penalties <- do.call(c, lapply(setup$smooth, smooth_penalties, setup$X, data))
  list(
    smooths = lapply(setup$smooth, rapply,
      function(formula) `environment<-`(formula, baseenv()), "formula",
      how = "replace"
    ),
    names = as_written(setup$term.names[own], terms$written),
    penalties = Map(function(S, scale) scale * S[own, own], penalties, exp(setup$lsp0 %||% 0)),
    ranks = setup$rank, links = setup$L %||% diag(1, length(penalties))
  )
}

smoothed_arguments <- function(call) {
  parts <- as.list(call)[-1]
  vapply(parts[rlang::names2(parts) == ""], as.character, "")
}

as_written <- function(labels, written) {
  for (name in names(written)) labels <- gsub(name, written[[name]], labels, fixed = TRUE)
  labels
}

#' Warn if nothing in the design `x` sets the level of the trend
#' @noRd
warn_of_centring <- function(x) {
  if (max(abs(qr.resid(qr(x), rep(1, nrow(x))))) > 1e-6) {
    caution(c(
      "The trend has no intercept, and smooths are centred, so its level is not estimated.",
      i = "Keep the intercept, unless an offset sets the level."
    ), "smooth")
  }
}

#' One smooth's penalties, on the coefficients of `basis_at()`
#' @param x Matrix: the design that mgcv would fit, at `data`.
#' @return List of matrices, with a row for each column of `x`.
#' @noRd
smooth_penalties <- function(smooth, x, data) {
  at <- smooth$first.para:smooth$last.para
  map <- diag(1, length(at))
  if (inherits(smooth, "t2.smooth")) map <- t2_map(smooth, x[, at, drop = FALSE], data)
  lapply(smooth$S, function(part) {
    whole <- diag(0, ncol(x))
    whole[at, at] <- crossprod(map, part %*% map)
    whole
  })
}

#' The matrix from the coefficients that `t2()` predicts with to those that it penalises
#'
#' The two bases have different constraints (`Cp` in `?mgcv::smooth.construct`), so each is the
#' other's but for a constant, which is not penalised.
#' @param fitting Matrix: the penalised basis at `data`.
#' @noRd
t2_map <- function(smooth, fitting, data) {
  by <- data[[smooth$by]] %||% 1
  constant <- if (is.factor(by)) by == smooth$by.level else by
  parts <- qr(cbind(fitting, constant), tol = 1e-10)
  map <- qr.coef(parts, basis_at(list(smooth), data))[seq_len(ncol(fitting)), , drop = FALSE]
  if (anyNA(map)) {
    fail(c(
      "The arguments of a {.fn t2} term do not vary enough for its basis.",
      i = "Give a smaller {.arg k}, or use {.fn te}."
    ), "smooth")
  }
  map
}

#' The study, with the columns of its smooths after the trend's others
#' @param bases Result of `build_smooths()`.
#' @param strengths Numeric: the multiplier of each penalty.
#' @noRd
add_smooths <- function(study, bases, strengths) {
  count <- length(bases$names)
  added <- trend_size(study) + seq_len(count)
  penalty <- diag(0, count) + Reduce(`+`, Map(`*`, strengths, bases$penalties), 0)
  extended <- function(trend) {
    trend$names <- c(trend$names, bases$names)
    if (!is.null(trend$constant)) trend$constant <- c(trend$constant, numeric(count))
    trend
  }
  for (map in intersect(c("to_user", "whiten"), names(Filter(length, study$trend)))) {
    parts <- list(
      entries_of(study$trend[[map]]), list(row = added, column = added, value = 1 + 0 * added)
    )
    study$trend[[map]] <- sparse_of_parts(parts, max(added), max(added))
  }
  study$trend <- extended(study$trend)
  with_specs(study, function(spec) {
    trend <- extended(spec$trend)
    trend$columns <- c(trend_columns(spec$trend), added)
    trend$smooths <- bases$smooths
    trend$penalty <- beside_blocks(0 * trend$to_user, penalty)
    trend$to_user <- beside_blocks(trend$to_user, diag(count))
    replace(spec, "trend", list(trend))
  })
}

#' The matrix with `a` and `b` along its diagonal
#' @noRd
beside_blocks <- function(a, b) {
  rbind(cbind(a, matrix(0, nrow(a), ncol(b))), cbind(matrix(0, nrow(b), ncol(a)), b))
}

#' The trend before `add_smooths()`, so that a fit chooses the smoothness again
#' @noRd
remove_smooths <- function(trend) {
  plain <- seq_along(trend$assign)
  trend[c("smooths", "penalty", "columns")] <- NULL
  trend$names <- trend$names[plain]
  trend$to_user <- trend$to_user[plain, plain, drop = FALSE]
  trend$constant <- trend$constant[plain]
  trend
}

is_penalised <- function(trend) any(trend$penalty != 0)
