# Settles one trend for all the patterns of a study: its levels, contrasts and internal basis.
#
# A *stratum* is one type in one pattern. Each pattern ends with a trend of its own, which has only
# the `columns` of the study's trend that act in it.

# A trend with more columns than this has only its spatial ones, and their margins, conditioned.
most_conditioned <- 400

#' @param specs List of specifications, whose trends are from `resolved_trend()`.
#' @param how List: what `choose_basis()` must allow for.
#' @return List of the `specs`, with their trends settled, and the `trend` that they share: its
#'   `names`, `assign`, sparse `to_user` and `constant`; and what `local_trend()` needs.
#' @noRd
settle_trends <- function(specs, how = list()) {
  sample <- pooled_variables(specs, survey_variables)
  delayedAssign("data", pooled_variables(specs, data_variables))
  trend <- specs[[1]]$trend
  frame <- first_frame(without_smooths(trend$formula), sample$variables)
  trend$terms <- attr(frame, "terms")
  trend$levels <- occurring_levels(trend, frame)
  trend$anchors <- class_anchors(trend, sample$variables)
  if (has_smooths(trend)) trend <- settle_smooth_arguments(trend, sample$variables)
  sample$frame <- with_levels(frame, trend$levels)
  trend <- with_column_names(trend, sample$frame, settled_frame(trend, data$variables))
  check_pointwise(trend, sample$variables, sample$frame)
  trend$split <- split_columns(trend, sample$frame)
  strata <- stratum_factors(trend, specs, sample)
  if (length(specs) > 1 && !is.null(trend$split)) strata <- set_empty_apart(trend, strata, data)
  basis <- choose_basis(trend, known_rows(sample), strata, data, how)
  trend$terms <- basis$terms
  trend$split$whiten <- basis$spatial
  shared <- c(trend[c("names", "assign")], list(
    to_user = with_alone_columns(basis$to_user, strata$alone), constant = basis$constant,
    whiten = basis$whiten, split = trend$split, alone = strata$alone
  ))
  specs <- Map(function(spec, own, k) {
    own_fields <- c("covariates", "table", "partition")
    trend[own_fields] <- spec$trend[own_fields]
    spec$trend <- local_trend(trend, shared, own, k)
    spec
  }, specs, strata$patterns, seq_along(specs))
  list(specs = specs, trend = shared)
}

#' The `variables` that `f` gives for each pattern, stacked, with the `stratum` of each row
#' @noRd
pooled_variables <- function(specs, f) {
  each <- lapply(specs, function(spec) f(spec$trend, spec))
  variables <- each[[1]]
  if (length(each) > 1) {
    variables <- list2DF(lapply(stats::setNames(nm = names(variables)), function(name) {
      join_values(lapply(each, `[[`, name))
    }))
  }
  setting <- specs[[1]]$setting
  pattern <- rep(seq_along(each), vapply(each, nrow, 0))
  type <- if (is.null(setting$types)) 1 else as.integer(variables$marks)
  list(variables = variables, stratum = (pattern - 1) * type_count(setting) + type)
}

join_values <- function(parts) {
  first <- parts[[1]]
  if (!any(vapply(parts, is.object, NA))) {
    return(unlist(parts, use.names = FALSE))
  }
  is_like <- function(part) identical(attributes(part), attributes(first))
  if (!is.factor(first) || !all(vapply(parts, is_like, NA))) {
    return(do.call(rbind, lapply(parts, function(part) data.frame(part)))$part)
  }
  `attributes<-`(unlist(lapply(parts, as.integer), use.names = FALSE), attributes(first))
}

#' @param at_data The model frame at the data points; evaluated only if it is needed.
#' @noRd
with_column_names <- function(trend, frame, at_data) {
  contrasts <- empty_level_contrasts(frame, at_data)
  first <- stats::model.matrix(trend$terms, frame[1, , drop = FALSE], contrasts.arg = contrasts)
  trend$contrasts <- attr(first, "contrasts")
  trend$names <- as.character(colnames(first))
  trend$assign <- attr(first, "assign")
  trend
}

# A term such as I(x - mean(x)) would mean one thing at the data and another at the nodes.
check_pointwise <- function(trend, variables, frame) {
  most_rows <- 50
  part <- which(variables$x <= stats::median(variables$x) &
    variables$y <= stats::median(variables$y))
  part <- utils::head(part, most_rows)
  if (length(part) < 2) {
    return(invisible())
  }
  values <- function(frame) lapply(unname(frame), as.double)
  alone <- settled_frame(trend, variables[part, , drop = FALSE])
  if (!isTRUE(all.equal(values(alone), values(frame[part, , drop = FALSE])))) {
    fail(c(
      "The trend at one location depends on which others it is evaluated at.",
      i = "Replace summaries such as {.code mean(x)} by numbers.",
      i = "Give factors fixed levels and {.fn cut} fixed breaks."
    ), "covariate")
  }
}

#' The rows of a sample whose `frame` has a value for every term
#' @noRd
known_rows <- function(sample) {
  terms <- setdiff(seq_along(sample$frame), attr(attr(sample$frame, "terms"), "offset"))
  is_known <- function(v) if (is.numeric(v)) is.finite(rowSums(as.matrix(v))) else !is.na(v)
  known <- Reduce(`&`, lapply(sample$frame[terms], is_known), TRUE)
  if (all(known)) {
    return(sample)
  }
  if (!any(known)) fail("The covariates are NA all over the window.", "covariate")
  list(
    variables = sample$variables, frame = sample$frame[known, , drop = FALSE],
    stratum = sample$stratum[known]
  )
}

#' What the types have of each column, in each of the `patterns`
#' @return Each pattern has the `columns` that act in it, their `factors` with a row for each type,
#'   the types' `offsets`, and a flag for whether a covariate of the pattern `is_missing`.
#' @noRd
stratum_factors <- function(trend, specs, sample) {
  if (is.null(trend$split)) {
    return(list(patterns = rep(list(list(columns = seq_along(trend$names))), length(specs))))
  }
  types <- type_count(trend$setting)
  first <- match(seq_len(length(specs) * types), sample$stratum)
  patterns <- lapply(batches(length(first), types), function(strata) {
    frame <- sample$frame[first[strata], , drop = FALSE]
    factors <- type_factors(trend, frame)
    offsets <- split_offset(trend, frame, FALSE)
    total <- rowSums(factors) + pmax(offsets, 0)
    if (any(is.infinite(total))) fail("The trend is infinite for a type or a pattern.", "covariate")
    factors[is.na(total), ] <- 0
    columns <- which(colSums(factors != 0) > 0 | length(specs) == 1)
    list(
      columns = columns, factors = factors[, columns, drop = FALSE],
      offsets = replace(offsets, is.na(total), -Inf), is_missing = all(is.na(total))
    )
  })
  list(patterns = patterns)
}

#' The trend of one pattern, with only some of the study's columns
#' @param shared The study's trend.
#' @param own The pattern's part of `stratum_factors()`.
#' @param pattern Count.
#' @noRd
local_trend <- function(trend, shared, own, pattern) {
  trend <- with_study_columns(trend, shared, needed_columns(own$columns, shared), pattern)
  if (is.null(trend$split)) {
    return(trend)
  }
  at <- entries_of(own$factors)
  entries <- list(
    type = at$row, basis = shared$split$source[own$columns[at$column]],
    column = match(own$columns, trend$columns)[at$column], value = at$value
  )
  if (!is.null(trend$whiten)) entries <- whitened_entries(entries, trend)
  trend$split[c("entries", "offsets", "is_missing")] <- list(entries, own$offsets, own$is_missing)
  trend
}

#' The trend with these columns of the study's
#' @noRd
with_study_columns <- function(trend, shared, columns, pattern) {
  among <- function(m) as_dense(sparse_columns(sparse_rows(m, columns), is_kept))
  is_kept <- seq_along(shared$names) %in% columns
  trend$columns <- columns
  trend$names <- shared$names[columns]
  trend$assign <- shared$assign[columns[columns <= length(shared$assign)]]
  trend$to_user <- among(shared$to_user)
  trend$constant <- shared$constant[columns]
  plain <- seq_along(trend$assign)
  if (!is.null(shared$whiten)) trend$whiten <- among(shared$whiten)[plain, plain, drop = FALSE]
  if (!is.null(shared$split)) {
    alone <- lapply(shared$alone[c("column", "pattern", "type")], `[`, is_kept[shared$alone$column])
    trend$split$picks <- shared$split$picks[columns[plain], , drop = FALSE]
    trend$split$source <- shared$split$source[columns[plain]]
    trend$split$alone <- list(
      column = match(alone$column, columns), type = alone$type * (alone$pattern == pattern)
    )
    trend$split$is_partial <- !all(is_kept) || length(alone$column) > 0
  }
  trend
}

#' The `columns`, with all that their coefficients depend on as users have them
#' @noRd
needed_columns <- function(columns, shared) {
  if (length(columns) == length(shared$names)) {
    return(columns)
  }
  maps <- c(list(shared$to_user), if (!is.null(shared$whiten)) list(shared$whiten))
  repeat {
    needed <- lapply(maps, function(map) sparse_rows(map, columns)$column + 1L)
    needed <- sort(union(columns, unlist(needed)))
    if (length(needed) == length(columns)) break
    columns <- needed
  }
  columns
}

#' The entries of a split, once both its basis and the design are whitened
#' @noRd
whitened_entries <- function(entries, trend) {
  unwhiten <- solve(trend$split$whiten, tol = 0)
  each <- lapply(split(seq_along(entries$type), entries$type), function(own) {
    plain <- matrix(0, ncol(unwhiten), ncol(trend$whiten))
    plain[cbind(entries$basis[own], entries$column[own])] <- entries$value[own]
    at <- entries_of(unwhiten %*% (plain %*% trend$whiten))
    list(
      type = rep(entries$type[own[1]], length(at$row)), basis = at$row, column = at$column,
      value = at$value
    )
  })
  bind_columns(each, names(entries))
}
