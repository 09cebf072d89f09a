# Calculations with function tables.

#' Calculate with summary functions
#'
#' `eval.fv()` evaluates an expression in one or more tables, for each estimate
#' that they share. Arithmetic, and functions such as `sqrt()`, do the same.
#' The argument of the function is left as it is. `with()` evaluates an
#' expression in the columns of one table, and `cbind()` joins tables.
#'
#' Tables with different values of the argument are interpolated linearly, at
#' those of the finest, over the range that all of them cover. `cbind()` does
#' not interpolate: it gives a plain data frame for such tables.
#' `max()`, `min()` and `range()` cover the curves that `plot()` draws.
#'
#' @section With spatstat:
#' A table has the class `fv`, an [envelope()] also `envelope`, and the result
#' of [alltypes()] `fasp`, so spatstat and GET accept them. `x[]` gives the
#' class `fv` to a table stored by gibbspp 0.1.0. Operators take one table from
#' each package.
#'
#' @param expr An expression. In `with()`, `.x` is the argument, `.y` the
#'   recommended estimate, and `.` a matrix of all the curves that `plot()` draws.
#' @param envir,enclos Environment in which to find variables; `envir` may be a list.
#' @param dotonly Flag: leave out the columns that `plot()` does not draw, such
#'   as hazard rates and variances.
#' @param equiv Pairs of names of columns to treat as one, as in `c(cs = "han")`.
#' @param relabel Flag: name the result after the expression.
#' @param data A table.
#' @param fun Flag: return a table. The default is to do so if `expr` uses `.`
#'   and gives a matrix with a row for each value of the argument.
#' @param ... For `cbind()`, tables, data frames or vectors. For `with()`, it must be empty.
#' @return A [table][plot.gpp_fv], or from `with()` the value of `expr`.
#' @inherit plot.gpp_fv references
#' @examples
#' K <- Kest(cells)
#' plot(sqrt(K / pi))
#' plot(with(K, . - theo))
#' with(K, max(abs(iso - trans)))
#' G <- Gest(cells)
#' E <- Fest(cells)
#' plot(eval.fv(G - E, equiv = c(cs = "han")))
#' @export
eval.fv <- function(expr, envir = parent.frame(), dotonly = TRUE, equiv = NULL, relabel = TRUE) {
  expr <- substitute(expr)
  if (is.list(envir)) envir <- list2env(envir, parent = parent.frame())
  if (!is.environment(envir)) fail_argument(envir, "envir", "an environment or a named list")
  tables <- Filter(is_fv, mget(all.vars(expr), envir, inherits = TRUE, ifnotfound = list(NULL)))
  if (length(tables) == 0) fail("No variable in {.code {deparse1(expr)}} is a function table.")
  tables <- lapply(lapply(tables, own_fv), with_equivalents, equiv)
  if (check_flag(dotonly)) tables <- lapply(tables, drawn_columns)
  # Two estimates of one function are told apart by the names of their variables.
  renamed <- if (anyDuplicated(vapply(tables, fv_name, ""))) list() else tables
  name <- if (check_flag(relabel)) calculation_name(expr, renamed) else fv_name(tables[[1]])
  combine_tables(tables, function(values) eval(expr, values, envir), name)
}

drawn_names <- function(x) intersect(names(x), c(attr(x, "dotnames"), attr(x, "shade")))

drawn_columns <- function(x) fv_like(x, unclass(x)[c(attr(x, "argu"), drawn_names(x))])

#' Give the second name of each pair to a column that has the first
#' @noRd
with_equivalents <- function(x, equiv) {
  if (length(equiv) == 0) {
    return(x)
  }
  pairs <- unlist(equiv)
  if (!is.character(pairs) || !rlang::is_named(pairs)) {
    fail_argument(equiv, "equiv", "pairs of names, such as c(cs = \"han\")")
  }
  pairs <- pairs[names(pairs) %in% names(x) & !pairs %in% names(x)]
  names(x)[match(names(pairs), names(x))] <- pairs
  x
}

# Longer names would not fit on an axis.
longest_fv_name <- 60

#' An expression as text, with the name of each table's function in its place
#' @param tables Named list.
#' @noRd
calculation_name <- function(expr, tables) {
  words <- lapply(tables, function(table) as.name(fv_name(table)))
  text <- deparse1(do.call(substitute, list(expr, words)), backtick = FALSE)
  if (nchar(text) > longest_fv_name) {
    return("f")
  }
  is_operation <- is.call(expr) && make.names(deparse1(expr[[1]])) != deparse1(expr[[1]])
  if (is_operation) paste0("(", text, ")") else text
}

#' Calculate with each numeric column that some tables share
#' @param tables List of our tables.
#' @param f Function of a list like `tables`, with one column of each.
#' @noRd
combine_tables <- function(tables, f, name) {
  numeric_names <- function(table) names(Filter(is.numeric, unclass(table)[-1]))
  shared <- Reduce(intersect, lapply(tables, numeric_names))
  if (length(setdiff(shared, "theo")) == 0 && length(tables) > 1) {
    fail(c(
      "The tables have no estimate in common.",
      i = "Use one {.arg correction} for all, or pair columns with {.code eval.fv(equiv = )}."
    ))
  }
  units <- common_units(lapply(tables, attr, "units"))
  at <- common_argument(tables)
  columns <- lapply(stats::setNames(nm = shared), function(column) {
    values <- f(lapply(tables, column_at, column, at))
    if (!(is.numeric(values) || is.logical(values)) || length(values) != length(at)) {
      fail("The calculation must give a number for each row, not {describe(values)}.")
    }
    as.double(values)
  })
  first <- structure(tables[[1]], units = units)
  fv_like(first, c(stats::setNames(list(at), attr(first, "argu")), columns), name)
}

#' The values of the argument in the finest table, within the range of all
#' @noRd
common_argument <- function(tables) {
  if (all(vapply(tables, same_argument, NA, tables[[1]]))) {
    return(tables[[1]][[1]])
  }
  arguments <- unique(vapply(tables, attr, "", "argu"))
  if (length(arguments) > 1) {
    fail("The tables are functions of different arguments: {.field {arguments}}.")
  }
  grids <- lapply(tables, `[[`, 1)
  from <- max(vapply(grids, min, 0))
  to <- min(vapply(grids, max, 0))
  if (!from < to) fail("The tables have no range of {.field {arguments}} in common.")
  inside <- lapply(grids, function(grid) grid[grid >= from & grid <= to])
  inside[[which.max(lengths(inside))]]
}

column_at <- function(table, column, at) {
  if (isTRUE(all.equal(table[[1]], at, tolerance = 1e-12))) {
    return(table[[column]])
  }
  stats::approx(table[[1]], table[[column]], at, na.rm = FALSE)$y
}

#' @export
Ops.gpp_fv <- function(e1, e2) {
  operands <- if (missing(e2)) list(e1 = e1) else list(e1 = e1, e2 = e2)
  tabled <- vapply(operands, is_fv, NA)
  operator <- .Generic
  if (!operator %in% c("+", "-", "*", "/", "^", "%%", "%/%")) {
    operands[tabled] <- lapply(operands[tabled], plain_frame)
    return(do.call(operator, unname(operands)))
  }
  tables <- lapply(operands[tabled], own_fv)
  words <- Map(operand_word, operands, names(operands), nrow(tables[[1]]))
  name <- calculation_name(as.call(c(as.name(operator), unname(words))), tables)
  combine_tables(tables, name = name, function(values) {
    do.call(operator, unname(replace(operands, tabled, values)))
  })
}

#' What stands for an operand in the name of the result
#' @noRd
operand_word <- function(operand, arg, rows) {
  if (is_fv(operand)) {
    return(as.name(arg))
  }
  if (!(is.numeric(operand) || is.logical(operand)) || !length(operand) %in% c(1, rows)) {
    fail("A table combines with a table, one number or {rows} numbers, not {describe(operand)}.")
  }
  if (length(operand) == 1) signif(as.double(operand), 4) else quote(values)
}

#' @export
Math.gpp_fv <- function(x, ...) {
  f <- match.fun(.Generic)
  name <- calculation_name(call(.Generic, quote(x)), list(x = x))
  combine_tables(list(x), function(values) f(values[[1]], ...), name)
}

#' @export
Summary.gpp_fv <- function(..., na.rm = FALSE) {
  operation <- .Generic
  values <- lapply(list(...), function(x) {
    if (is_fv(x)) unlist(unclass(x)[drawn_names(x)], use.names = FALSE) else x
  })
  do.call(operation, c(values, na.rm = na.rm))
}

#' @rdname eval.fv
#' @export
with.gpp_fv <- function(data, expr, ..., fun = NULL, enclos = NULL) {
  check_no_dots(...)
  expr <- substitute(expr)
  dotted <- "." %in% all.vars(expr)
  shorthands <- list(.x = data[[1]], .y = fv_values(data))
  if (dotted) shorthands$. <- do.call(cbind, unclass(data)[drawn_names(data)])
  value <- eval(expr, c(unclass(data), shorthands), enclos %||% parent.frame())
  fits <- (is.numeric(value) || is.logical(value)) && NROW(value) == nrow(data)
  if (!check_flag(fun %||% (dotted && fits && is.matrix(value)), "fun")) {
    return(value)
  }
  if (!fits) fail("{.code {deparse1(expr)}} must give a number for each row, to make a table.")
  columns <- lapply(as.data.frame(value), as.double)
  if (is.null(colnames(value))) names(columns) <- make.unique(rep("y", length(columns)))
  name <- calculation_name(expr, list(. = data, .y = data))
  fv_like(data, c(unclass(data)[1], columns), name)
}
