# Argument checks. Each returns its argument or fails with its name.

#' Fail, saying what an argument should have been
#' @param x The value received.
#' @param arg,wanted Strings.
#' @noRd
fail_argument <- function(x, arg, wanted) {
  fail("{.arg {arg}} must be {wanted}, not {describe(x)}.")
}

#' One number in `[min, max]`; `above` excludes `min`
#' @param min,max Numbers.
#' @param above,whole,finite Flags.
#' @noRd
check_number <- function(x, min = -Inf, max = Inf, above = FALSE,
                         whole = FALSE, finite = TRUE,
                         arg = deparse1(substitute(x))) {
  refuse_unit(x, arg)
  ok <- is.numeric(x) && length(x) == 1 && !is.na(x) && all(
    is.finite(x) | !finite, x >= min, x <= max, x > min | !above,
    x == round(x) | !whole
  )
  if (!ok) {
    fail_argument(x, arg, number_wanted(min, max, above, whole))
  }
  as.numeric(x)
}

#' Refuse an object of the package units, whose unit would be lost
#' @noRd
refuse_unit <- function(x, arg) {
  if (inherits(x, "units")) {
    fail(c(
      "{.arg {arg}} must be plain, with no unit.",
      i = "If it is a length, give it as a number in the unit of the coordinates."
    ), "units")
  }
}

number_wanted <- function(min, max, above, whole) {
  bounds <- c(
    if (min > -Inf) paste(if (above) "above" else "at least", format(min)),
    if (max < Inf) paste("at most", format(max))
  )
  kind <- if (whole) "one whole number" else "one number"
  trimws(paste(kind, paste(bounds, collapse = " and ")))
}

check_positive <- function(x, arg = deparse1(substitute(x))) {
  check_number(x, min = 0, above = TRUE, arg = arg)
}

check_count <- function(x, min = 1, arg = deparse1(substitute(x))) {
  check_number(x, min = min, whole = TRUE, arg = arg)
}

check_flag <- function(x, arg = deparse1(substitute(x))) {
  if (!isTRUE(x) && !isFALSE(x)) {
    fail_argument(x, arg, "TRUE or FALSE")
  }
  x
}

#' One of `choices`, or an unambiguous start of one
#'
#' The whole of `choices`, as in a default argument, gives the first.
#' @param choices Character.
#' @noRd
check_choice <- function(x, choices, arg = deparse1(substitute(x))) {
  if (identical(x, choices)) {
    return(choices[1])
  }
  found <- if (is.character(x) && length(x) == 1) pmatch(x, choices) else NA
  if (is.na(found)) {
    fail_argument(x, arg, paste("one of", toString(dQuote(choices, FALSE))))
  }
  choices[found]
}

#' An argument that has two names; it is `NULL` under any that was not used
#' @param name,other_name Strings.
#' @noRd
either_of <- function(value, other, name, other_name) {
  if (!is.null(value) && !is.null(other)) {
    fail("Give {.arg {name}} or {.arg {other_name}}, not both.")
  }
  value %||% other
}

#' The unnamed first of `...`, if there is one; anything else there is refused
#' @noRd
only_unnamed <- function(...) {
  dots <- list(...)
  has_first <- length(dots) > 0 && rlang::names2(dots)[1] == ""
  do.call(check_no_dots, if (has_first) dots[-1] else dots, quote = TRUE)
  if (has_first) dots[[1]]
}

#' Refuse anything in `...`
#' @noRd
check_no_dots <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  given <- ...names() %||% character(...length())
  given[is.na(given) | given == ""] <- "(unnamed)"
  fail("Unknown argument{?s}: {.arg {given}}.", "unknown_argument")
}

#' Refuse list entries other than `allowed`
#' @param x List.
#' @param allowed Character.
#' @noRd
check_entries <- function(x, allowed, arg = deparse1(substitute(x))) {
  if (!is.list(x)) {
    fail_argument(x, arg, "a list")
  }
  unknown <- setdiff(rlang::names2(x), allowed)
  unknown[unknown == ""] <- "(unnamed)"
  if (length(unknown) > 0) {
    fail(c(
      "Unknown in {.arg {arg}}: {.field {unknown}}.",
      i = if (length(allowed) > 0) "It takes {.field {allowed}}."
    ), "unknown_argument")
  }
  x
}

# Defaults of the options gibbspp.max_<name>; see ?gibbspp_options.
default_limits <- c(
  pixels = 1e8, points = 5e7, nodes = 4e7, matrix = 4e8, sweeps = 2e4,
  history = 2e7, lifetimes = 5000, bytes = 4e9
)

limit <- function(name) {
  option <- paste0("gibbspp.max_", name)
  check_number(getOption(option, default_limits[[name]]),
    min = 1, finite = FALSE, arg = option
  )
}

#' Refuse a request before it takes the memory
#' @param size Number asked for.
#' @param name String: a name in `default_limits`.
#' @param what String: what is being counted, in the plural.
#' @noRd
check_limit <- function(size, name, what = name) {
  if (is.na(size) || size > limit(name)) {
    fail(c(
      "This needs {format(size, digits = 3)} {what}, above the limit of
       {format(limit(name))}.",
      i = "If that is meant, raise {.code options(gibbspp.max_{name})}."
    ), "limit")
  }
  invisible(size)
}

#' Refuse work that would take too much memory
#' @param what String: the subject of the message.
#' @param advice Character.
#' @noRd
check_bytes <- function(bytes, what, advice) {
  if (bytes > limit("bytes")) {
    fail(c(
      "{what} would take about {in_bytes(bytes)}, above the limit of {in_bytes(limit('bytes'))}.",
      stats::setNames(advice, rep("i", length(advice))),
      i = "If that is meant, raise {.code options(gibbspp.max_bytes)}."
    ), "limit")
  }
}

in_bytes <- function(bytes) format(structure(bytes, class = "object_size"), "auto", standard = "SI")

#' Call `draw` with `defaults`, which the user's `...` may replace
#' @noRd
draw_with <- function(draw, defaults, ...) {
  given <- list(...)
  do.call(draw, c(defaults[!names(defaults) %in% names(given)], given))
}
