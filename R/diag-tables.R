# The steps of a model search as a data frame.

#' @export
as.data.frame.gpp_search <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(x$path, row.names = row.names)
}
