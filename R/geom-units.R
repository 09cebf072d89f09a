# Units of length and coordinate reference systems.

new_units <- function(singular = "unit", plural = "units", multiplier = 1) {
  structure(
    list(singular = singular, plural = plural, multiplier = multiplier),
    class = "unitname"
  )
}

#' Read any of the ways to give a unit
#' @param value `NULL`, one or two strings, or a list of those and a number.
#' @noRd
as_units <- function(value) {
  if (is.null(value)) {
    return(new_units())
  }
  parts <- as.list(unclass(value))
  words <- utils::head(parts, 2)
  if (!length(parts) %in% 1:3 || !all(vapply(words, rlang::is_string, NA))) {
    fail_argument(value, "unitname", "one or two strings, or a list such as
      list(\"metre\", \"metres\", 0.1)")
  }
  multiplier <- if (length(parts) == 3) parts[[3]] else 1
  new_units(words[[1]], words[[length(words)]], check_positive(multiplier))
}

units_of <- function(x) {
  if (is.null(x) || inherits(x, "unitname")) {
    return(as_units(x))
  }
  holder <- if (inherits(x, c("owin", "im"))) x else as.owin(x)
  as_units(holder[["units"]])
}

is_unitless <- function(units) units$singular == "unit"

#' The unit of length
#'
#' The unit labels printed output and plots. Setting it leaves the coordinates
#' as they are; [rescale()] converts them. Objects with different units cannot
#' be combined, but one with no unit takes that of the other.
#'
#' @param x A window, point pattern, segment pattern or image.
#' @param value A string; two strings, the singular and the plural; a list of
#'   those and a number, for a multiple of the unit; or `NULL` for no unit.
#' @return `unitname()` gives a list of `singular`, `plural` and `multiplier`.
#' @inherit owin references
#' @examples
#' unitname(swedishpines)
#' W <- square(20)
#' unitname(W) <- c("foot", "feet")
#' W
#' @export
unitname <- function(x) {
  structure(units_of(x), class = c("gpp_unitname", "unitname"))
}

#' @rdname unitname
#' @export
`unitname<-` <- function(x, value) {
  x <- as_spatial(x)
  if (inherits(x, c("owin", "im"))) {
    x$units <- as_units(value)
  } else {
    x$window$units <- as_units(value)
  }
  x
}

#' @export
print.gpp_unitname <- function(x, ...) {
  check_no_dots(...)
  cat(unit_label(x), "\n", sep = "")
  invisible(x)
}

#' Name a unit of length or area, as in "square metres"
#' @param x A unit, or anything that has one.
#' @param power 1 or 2.
#' @param plural Flag.
#' @noRd
unit_label <- function(x, power = 1, plural = TRUE) {
  units <- units_of(x)
  word <- if (plural) units$plural else units$singular
  if (units$multiplier != 1) {
    word <- paste(
      if (plural) "units" else "unit", "of",
      format(units$multiplier, digits = 6), units$plural
    )
  }
  if (power == 2) paste("square", word) else word
}

same_units <- function(a, b) {
  spellings <- function(units) {
    words <- sub("met(er|re)s?$", "m", tolower(c(units$singular, units$plural)))
    words <- sub("^(microm|microns?|[\u00b5\u03bc]m)$", "um", words)
    sub("^(k)ilom$|^(c)entim$|^(m)illim$", "\\1\\2\\3m", words)
  }
  any(spellings(a) %in% spellings(b)) &&
    abs(a$multiplier / b$multiplier - 1) < 1e-9
}

#' The unit and projection that several objects share
#' @param ... Windows or images.
#' @return List of `units` and `crs`, or an error if they disagree.
#' @noRd
common_space <- function(...) {
  crs <- common_crs(list(...))
  list(units = common_units(list(...)), crs = crs)
}

#' @param objects List of windows or images.
#' @noRd
common_units <- function(objects) {
  known <- Filter(Negate(is_unitless), lapply(objects, units_of))
  for (other in known[-1]) {
    if (!same_units(known[[1]], other)) {
      fail(c(
        "The units of length differ: {unit_label(known[[1]])} and
         {unit_label(other)}.",
        i = "Convert with {.fn rescale}, or relabel with {.fn unitname<-}."
      ), "units")
    }
  }
  c(known, list(new_units()))[[1]]
}

#' Give a window or image the unit and projection of `space`
#' @param space A window, an image, or a result of `common_space()`.
#' @noRd
in_space <- function(x, space) {
  x$units <- as_units(space[["units"]])
  x$crs <- space[["crs"]]
  x
}
