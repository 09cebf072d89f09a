#' The interactions between the types, as a table and a heat map
#'
#' Gives a row for each pair of types and each range, from a fit with a multitype interaction.
#'
#' The estimate is \eqn{\log \gamma}: positive for attraction and negative for avoidance. A pair
#' that was never seen has `-Inf`, and one that has no finite estimate for another cause has `NA`.
#' For a [SmoothPair()] it is the mean of the log potential over the disc. The test is Wald's, from
#' [vcov.gpp_ppm()]; a lasso estimate and a smooth have none, nor has a pair that a ridge alone
#' sets.
#'
#' `method = "conditional"` cannot tell the level that all the pairs of a [MultiStrauss()] share.
#' Its estimates are then given as \eqn{\log \gamma_{ab} - \sum w_{cd} \log \gamma_{cd}}, with
#' \eqn{w} each pair's share of the close pairs in the data: how it differs from the average pair of
#' neighbours. With a `subject`, that average leaves out the pairs that rest on a single one.
#'
#' @param fit Result of [ppm()] or [mppm()].
#' @param adjust String: the method of [stats::p.adjust()], over all the rows. The default controls
#'   the false discovery rate.
#' @param x Result of `interaction_table()`.
#' @param level Number: a dot marks each pair whose adjusted p-value is below it.
#' @param limit Positive number: the estimate that gets the strongest colour.
#' @param main Title, or one for each panel.
#' @param ... Must be empty.
#' @return A data frame of `from`, `to`, `range`, `estimate`, `std.error`, `p.value` and
#'   `p.adjusted`. With an `iformula`, `term` says which of its coefficients a row is for. The fits
#'   of [mppm_random] have t tests, on `df` degrees of freedom.
#' @references Benjamini, Y. and Hochberg, Y. (1995) Controlling the false discovery rate. *Journal
#'   of the Royal Statistical Society B* 57, 289-300.
#' @examples
#' X <- superimpose(a = rThomas(20, 0.03, 8), b = rpoispp(150), c = rStrauss(200, 0.2, 0.04))
#' pairs <- interaction_table(ppm(X ~ marks, MultiGeyer(0.04, 2)))
#' pairs
#' plot(pairs)
#' @export
interaction_table <- function(fit, adjust = "BH") {
  fit <- check_any_fit(fit)
  adjust <- check_choice(adjust, stats::p.adjust.methods)
  study <- fit_study(fit)
  rows <- table_rows(fit, study)
  table <- rows$table
  table$estimate <- linear_predictor(rows$map, fit$theta)
  involves <- function(flags) linear_predictor(absolute(rows$map), 1 * flags) > 0
  table$estimate[is.nan(table$estimate) | involves(is.na(fit$theta) | fit$drifting)] <- NA
  table$std.error <- NA_real_
  if (!has_sparsity(fit)) {
    is_untold <- (!fit$free & study_reported(study)) | rests_on_penalty(fit, study)
    lacking <- involves(is_untold) | is.na(table$estimate)
    names <- do.call(paste, c(table[intersect(c("from", "to", "term"), names(table))], sep = ":"))
    errors <- sqrt(diag(contrast_covariance(fit, rows$map, replace(names, lacking, NA))))
    table$std.error <- ifelse(lacking | errors == 0, NA, errors)
  }
  df <- contrast_df(fit, rows$map)
  if (!is.null(df)) table$df <- replace(df, is.na(table$std.error), NA)
  table$p.value <- ifelse(rows$is_smooth, NA, two_sided_p(table$estimate / table$std.error, df))
  table$p.adjusted <- stats::p.adjust(table$p.value, adjust)
  warn_of_choices(list(fit))
  structure(table, class = c("gpp_interactions", "data.frame"), relative = rows$is_relative)
}

#' Flags for the coefficients of which only a ridge says anything, as in a type without points
#' @noRd
rests_on_penalty <- function(fit, study) {
  if (is.null(study[["penalty"]])) {
    return(FALSE)
  }
  prior <- diagonal_of(study_penalty(study))
  prior > 0 & blocked_diagonal(fit$information) - prior <= alias_share * prior
}

#' The rows' `table`, and the sparse `map` from the internal coefficients to their estimates
#' @noRd
table_rows <- function(fit, study) {
  spec <- first_spec(study)
  pairs <- coef_pairs(spec$interaction)
  pairs$component <- coef_layout(spec$interaction)$component
  typed <- which(!is.na(pairs$from))
  if (length(typed) == 0) {
    fail(
      "The fit has no interaction between types, such as {.fn MultiStrauss} or {.fn MultiGeyer}."
    )
  }
  key <- cbind(pairs$component, match(pairs$from, pairs$from), match(pairs$to, pairs$to))
  row <- cpp_row_kinds(key[typed, , drop = FALSE])
  first <- typed[!duplicated(row)]
  among <- list(row = row, column = typed, value = pairs$weight[typed])
  centred <- centring_entries(fit, study, pairs, first)
  own <- sparse_sum(list(
    sparse_of_parts(list(among), length(first), length(pairs$from)),
    sparse_of_parts(centred, length(first), length(pairs$from))
  ))
  terms <- sub("^:", "", sub("^$", "(Intercept)", study$groups$suffix))
  types <- spec$setting$types
  table <- data.frame(
    from = factor(pairs$from[first], types), to = factor(pairs$to[first], types),
    range = pairs$range[first], term = factor(rep(terms, each = length(first)), terms)
  )
  list(
    table = if (length(terms) > 1) table else table[-4], map = for_each_term(own, study),
    is_smooth = rep(tabulate(row) > 1, length(terms)), is_relative = length(centred) > 0
  )
}

#' What takes each row from its component's mean, where a conditional fit has no level for that
#' @param pairs Result of `coef_pairs()`, with each coefficient's `component`.
#' @param first Integer: the first coefficient of each row.
#' @return List of entries, as `sparse_of_parts()` takes.
#' @noRd
centring_entries <- function(fit, study, pairs, first) {
  component <- pairs$component
  by_group <- function(values) {
    matrix(values[!trend_flags(study, values)], length(component))
  }
  if (is.null(study[["cancelled"]])) {
    return(list())
  }
  is_known <- rowSums(by_group(!is.finite(fit$theta) | fit$drifting | lone_coefs(fit))) == 0
  seen <- rowSums(abs(by_group(fit$total))) * is_known
  # A curve takes part through its mean, as in its own row.
  pair <- paste(component, pairs$from, pairs$to, sep = "\r")
  seen <- stats::ave(seen, pair, FUN = sum) * pairs$weight
  open <- intersect(component[rowSums(by_group(study$cancelled)) > 0], component[first])
  lapply(open, function(own) {
    rows <- which(component[first] == own)
    columns <- which(component == own & seen > 0)
    check_dense(length(rows), length(columns))
    list(
      row = rep(rows, each = length(columns)), column = rep(columns, length(rows)),
      value = rep(-seen[columns] / sum(seen[columns]), length(rows))
    )
  })
}

#' Combinations of one interaction's coefficients, for each term of a study's `iformula`
#' @param own Sparse matrix.
#' @noRd
for_each_term <- function(own, study) {
  at <- entries_of(own)
  groups <- entries_of(study$groups$to_user)
  parts <- Map(function(term, group, factor) {
    list(
      row = at$row + (term - 1) * row_count(own), value = factor * at$value,
      column = at$column + trend_size(study) + (group - 1) * own$width
    )
  }, groups$row, groups$column, groups$value)
  sparse_of_parts(parts, row_count(own) * nrow(study$groups$to_user), study_size(study))
}

#' @export
print.gpp_interactions <- function(x, ...) {
  NextMethod()
  if (isTRUE(attr(x, "relative"))) {
    writeLines("Estimates are relative to the average pair of neighbours.")
  }
  invisible(x)
}
