# Arrays of summaries and quadrat tests as data frames.

#' @export
as.data.frame.gpp_fasp <- function(x, row.names = NULL, optional = FALSE, ...) {
  table <- stack_tables(lapply(unname(x$fns[c(x$which)]), as.data.frame), "place")
  place <- as.integer(table$place)
  types <- list(i = rownames(x$which)[row(x$which)], j = colnames(x$which)[col(x$which)])
  types <- Filter(function(v) any(nzchar(v)), types)
  types <- lapply(types, function(v) factor(v, unique(v))[place])
  as.data.frame(list2DF(c(types, table[-1])), row.names = row.names)
}

#' @export
as.data.frame.gpp_quadrattest <- function(x, row.names = NULL, optional = FALSE, ...) {
  data.frame(lapply(x[c("observed", "expected", "residuals")], as.vector), row.names = row.names)
}
