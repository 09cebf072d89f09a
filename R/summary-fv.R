# Tables of estimates of a function.

#' A function table
#' @param columns Named list of numeric vectors; the first is the argument.
#' @param name String: the function, as in `"K"`.
#' @param value String: the recommended column.
#' @param shown Character: the columns that `.` stands for in a plot.
#' @param shade `NULL`, or the names of two columns that bound a band.
#' @param units The unit of the argument, or `NULL` if it is not a length.
#' @param alim Two numbers: the range of the argument to plot.
#' @param about Named character: what columns mean, beyond `column_meanings`.
#' @param notes Character: lines to print under the title.
#' @noRd
new_fv <- function(columns, name, value = names(columns)[length(columns)],
                   shown = union(value, rev(setdiff(names(columns)[-1], shade))),
                   shade = NULL, units = NULL, alim = range(columns[[1]]),
                   about = NULL, notes = NULL) {
  structure(as.list(columns),
    row.names = c(NA, -length(columns[[1]])), class = c("gpp_fv", "data.frame"),
    argu = names(columns)[1], fname = name, valu = value, dotnames = shown,
    shade = shade, units = units, alim = alim, about = about, notes = notes,
    format = format_version
  )
}

column_meanings <- c(
  r = "distance", theo = "value for a Poisson process",
  un = "uncorrected estimate", raw = "uncorrected estimate",
  border = "border-corrected estimate", bord.modif = "modified border estimate",
  trans = "translation-corrected estimate", iso = "isotropic-corrected estimate",
  rs = "reduced-sample estimate", km = "Kaplan-Meier estimate",
  han = "Hanisch estimate", cs = "Chiu-Stoyan estimate",
  hazard = "Kaplan-Meier hazard rate", theohaz = "hazard rate of a Poisson process",
  pcf = "estimate from the slope of K", obs = "value for the data",
  mmean = "mean of the simulations", lo = "lower limit", hi = "upper limit"
)

fv_values <- function(x) x[[attr(x, "valu")]]

#' Apply `f` to every column but the argument
#' @param name String: the name of the new function.
#' @noRd
map_fv <- function(x, f, name = attr(x, "fname")) {
  mapped <- c(unclass(x)[1], lapply(unclass(x)[-1], f))
  attributes(mapped) <- attributes(x)
  structure(mapped, fname = name)
}

fv_title <- function(x) paste0(attr(x, "fname"), "(", attr(x, "argu"), ")")

argument_label <- function(x) {
  units <- attr(x, "units")
  known <- !is.null(units) && !is_unitless(units)
  paste0(attr(x, "argu"), if (known) paste0(" (", unit_label(units), ")"))
}

#' @export
print.gpp_fv <- function(x, ...) {
  check_no_dots(...)
  about <- c(attr(x, "about"), column_meanings)[names(x)]
  about[is.na(about)] <- ""
  best <- ifelse(names(x) == attr(x, "valu"), " (recommended)", "")
  writeLines(c(
    paste0(fv_title(x), " at ", counted(nrow(x), "value"), " of ", argument_label(x)),
    attr(x, "notes"), paste0("  ", format(names(x)), "  ", about, best)
  ))
  rows <- if (nrow(x) > 10) round(seq(1, nrow(x), length.out = 5)) else seq_len(nrow(x))
  print(as.data.frame(x)[rows, , drop = FALSE], digits = 4)
  invisible(x)
}

#' @export
as.data.frame.gpp_fv <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_no_dots(...)
  data.frame(c(unclass(x)), row.names = row.names, check.names = FALSE)
}

#' @export
`[.gpp_fv` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part)) {
    return(part)
  }
  if (ncol(part) < 2 || nrow(part) == 0 || names(part)[1] != attr(x, "argu")) {
    return(as.data.frame.gpp_fv(part))
  }
  shown <- intersect(attr(x, "dotnames"), names(part))
  if (length(shown) == 0) shown <- names(part)[-1]
  shade <- attr(x, "shade")
  limits <- clamp(attr(x, "alim"), min(part[[1]]), max(part[[1]]))
  new_fv(c(unclass(part)), attr(x, "fname"),
    value = c(intersect(attr(x, "valu"), names(part)), shown)[1], shown = shown,
    shade = if (all(shade %in% names(part))) shade, units = attr(x, "units"),
    alim = if (diff(limits) > 0) limits else range(part[[1]]),
    about = attr(x, "about"), notes = attr(x, "notes")
  )
}

#' @rdname plot.gpp_fv
#' @param value String: the column to interpolate; by default the recommended one.
#' @export
as.function.gpp_fv <- function(x, ..., value = NULL) {
  check_no_dots(...)
  value <- check_choice(value %||% attr(x, "valu"), names(x)[-1], "value")
  stats::approxfun(x[[1]], x[[value]], na.rm = FALSE)
}
