# The summaries that a predictive check compares, from the tallies.
#
# Each is a row of `values`, with a column for the data and then one for each simulation. Its `step`
# is about what one more point, or one more pair, would add. Both are raised to a `power`.

# L is compared at this power. That is a count of pairs to the power 2 / 3, at which a small Poisson
# count has tails most like the normal's. Else curves with no pair would hide those with too many.
l_power <- 4 / 3

#' @param tally Result of `tally_study()`.
#' @param labels Character: the names of the patterns, if there are several.
#' @return List of the `values`; and the data frame `rows`, with the `summary`, `name`, `r`, `step`,
#'   `power` and `family` of each.
#' @noRd
tally_summaries <- function(tally, study, grid, labels = NULL) {
  spec <- first_spec(study)
  details <- list(
    type_pair_summaries(tally, grid),
    if (!is_conditional(spec)) pattern_curves(tally$each, grid, labels)
  )
  has_details <- any(lengths(details) > 0)
  families <- list(
    counts = count_summaries(tally, spec, labels),
    statistics = list(statistic_summaries(tally, study, labels)), details = details
  )
  if (!is_conditional(spec)) {
    L <- l_summaries("L", "all points", tally$pairs, tally$base, grid$r)
    n <- rep(colSums(tally$counts), each = curve_steps)
    G <- new_summaries("G", "all points", tally$near / n, 2 / mean(pmax(n, 1)), grid$near)
    # There are never more than four families; see check-order.R.
    curves <- if (has_details) list(curves = list(L, G)) else list(L = list(L), G = list(G))
    families <- append(families, curves, after = 2)
  }
  join_summaries(families)
}

new_summaries <- function(summary, name, values, step, r = NA_real_, power = 1) {
  if (length(name) > 0) {
    rows <- data.frame(summary, name, r, step, power, row.names = NULL)
    list(rows = rows, values = finite_or_na(values))
  }
}

#' @param families Named list of lists of results of `new_summaries()`.
#' @noRd
join_summaries <- function(families) {
  families <- lapply(families, Filter, f = length)
  blocks <- do.call(c, unname(families))
  rows <- Map(function(block, family) {
    cbind(block$rows, family = family)
  }, blocks, rep(names(families), lengths(families)))
  list(rows = do.call(rbind, rows), values = do.call(rbind, lapply(blocks, `[[`, "values")))
}

count_summaries <- function(tally, spec, labels) {
  types <- if (length(spec$setting$types) > 1) paste("type", spec$setting$types)
  patterns <- sprintf("pattern %s", labels)
  n <- colSums(tally$counts)
  each <- lapply(tally$each, `[[`, "counts")
  strata <- sprintf("%s in %s", types, rep(patterns, each = length(types)))
  range <- spec$setting$mark_range
  list(
    if (!is_conditional(spec)) new_summaries("count", "all points", t(n), 1),
    new_summaries("count by type", types, tally$counts, 1),
    if (!is_conditional(spec)) {
      new_summaries("count by pattern", patterns, do.call(rbind, lapply(each, colSums)), 1)
    },
    new_summaries("count by pattern", strata, do.call(rbind, each), 1),
    if (!is.null(range)) {
      step <- diff(range) / 2 / mean(pmax(n, 1))
      new_summaries("mean mark", "mean mark", tally$marks / t(n), step)
    }
  )
}

#' The sufficient statistics, but for those that are counts already
#' @noRd
statistic_summaries <- function(tally, study, labels) {
  names <- study_names(study)
  types <- first_spec(study)$setting$types
  counts <- c("(Intercept)", sprintf("marks%s", types), sprintf("id%s", labels))
  kept <- study_reported(study) & !names %in% counts
  step <- sqrt(rowSums(tally$squares) / pmax(rowSums(tally$entries), 1))
  new_summaries("statistic", names[kept], tally$statistic[kept, , drop = FALSE], step[kept])
}

#' L = sqrt(K / pi) for some curves
#' @param pairs Matrix with a row for each distance `r` of each curve in turn.
#' @param base Matrix with a row for each curve; see `tally_sites()`.
#' @noRd
l_summaries <- function(summary, names, pairs, base, r) {
  curve <- rep(seq_along(names), each = length(r))
  l_of <- function(pairs) finite_or_na((pairs / (pi * base[curve, , drop = FALSE]))^(l_power / 2))
  values <- l_of(pairs)
  step <- or_zero(rowMeans(l_of(pairs + 1) - values, na.rm = TRUE))
  new_summaries(summary, names[curve], values, step, r, l_power)
}

type_pair_summaries <- function(tally, grid) {
  if (is.null(grid$group)) {
    return(NULL)
  }
  names <- outer(grid$labels, grid$labels, paste, sep = " with ")
  l_summaries(
    "L by types", names[upper.tri(names, TRUE)], tally$typed_pairs, tally$typed_base,
    grid$r[detail_steps]
  )
}

pattern_curves <- function(each, grid, labels) {
  if (length(labels) == 0) {
    return(NULL)
  }
  stacked <- function(name) do.call(rbind, lapply(each, `[[`, name))
  l_summaries(
    "L by pattern", paste("pattern", labels), stacked("pairs"), stacked("base"),
    grid$r[detail_steps]
  )
}
