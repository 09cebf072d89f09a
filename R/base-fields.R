# Fields that scripts written for spatstat read, and that objects here work out on demand.
#
# A class has a named list of *readers*: functions of the object. Nothing is stored, so objects that
# earlier versions saved have the same fields as new ones.

#' The value of a field, from its reader or else from the list itself
#' @param name String, or any index of `[[`.
#' @param exact Flag, as for `[[`.
#' @noRd
read_field <- function(x, name, readers, exact) {
  reader <- if (is.character(name) && length(name) == 1) readers[[name]]
  if (is.null(reader)) .subset2(x, name, exact = exact) else reader(x)
}

#' Readers that fail, for fields that have no counterpart here
#' @param names Character.
#' @param advice String: the way out, in cli's markup.
#' @noRd
absent_fields <- function(names, advice) {
  lapply(stats::setNames(nm = names), function(name) {
    function(x) {
      fail(c("Unlike spatstat's, this object has no field {.field {name}}.", i = advice), "field")
    }
  })
}
