# Lists of objects, under the classes by which spatstat knows them.

spatial_classes <- c(
  "ppp", "psp", "owin", "im", "tess", "quad", "gpp_quadratcount", "gpp_quadrattest", "gpp_msr",
  "gpp_spatial_function", "quadratcount", "quadrattest", "msr", "funxy", "layered", "lpp", "linnet"
)

#' Whether `x` is a list of separate things, and not one thing that is stored as a list
#' @noRd
is_plain_list <- function(x) {
  is.list(x) && (!is.object(x) || inherits(x, c("list", "listof", "AsIs"))) &&
    !inherits(x, c("hyperframe", "data.frame", spatial_classes))
}

#' The entries of a list, with their names and no other attribute
#' @noRd
bare_list <- function(x) `attributes<-`(unclass(x), list(names = names(x)))

are_all <- function(items, classes) all(vapply(items, inherits, NA, classes))

new_anylist <- function(items, classes = NULL) {
  structure(bare_list(items), class = c("gpp_panels", classes, "anylist", "listof", "list"))
}

new_solist <- function(items, promote = TRUE) {
  special <- if (promote && length(items) > 0) {
    c(if (are_all(items, "ppp")) "ppplist", if (are_all(items, "im")) "imlist")
  }
  new_anylist(items, c(special, "solist"))
}

#' A `solist()` if the items are all spatial, and otherwise an `anylist()`
#' @noRd
new_object_list <- function(items) {
  if (are_all(items, spatial_classes)) new_solist(items) else new_anylist(items)
}

#' A pattern, window or image from spatstat with our class; anything else as it is
#' @noRd
adopted <- function(x) {
  if (inherits(x, c("ppp", "psp", "owin", "im")) && length(class(x)) == 1) as_spatial(x) else x
}

#' Lists of objects
#'
#' `solist()` makes a list of spatial objects, such as patterns, windows, images and tessellations.
#' `anylist()` makes one of any objects, such as summary functions or fitted models. Both print
#' briefly, [plot in panels][panels], and serve as columns of a [hyperframe()]. `solapply()` and
#' `anylapply()` are [lapply()] with such a result.
#'
#' @param ... The objects, perhaps named. For `solapply()` and `anylapply()`, further arguments for
#'   `FUN`. For `as.solist()`, `check`, `promote` or `demote`.
#' @param check `FALSE` to skip the test that the objects are spatial.
#' @param promote `TRUE` to add the class `ppplist` to a list of point patterns, and `imlist` to one
#'   of images.
#' @param demote `TRUE` to get an `anylist`, and not an error, if an object is not spatial.
#' @param .NameBase String: name the objects by this and their numbers, if they have no names.
#' @param x A list, or one spatial object.
#' @param X A list or vector.
#' @param FUN A function.
#' @return A list of class `solist` or `anylist`.
#' @inherit owin references
#' @examples
#' patterns <- solist(cells = cells, redwood = redwood)
#' plot(solapply(patterns, density, sigma = 0.1, dimyx = 32))
#' plot(anylapply(patterns, Lest))
#' @export
solist <- function(..., check = TRUE, promote = TRUE, demote = FALSE, .NameBase = NULL) {
  items <- list(...)
  if (!is.null(.NameBase) && is.null(names(items))) {
    if (!rlang::is_string(.NameBase)) fail_argument(.NameBase, ".NameBase", "one string")
    names(items) <- sprintf("%s %d", .NameBase, seq_along(items))
  }
  checked_solist(items, check, promote, demote)
}

checked_solist <- function(items, check = TRUE, promote = TRUE, demote = FALSE, ...) {
  check_no_dots(...)
  odd <- which(!vapply(items, inherits, NA, spatial_classes))
  if (check_flag(demote) && length(odd) > 0) {
    return(new_anylist(items))
  }
  if (check_flag(check) && length(odd) > 0) {
    fail(c(
      "Entry {odd[1]} is {describe(items[[odd[1]]])}, which is not a spatial object.",
      i = "Use {.fn anylist} or {.fn anylapply}, or give {.code demote = TRUE}."
    ))
  }
  new_solist(items, check_flag(promote))
}

#' @rdname solist
#' @export
as.solist <- function(x, ...) checked_solist(if (is_plain_list(x)) x else list(x), ...)

#' @rdname solist
#' @export
solapply <- function(X, FUN, ..., check = TRUE, promote = TRUE, demote = FALSE) {
  checked_solist(lapply(X, FUN, ...), check, promote, demote)
}

#' @rdname solist
#' @export
anylist <- function(...) new_anylist(list(...))

#' @rdname solist
#' @export
anylapply <- function(X, FUN, ...) new_anylist(lapply(X, FUN, ...))
