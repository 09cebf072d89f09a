# Tables of estimates of a function. They have the attributes of spatstat's class `fv`.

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
  labels <- fv_labels(names(columns), name, about)
  structure(as.list(columns),
    row.names = c(NA, -length(columns[[1]])), class = c("gpp_fv", "fv", "data.frame"),
    argu = names(columns)[1], fname = labels$fname, valu = value, dotnames = union(shown, shade),
    shade = shade, units = units %||% new_units(), alim = alim, about = about, notes = notes,
    ylab = labels$ylab, yexp = labels$ylab, fmla = labels$fmla, labl = labels$labl,
    desc = labels$desc, format = format_version
  )
}

#' The labels that the class `fv` requires
#'
#' spatstat parses them as R code, and puts the function's name in place of `%s`.
#' @param columns Character: the names of the columns.
#' @noRd
fv_labels <- function(columns, name, about) {
  argument <- as_code(columns[1])
  subscripts <- gsub("%", "", as_code(columns[-1]), fixed = TRUE)
  name <- without_ticks(name)
  list(
    fname = as_code(name), ylab = call(name, as.name(columns[1])), fmla = paste(". ~", argument),
    labl = c(argument, paste0("%s[", subscripts, "](", gsub("%", "", argument, fixed = TRUE), ")")),
    desc = gsub("%", " percent", column_descriptions(columns, about), fixed = TRUE)
  )
}

as_code <- function(names) {
  odd <- make.names(names) != names
  replace(names, odd, encodeString(names[odd], quote = "`"))
}

without_ticks <- function(code) gsub("`", "", code, fixed = TRUE)

column_descriptions <- function(columns, about) {
  known <- unname(c(about, column_meanings)[columns])
  replace(known, is.na(known), "")
}

#' The name of the function, as in `"K[a, b]"`
#'
#' spatstat keeps a subscript apart from the name, as in `c("K", "list(a,b)")`.
#' @noRd
fv_name <- function(x) {
  parts <- without_ticks(attr(x, "fname") %||% "f")
  if (length(parts) == 1) {
    return(parts)
  }
  paste0(parts[1], "[", sub("^list[(](.*)[)]$", "\\1", parts[2]), "]")
}

#' A table with the labels of `x`, but other columns
#'
#' What belongs to the old numbers, such as a p-value, is left behind.
#' @param columns Named list; the first is the argument.
#' @noRd
fv_like <- function(x, columns, name = fv_name(x), notes = NULL) {
  present <- names(columns)[-1]
  shown <- intersect(attr(x, "dotnames"), present)
  if (length(shown) == 0) shown <- present
  shade <- attr(x, "shade")
  span <- range(columns[[1]], na.rm = TRUE)
  limits <- clamp(attr(x, "alim") %||% span, span[1], span[2])
  new_fv(columns, name,
    value = c(intersect(attr(x, "valu"), present), shown)[1], shown = shown,
    shade = if (all(shade %in% present)) shade, units = attr(x, "units"),
    alim = if (isTRUE(diff(limits) > 0)) limits else span, about = attr(x, "about"), notes = notes
  )
}

is_fv <- function(x) inherits(x, c("gpp_fv", "fv"))

#' One of our tables, or a copy of one of spatstat's
#' @noRd
own_fv <- function(x) {
  if (inherits(x, "gpp_fv")) {
    return(x)
  }
  meanings <- gsub("%s", fv_title(x), attr(x, "desc"), fixed = TRUE)
  if (length(meanings) == length(x)) attr(x, "about") <- stats::setNames(meanings, names(x))
  fv_like(x, unclass(x)[union(attr(x, "argu"), names(x))])
}

#' The columns as a data frame, on which no method for tables acts
#' @noRd
plain_frame <- function(x) {
  structure(c(unclass(x)), row.names = .row_names_info(x, 0L), class = "data.frame")
}

#' Whether a data frame can be a table of the argument `argu`
#' @noRd
holds_function <- function(frame, argu) {
  labels <- rlang::names2(frame)
  length(frame) > 1 && identical(labels[1], argu) && all(nzchar(labels)) &&
    is.numeric(frame[[1]]) && any(is.finite(frame[[1]]))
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
map_fv <- function(x, f, name = fv_name(x)) {
  fv_like(x, c(unclass(x)[1], lapply(unclass(x)[-1], f)), name)
}

fv_title <- function(x) paste0(fv_name(x), "(", attr(x, "argu"), ")")

argument_label <- function(x) {
  units <- attr(x, "units")
  known <- !is.null(units) && !is_unitless(units)
  paste0(attr(x, "argu"), if (known) paste0(" (", unit_label(units), ")"))
}
