# Printing, subsetting and editing function tables.
#
# A table inherits from `fv`, so spatstat's methods would take over whenever it is loaded. Each
# one that base R dispatches to has a counterpart here, so that a script means one thing.

#' @export
print.gpp_fv <- function(x, ...) {
  check_no_dots(...)
  about <- column_descriptions(names(x), attr(x, "about"))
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
summary.gpp_fv <- function(object, ...) summary(plain_frame(object), ...)

# data.frame() passes `stringsAsFactors`.
#' @export
as.data.frame.gpp_fv <- function(x, row.names = NULL, optional = FALSE, ...,
                                 stringsAsFactors = FALSE) {
  check_no_dots(...)
  data.frame(c(unclass(x)),
    row.names = row.names, check.names = FALSE, stringsAsFactors = stringsAsFactors
  )
}

#' @export
`[.gpp_fv` <- function(x, ...) {
  part <- plain_frame(x)[...]
  if (!is.data.frame(part)) {
    return(part)
  }
  if (!holds_function(part, attr(x, "argu"))) {
    return(`row.names<-`(part, NULL))
  }
  fv_like(x, c(part), notes = attr(x, "notes"))
}

#' `x` with the columns of `frame`, and labels to match
#' @noRd
edited_fv <- function(x, frame) {
  if (!holds_function(frame, attr(x, "argu"))) {
    return(frame)
  }
  if (!identical(frame[[1]], x[[1]])) attr(x, "alim") <- NULL
  table <- fv_like(x, c(frame), notes = attr(x, "notes"))
  # The parts of a ratio no longer give the new values.
  stale <- c(names(attributes(table)), "shade", "numerator", "denominator")
  for (name in setdiff(names(attributes(x)), stale)) attr(table, name) <- attr(x, name)
  structure(table, class = union(setdiff(class(x), c("rat", "data.frame")), class(table)))
}

#' @export
`[<-.gpp_fv` <- function(x, ..., value) {
  edited_fv(x, `[<-`(plain_frame(x), ..., value = value))
}

#' @export
`[[<-.gpp_fv` <- function(x, ..., value) {
  edited_fv(x, `[[<-`(plain_frame(x), ..., value = value))
}

#' @export
`$<-.gpp_fv` <- function(x, name, value) {
  edited_fv(x, `[[<-`(plain_frame(x), name, value = value))
}

#' @export
`names<-.gpp_fv` <- function(x, value) {
  frame <- stats::setNames(plain_frame(x), value)
  renamed <- function(old) if (!is.null(old)) names(frame)[match(old, names(x))]
  for (role in c("argu", "valu", "dotnames", "shade")) attr(x, role) <- renamed(attr(x, role))
  attr(x, "about") <- stats::setNames(column_descriptions(names(x), attr(x, "about")), names(frame))
  edited_fv(x, frame)
}

#' @rdname eval.fv
#' @param deparse.level As for [cbind()].
#' @export
cbind.gpp_fv <- function(..., deparse.level = 1) {
  parts <- rlang::dots_list(..., .named = deparse.level > 0)
  tabular <- vapply(parts, function(part) length(dim(part)) == 2, NA)
  names(parts)[tabular] <- rlang::names2(list(...))[tabular]
  tables <- vapply(parts, is_fv, NA)
  parts[tables] <- lapply(parts[tables], own_fv)
  side_by_side <- function(parts) {
    frames <- lapply(parts, function(part) if (is_fv(part)) plain_frame(part) else part)
    do.call(data.frame, c(frames, check.names = FALSE))
  }
  first <- parts[[1]]
  if (!tables[1] || !all(vapply(parts[tables], same_argument, NA, first))) {
    return(side_by_side(parts))
  }
  common_units(lapply(parts[tables], attr, "units"))
  rest <- lapply(parts[-1], function(part) if (is_fv(part)) plain_frame(part)[-1] else part)
  columns <- c(side_by_side(c(unname(parts[1]), rest)))
  names(columns) <- make.unique(names(columns))
  added <- names(Filter(is.numeric, columns[-seq_along(first)]))
  attr(first, "dotnames") <- c(attr(first, "dotnames"), added)
  fv_like(first, columns)
}

same_argument <- function(x, y) {
  attr(x, "argu") == attr(y, "argu") && isTRUE(all.equal(x[[1]], y[[1]], tolerance = 1e-12))
}

#' @rdname plot.gpp_fv
#' @param value Character: the columns to interpolate; by default the recommended
#'   one. `"."` is those that are drawn, and `"*"` all. If there are several, the
#'   function takes the name of one as its second argument, `what`.
#' @param extrapolate Flag: beyond the table, give the nearest value in place of `NA`.
#' @export
as.function.gpp_fv <- function(x, ..., value = NULL, extrapolate = FALSE) {
  check_no_dots(...)
  columns <- requested_columns(x, value %||% ".y")
  rule <- if (check_flag(extrapolate)) 2 else 1
  curves <- lapply(unclass(x)[columns], stats::approxfun, x = x[[1]], na.rm = FALSE, rule = rule)
  if (length(curves) == 1) {
    return(curves[[1]])
  }
  usual <- c(intersect(attr(x, "valu"), columns), columns)[1]
  function(v, what = usual) curves[[check_choice(what, columns)]](v)
}

requested_columns <- function(x, value) {
  if (!is.character(value) || length(value) == 0) fail_argument(value, "value", "names of columns")
  unique(unlist(lapply(value, function(name) {
    switch(name,
      .y = attr(x, "valu"), . = drawn_names(x), `*` = names(x)[-1],
      check_choice(name, names(x)[-1], "value")
    )
  })))
}
