# A study is what is fitted: one model, for one pattern or for several.
#
# It has the `specs`, and the `trend` that they share (model-settle.R). Its `groups` say how the
# interaction differs between the patterns: a pattern's coefficients are the sum of its `weights`
# times those of each group. The study's coefficients are the trend's, and then each group's.

#' @param groups Result of `interaction_groups()`; by default all patterns are alike.
#' @noRd
new_study <- function(specs, trend, groups = NULL) {
  list(specs = specs, trend = trend, groups = groups %||% same_groups(length(specs)))
}

#' The study of one pattern
#' @noRd
lone_study <- function(spec) {
  spec$trend$columns <- NULL
  trend <- spec$trend[intersect(c("names", "assign", "constant"), names(spec$trend))]
  new_study(list(spec), c(trend, list(to_user = as_sparse(spec$trend$to_user))))
}

same_groups <- function(count) {
  list(weights = matrix(1, count, 1), to_user = diag(1), suffix = "", constant = 1)
}

#' @param design Matrix: the model matrix of `iformula`, with a row for each pattern.
#' @return List of the `weights`; the matrix `to_user`; the `suffix` of each group's names; and the
#'   `constant`, which adds 1 for every pattern.
#' @noRd
interaction_groups <- function(design) {
  suffix <- sub("^:\\(Intercept\\)$", "", paste0(":", colnames(design)))
  design <- matrix(design, nrow(design))
  kind <- cpp_row_kinds(design)
  distinct <- design[!duplicated(kind), , drop = FALSE]
  groups <- list(weights = design, to_user = diag(ncol(design)), suffix = suffix)
  # With a coefficient for each kind of pattern, those are the internal ones. A pair that one kind
  # never has is then minus infinity there, and no other coefficient is moved.
  if (nrow(distinct) == ncol(design) && qr(distinct)$rank == ncol(design)) {
    groups$weights <- 1 * outer(kind, seq_len(max(kind)), `==`)
    groups$to_user <- zapsmall(solve(distinct), 12)
  }
  groups$constant <- constant_coefs(groups$weights, rep(1, nrow(design))) %||% numeric(ncol(design))
  groups
}

#' Whether each pattern's interaction is that of one group, so that bounds on it are theirs
#' @noRd
has_plain_groups <- function(study) {
  weights <- study$groups$weights
  all(weights %in% 0:1) && all(rowSums(weights) == 1)
}

first_spec <- function(study) study$specs[[1]]

trend_size <- function(study) length(study$trend$names)

#' Which of some `values`, one for each of the study's coefficients, belong to the trend
#' @noRd
trend_flags <- function(study, values) seq_along(values) <= trend_size(study)

interaction_size <- function(interaction) sum(lengths(ask_each(interaction, "coefs")))

study_size <- function(study) {
  trend_size(study) + interaction_size(first_spec(study)$interaction) * ncol(study$groups$weights)
}

trend_columns <- function(trend) trend[["columns"]] %||% seq_along(trend$names)

#' How the patterns' coefficients follow from the study's
#' @param joined Integer: coefficients that a penalty joins to others.
#' @noRd
study_pooling <- function(study, joined = integer()) {
  q <- interaction_size(first_spec(study)$interaction)
  links <- lapply(seq_along(study$specs), function(k) {
    link <- column_link(as.integer(trend_columns(study$specs[[k]]$trend)))
    weights <- study$groups$weights[k, ]
    groups <- rep(which(weights != 0), each = q)
    own <- rep_len(seq_len(q), length(groups))
    list(
      source = c(link$source, link$size + own),
      target = c(link$target, trend_size(study) + (groups - 1L) * q + own),
      weight = c(link$weight, weights[groups]), size = link$size + q
    )
  })
  new_pooling(links, study_size(study), joined)
}

#' A value for each coefficient
#' @param trend,interaction Vectors, for the trend and for one group.
#' @noRd
study_values <- function(study, trend, interaction) {
  c(rep_len(trend, trend_size(study)), rep(interaction, ncol(study$groups$weights)))
}

study_names <- function(study) {
  own <- coef_layout(first_spec(study)$interaction)$name
  c(study$trend$names, sprintf("%s%s", own, rep(study$groups$suffix, each = length(own))))
}

#' Flags for the coefficients that `coef()` gives: all but those that are fixed, or that cancel
#' @noRd
study_reported <- function(study) {
  is_free <- is.na(coef_layout(first_spec(study)$interaction)$fixed)
  study_values(study, TRUE, is_free) & !(study[["cancelled"]] %||% FALSE)
}

#' The sparse matrix from the internal coefficients to all those that users have
#' @noRd
study_to_user <- function(study) {
  q <- interaction_size(first_spec(study)$interaction)
  among <- entries_of(study$groups$to_user)
  place <- function(group) trend_size(study) + rep((group - 1) * q, each = q) + seq_len(q)
  groups <- list(row = place(among$row), column = place(among$column))
  groups$value <- rep(among$value, each = q)
  size <- study_size(study)
  sparse_of_parts(list(entries_of(study$trend$to_user), groups), size, size)
}

#' The study, with `f` of each specification and of the entries of `...` in its place
#' @noRd
with_specs <- function(study, f, ...) replace(study, "specs", list(Map(f, study$specs, ...)))

#' `f(item, ...)` for an item of each pattern, on the user's future plan if there are several
#' @param items List.
#' @inheritParams run_tasks
#' @noRd
each_pattern <- function(items, f, ..., label = NULL, random = FALSE) {
  if (length(items) == 1) {
    return(list(f(items[[1]], ...)))
  }
  run_tasks(items, f, ..., label = label, random = random)
}

study_points <- function(study) sum(vapply(study$specs, function(spec) spec$X$n, 0))
