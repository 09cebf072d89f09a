# Lengths that carry a unit of their own: objects of the package units.

#' Lengths with units
#'
#' A length may be given as an object of the package units, such as sf's distances. It is converted
#' to the unit of the pattern or window that it is applied to. If that has no [unitname()], or one
#' that is not listed below, the result is an error: a unit is never just dropped.
#'
#' * An interaction keeps its distances in metres until it meets a pattern, so the same one serves
#'   in any unit. Either all the distances of a component have units, or none has. Its [reach()]
#'   has units too, while a fitted model reports plain numbers in the unit of its pattern.
#' * [owin()], [square()], [disc()] and [ppp()] convert to the unit that they are given. Without
#'   one, the window takes the unit of the lengths.
#' * Elsewhere, arguments such as `r`, `rmax`, `sigma`, `rbord`, `eps` and `radius` are converted.
#'   One that is not a length refuses an object with units.
#'
#' The known units are the nanometre, micrometre or micron, millimetre, centimetre, decimetre,
#' metre, kilometre, inch, foot, US survey foot, yard and mile, their usual symbols, and multiples
#' of them.
#'
#' @references Pebesma, E., Mailund, T. and Hiebert, J. (2016) Measurement units in R. *The R
#'   Journal* 8, 486-494.
#' @examplesIf requireNamespace("units", quietly = TRUE)
#' # The coordinates are in units of 0.1 metres.
#' ppm(swedishpines ~ 1, Strauss(units::set_units(70, "cm")))
#' erosion(Window(swedishpines), units::set_units(1, "m"))
#' @name length_units
NULL

# Each unit's length in metres, then its singular, its plural and any other spellings.
known_lengths <- list(
  list(1e-9, "nanometre", "nanometres", "nm"),
  list(1e-6, "micron", "microns", "micrometre", "micrometres", "um", "\u00b5m", "\u03bcm"),
  list(1e-3, "millimetre", "millimetres", "mm"),
  list(1e-2, "centimetre", "centimetres", "cm"),
  list(1e-1, "decimetre", "decimetres", "dm"),
  list(1, "metre", "metres", "m"),
  list(1e3, "kilometre", "kilometres", "km"),
  list(0.0254, "inch", "inches", "in"),
  list(0.3048, "foot", "feet", "ft"),
  list(1200 / 3937, "US survey foot", "US survey feet"),
  list(0.9144, "yard", "yards", "yd"),
  list(1609.344, "mile", "miles", "mi")
)

has_unit <- function(x) inherits(x, "units")

#' The length in metres of the unit of `where`
#' @param where A unit, or anything that has one.
#' @param arg String: the length that needs it.
#' @noRd
metres_per_unit <- function(where, arg) {
  units <- units_of(where)
  word <- sub("meter", "metre", tolower(units$singular), fixed = TRUE)
  known <- Find(function(unit) word %in% tolower(unit[-1]), known_lengths)
  if (is.null(known)) {
    fail(c(
      "{.arg {arg}} has a unit, but the length of the window's unit, {.val {units$singular}}, is not
       known.",
      i = "Say what it is, as in {.code unitname(X) <- \"metre\"}, or give a plain number."
    ), "units")
  }
  known[[1]] * units$multiplier
}

#' The plain numbers of metres in an object with units
#' @noRd
in_metres <- function(x, arg) {
  need_package("units", "A length with a unit")
  metres <- tryCatch(units::set_units(x, "m", mode = "standard"), error = function(e) {
    fail("{.arg {arg}} must be a length, but is in {.val {units::deparse_unit(x)}}.", "units")
  })
  units::drop_units(metres)
}

# Rounding to the digits that a double holds makes 0.7 metres exactly 7 units of 0.1 metres.
metres_in_unit <- function(metres, where, arg) signif(metres / metres_per_unit(where, arg), 15)

#' Lengths as plain numbers in the unit of `where`; what has no unit is returned as it is
#' @inheritParams metres_per_unit
#' @noRd
plain_length <- function(x, where, arg = deparse1(substitute(x))) {
  if (!has_unit(x)) {
    return(x)
  }
  # Coordinates that are in the unit already keep their last digits.
  if (same_length(metres_per_own_unit(x, arg), metres_per_unit(where, arg))) {
    return(units::drop_units(x))
  }
  metres_in_unit(in_metres(x, arg), where, arg)
}

metres_per_own_unit <- function(x, arg) {
  need_package("units", "A length with a unit")
  in_metres(units::set_units(1, units(x), mode = "standard"), arg)
}

same_length <- function(a, b) abs(a / b - 1) < 1e-12

#' The unit of a new window: `unitname`, or else that of the first of some lengths that has one
#' @param lengths Named list.
#' @noRd
unit_for <- function(unitname, lengths) {
  units <- as_units(unitname)
  measured <- Filter(has_unit, lengths)
  if (!is_unitless(units) || length(measured) == 0) {
    return(units)
  }
  metres <- metres_per_own_unit(measured[[1]], names(measured)[1])
  known <- Find(function(unit) same_length(unit[[1]], metres), known_lengths)
  if (is.null(known)) new_units("metre", "metres", metres) else new_units(known[[2]], known[[3]])
}
