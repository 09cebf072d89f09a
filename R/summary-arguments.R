# What the summary functions share: patterns, distances, corrections and types.

#' Patterns in one window, which a built-in summary takes in place of one
#'
#' It then runs them on threads, and returns a list of tables.
#' @param patterns List of patterns.
#' @noRd
new_batch <- function(patterns) structure(unname(patterns), class = "gpp_batch")

#' Apply `f`, which maps a list of patterns to a list, to a pattern or a batch
#' @noRd
over_patterns <- function(X, f) {
  if (inherits(X, "gpp_batch")) {
    return(f(unclass(X)))
  }
  X <- check_pattern(X)
  if (!area(X$window) > 0) fail("The window of {.arg X} has no area.")
  f(list(X))[[1]]
}

#' Apply `f` to the table, or the list of tables, that a summary returned
#' @noRd
over_tables <- function(result, f) {
  if (is.data.frame(result)) f(result) else lapply(result, f)
}

#' Refuse anything in `...` but `zerocor = "best"`
#'
#' spatstat's `envelope()` gives that to every summary. There is no such correction to choose here.
#' @noRd
check_summary_dots <- function(..., zerocor = "best") {
  check_choice(zerocor, c("best", "none"))
  check_no_dots(...)
}

#' The default range of a summary function
#'
#' For `"K"`, a quarter of the shorter side, or the radius that holds 1000
#' points. For `"G"`, that within which all but 1e-5 of Poisson neighbours lie.
#' @param W Window.
#' @param n Count of points.
#' @noRd
default_rmax <- function(W, n, rule = "K") {
  frame <- window_frame(W)
  holding <- function(count) sqrt(count * area(W) / (pi * n))
  switch(rule,
    K = min(shorter_side(frame) / 4, holding(1000)),
    G = min(frame_diameter(frame) / 2, holding(log(1e5)))
  )
}

#' The user's distances, checked, or else 513 from 0 to `rmax`
#' @param r,rmax As in `Kest()`.
#' @inheritParams default_rmax
#' @noRd
distance_grid <- function(W, n, r = NULL, rmax = NULL, rule = "K") {
  r <- plain_length(r, W)
  rmax <- plain_length(rmax, W)
  if (is.null(r)) {
    r <- seq(0, check_positive(rmax %||% default_rmax(W, n, rule), "rmax"), length.out = 513)
  } else if (!is.null(rmax) && !isTRUE(all.equal(r[length(r)], rmax))) {
    # spatstat's envelope() repeats the user's `rmax` beside the distances that it led to.
    fail("Give {.arg r} or {.arg rmax}, not both.")
  }
  sound <- is.numeric(r) && length(r) > 0 && all(is.finite(r), r >= 0, diff(r) > 0)
  if (!sound) fail_argument(r, "r", "increasing distances, none negative or missing")
  if (!is.finite(2 * max(r)^2)) fail("The distances are too large to compute with.")
  as.double(r)
}

# The column that each name of a correction gives.
correction_columns <- c(
  none = "un", un = "un", raw = "un", border = "border", rs = "border",
  bord.modif = "bord.modif", translate = "trans", translation = "trans",
  trans = "trans", isotropic = "iso", Ripley = "iso", ripley = "iso", iso = "iso",
  km = "km", KM = "km", Kaplan = "km", han = "han", Hanisch = "han", cs = "han",
  ChiuStoyan = "han"
)

#' The columns that the user's corrections ask for
#' @param offered Character: entries of `correction_columns`, worst first.
#' @noRd
read_corrections <- function(correction, offered) {
  if (!is.character(correction) || length(correction) == 0) {
    fail_argument(correction, "correction", "one or more strings")
  }
  known <- correction_columns[correction_columns %in% offered]
  known[c("best", "good")] <- offered[length(offered)]
  asked <- vapply(correction, check_choice, "", c(names(known), "all"), "correction")
  if ("all" %in% asked) offered else intersect(offered, known[asked])
}

#' The types of a multitype pattern
#' @noRd
pattern_types <- function(X) {
  if (!is.factor(X$marks)) {
    fail(c(
      "{.arg X} must be a multitype pattern, with a factor of marks.",
      i = "Make types with {.fn cut} or {.fn factor}."
    ))
  }
  if (anyNA(X$marks)) fail("Points {some_of(which(is.na(X$marks)))} have no mark.")
  levels(X$marks)
}

#' Which points a summary measures from, and which to
#' @param kind `"all"`, `"cross"` or `"dot"`.
#' @param i,j Types, or `NULL` for the first and the second.
#' @return Function of a pattern, giving a list of logical vectors `from` and
#'   `to`, and a `suffix` for the name of the summary.
#' @noRd
type_roles <- function(kind = "all", i = NULL, j = NULL) {
  function(X) {
    everyone <- rep(TRUE, X$n)
    if (kind == "all") {
      return(list(from = everyone, to = everyone, suffix = ""))
    }
    types <- pattern_types(X)
    i <- check_type_name(i %||% types[1], types, "i")
    j <- if (kind == "cross") check_type_name(j %||% types[2], types, "j")
    list(
      from = X$marks == i, to = if (is.null(j)) everyone else X$marks == j,
      suffix = paste0("[", i, ", ", j %||% "any", "]")
    )
  }
}

check_type_name <- function(type, types, arg) {
  if (!is.atomic(type) || length(type) != 1 || !as.character(type) %in% types) {
    fail_argument(type, arg, paste("one of the types", toString(dQuote(types, FALSE))))
  }
  as.character(type)
}

finite_or_na <- function(x) replace(x, !is.finite(x), NA)
