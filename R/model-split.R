# Splits a trend into what varies in the plane and what belongs to a type or a pattern.
#
# A column of a model matrix is a product of one column from each variable of its term. Those of the
# variables that vary make a small *basis*, such as (1, Z) for `id * marks * Z`. The others are
# constant for one type in one pattern. So the basis is evaluated once, and a sparse map gives each
# type its columns.
#
# A split has the `codings`: a `variable` of the model frame, with a flag for `indicators` in place
# of contrasts, and whether it `is_spatial`. `picks` has a row for each column of the design, saying
# which column of each coding it takes, or 0. `basis` is the same for the basis, whose first column
# is 1, and `source` is the column of the basis in each of the design's.

#' The calls of a trend's variables, in the order of its model frame
#' @noRd
variable_calls <- function(terms) as.list(attr(terms, "variables"))[-1]

constant_covariates <- function(trend) {
  names(Filter(function(Z) inherits(Z, "gpp_constant"), trend$covariates))
}

is_spatial_call <- function(call, trend) {
  varying <- c(
    "x", "y", setdiff(names(trend$covariates), constant_covariates(trend)), names(trend$table),
    if (!is.null(trend$setting$mark_range)) "marks"
  )
  any(all.vars(call) %in% varying)
}

#' The split of a trend's `names`, or `NULL` if it has nothing that belongs to a type or pattern
#' @param frame Model frame, with its levels.
#' @noRd
split_columns <- function(trend, frame) {
  calls <- variable_calls(trend$terms)
  is_spatial <- vapply(calls, is_spatial_call, NA, trend)
  owned <- c("marks", constant_covariates(trend))
  if (!any(owned %in% unlist(lapply(calls[!is_spatial], all.vars)))) {
    return(NULL)
  }
  uses <- term_codings(trend$terms, frame)
  codings <- unique(uses[c("variable", "indicators")])
  codings$is_spatial <- is_spatial[codings$variable]
  key <- function(table) 2 * table$variable + table$indicators
  uses$coding <- match(key(uses), key(codings))
  widths <- vapply(coded_variables(trend, codings, frame[0, , drop = FALSE]), ncol, 0)
  picks <- matrix(0L, length(trend$assign), nrow(codings))
  for (term in unique(uses$term)) {
    own <- uses$coding[uses$term == term]
    picks[trend$assign == term, own] <- as.matrix(expand.grid(lapply(widths[own], seq_len)))
  }
  spatial <- rbind(integer(ncol(picks)), picks * rep(codings$is_spatial, each = nrow(picks)))
  kind <- cpp_row_kinds(spatial)
  list(
    codings = as.list(codings), picks = picks, basis = spatial[!duplicated(kind), , drop = FALSE],
    source = kind[-1], is_spatial = is_spatial
  )
}

#' Each `variable` of each `term`, and whether it is coded by `indicators`
#'
#' As in `model.matrix()`, the first factor of a formula without an intercept is.
#' @noRd
term_codings <- function(terms, frame) {
  codes <- attr(terms, "factors")
  at <- which(codes > 0)
  uses <- data.frame(variable = (at - 1) %% NROW(codes) + 1, term = (at - 1) %/% NROW(codes) + 1)
  is_class <- vapply(frame, function(v) is.factor(v) || is.logical(v), NA)[uses$variable]
  is_first <- attr(terms, "intercept") == 0 & cumsum(is_class) == 1
  uses$indicators <- unname(is_class & (codes[at] == 2 | is_first))
  uses
}

#' A matrix for each of the `codings`, or `NULL` if it is not `wanted`
#' @noRd
coded_variables <- function(trend, codings, frame, wanted = TRUE) {
  Map(function(variable, indicators, is_wanted) {
    values <- frame[[variable]]
    if (!is_wanted) {
      return(NULL)
    }
    if (is.logical(values)) values <- factor(values, c(FALSE, TRUE))
    if (!is.factor(values)) {
      return(matrix(as.double(values), NROW(values), NCOL(values)))
    }
    contrasts <- trend$contrasts[[names(frame)[variable]]]
    if (is.character(contrasts)) contrasts <- match.fun(contrasts)(nlevels(values))
    if (indicators) contrasts <- diag(nlevels(values))
    unname(contrasts)[as.integer(values), , drop = FALSE]
  }, codings$variable, codings$indicators, rep_len(wanted, length(codings$variable)))
}

#' The columns that `picks` describes, at the rows of a model frame
#' @noRd
picked_columns <- function(trend, frame, picks) {
  used <- colSums(picks) > 0
  coded <- coded_variables(trend, trend$split$codings, frame, used)
  x <- matrix(1, nrow(frame), nrow(picks))
  for (k in which(used)) {
    own <- picks[, k] > 0
    x[, own] <- x[, own] * coded[[k]][, picks[own, k]]
  }
  x
}

#' The same for the part of each column of the design that is constant for a type
#' @noRd
type_factors <- function(trend, frame) {
  split <- trend$split
  picked_columns(
    trend, frame, split$picks * rep(!split$codings$is_spatial, each = nrow(split$picks))
  )
}

#' The sum of the offsets that vary in the plane, or of the others
#' @noRd
split_offset <- function(trend, frame, spatial) {
  offsets <- attr(trend$terms, "offset")
  own <- offsets[trend$split$is_spatial[offsets] == spatial]
  as.vector(Reduce(`+`, frame[own], numeric(nrow(frame))))
}

#' The design of a split trend at the rows of a model frame, before any whitening
#' @param marks Their types, or `NULL`.
#' @noRd
split_design <- function(trend, frame, marks) {
  x <- picked_columns(trend, frame, trend$split$picks)
  alone <- trend$split$alone
  if (length(alone$column) > 0) {
    type <- if (is.factor(marks)) as.integer(marks) else rep(1L, nrow(x))
    x[, alone$column] <- outer(type, alone$type, `==`)
  }
  x
}

#' As `design_of()`, for the basis; the design itself is the basis of a trend with no split
#' @noRd
basis_of <- function(trend, variables) {
  split <- trend[["split"]]
  if (is.null(split$entries)) {
    return(design_of(trend, variables))
  }
  frame <- settled_frame(trend, variables)
  x <- picked_columns(trend, frame, split$basis)
  if (!is.null(split$whiten)) x <- x %*% split$whiten
  if (!is.null(trend$smooths)) x <- cbind(x, smooth_basis(trend, variables))
  offset <- split_offset(trend, frame, TRUE)
  list(x = x, offset = if (split$is_missing) NA * offset else offset)
}

trend_basis <- function(trend, sites, table = trend$table) {
  trend_design(trend, sites, table, basis_of, basis_width(trend))
}

basis_width <- function(trend) {
  split <- trend[["split"]]
  smooths <- length(trend$names) - length(trend$assign)
  if (is.null(split$entries)) length(trend$names) else nrow(split$basis) + smooths
}

type_count <- function(setting) max(1L, length(setting$types))

#' The type of each site, from 1
#' @noRd
site_types <- function(sites, setting) {
  if (is.null(setting$types)) rep(1L, length(sites$x)) else as.integer(sites$mark) + 1L
}

#' How each type's part of the design follows from the basis
#' @return List of vectors: for each entry, the `type`, the column of the `basis`, the `column` of
#'   the design and the `value` that multiplies.
#' @noRd
trend_entries <- function(trend) {
  entries <- trend[["split"]]$entries
  own <- if (is.null(entries)) length(trend$names) else length(trend$names) - length(trend$assign)
  types <- type_count(trend$setting)
  last <- function(count) rep(count - own + seq_len(own), types)
  plain <- list(
    type = rep(seq_len(types), each = own), basis = last(basis_width(trend)),
    column = last(length(trend$names)), value = rep(1, own * types)
  )
  join_columns(entries, plain)
}

join_columns <- function(a, b) if (is.null(a)) b else Map(c, a, b[names(a)])

type_offsets <- function(trend) {
  if (is.null(trend[["split"]]$entries)) numeric(type_count(trend$setting)) else trend$split$offsets
}

#' Whether the basis at a place depends on the type
#' @noRd
basis_has_types <- function(trend) {
  if (is.null(trend$terms) || is.null(trend$setting$types)) {
    return(FALSE)
  }
  calls <- variable_calls(trend$terms)
  if (!is.null(trend[["split"]]$entries)) calls <- calls[trend$split$is_spatial]
  calls <- c(calls, lapply(smooth_labels(trend$formula), str2lang))
  any(vapply(calls, depends_on_marks, NA, trend = trend))
}

#' The design at `sites` as a sparse matrix `x`; otherwise as `trend_design()`
#' @param statistic Sparse matrix with a row for each site, whose columns follow the trend's.
#' @param basis Result of `trend_basis()` at the sites.
#' @noRd
trend_rows <- function(trend, sites, table = trend$table,
                       statistic = empty_sparse(length(sites$x), 0),
                       basis = trend_basis(trend, sites, table)) {
  entries <- trend_entries(trend)
  width <- ncol(basis$x)
  map <- sparse_of(
    (entries$type - 1) * width + entries$basis, entries$column, entries$value,
    type_count(trend$setting) * width, length(trend$names)
  )
  type <- site_types(sites, trend$setting)
  list(
    x = cpp_design_rows(basis$x, statistic, type - 1L, map, new_runner()),
    offset = basis$offset + type_offsets(trend)[type], missing = basis$missing
  )
}
