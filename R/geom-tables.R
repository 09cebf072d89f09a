# Lists of patterns or images, and tessellations, as data frames.

#' Tables one below another, after a factor that names the source of each row
#' @param tables List of data frames.
#' @param id String: the name of that factor.
#' @noRd
stack_tables <- function(tables, id) {
  if (length(unique(lapply(tables, names))) > 1) {
    fail("The parts have different columns, so they do not make one table.")
  }
  labels <- as.character(panel_names(tables))
  source <- factor(rep(labels, vapply(tables, nrow, 0L)), unique(labels))
  list2DF(c(stats::setNames(list(source), id), do.call(rbind, unname(tables))))
}

#' @export
as.data.frame.gpp_panels <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(stack_tables(lapply(x, as.data.frame), "panel"), row.names = row.names)
}

#' The vertices of a window, with the number of each one's ring
#' @noRd
ring_table <- function(W) {
  table <- as.data.frame(W)
  data.frame(x = table$x, y = table$y, ring = table$id %||% rep(1L, nrow(table)))
}

#' @export
as.data.frame.gpp_tess <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(stack_tables(lapply(x$tiles, ring_table), "tile"), row.names = row.names)
}
