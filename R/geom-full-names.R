# The full names by which scripts call some of spatstat's methods.
#
# They are plain functions, and are not registered as methods: that would replace spatstat's own.

#' Methods by their full names
#'
#' Scripts written for spatstat often call a method by its full name. Each of these is the function
#' whose name it starts with. They take spatstat's objects too, and change no dispatch: `plot()` of
#' a spatstat pattern still runs spatstat's method.
#'
#' @param x,X,w The object.
#' @param main A title.
#' @param ... Further arguments: see [area()], [as.im()], [nndist()], [rescale()], [plotting] and
#'   [duplicated_points].
#' @return What the function with the short name returns.
#' @inherit owin references
#' @examples
#' area.owin(Window(swedishpines))
#' summary(nndist.ppp(cells))
#' plot.ppp(unique.ppp(cells))
#' @name full_names
NULL

#' @rdname full_names
#' @export area.owin
area.owin <- function(w) area(w)

#' @rdname full_names
#' @export as.im.function
as.im.function <- function(X, ...) as.im(X, ...)

#' @rdname full_names
#' @export nndist.ppp
nndist.ppp <- function(X, ...) nndist(X, ...)

#' @rdname full_names
#' @export rescale.ppp
rescale.ppp <- function(X, ...) rescale(X, ...)

#' @rdname full_names
#' @export unique.ppp
unique.ppp <- function(x, ...) unique.gpp_ppp(check_pattern(x), ...)

#' @rdname full_names
#' @export duplicated.ppp
duplicated.ppp <- function(x, ...) duplicated.gpp_ppp(check_pattern(x), ...)

#' @rdname full_names
#' @export plot.ppp
plot.ppp <- function(x, main = NULL, ...) {
  plot.gpp_ppp(check_pattern(x), main %||% typed_title(substitute(x)), ...)
}

#' @rdname full_names
#' @export plot.owin
plot.owin <- function(x, main = NULL, ...) {
  plot.gpp_owin(as.owin(x), main %||% typed_title(substitute(x)), ...)
}

#' @rdname full_names
#' @export plot.im
plot.im <- function(x, main = NULL, ...) {
  plot.gpp_im(as.im(x), main %||% typed_title(substitute(x)), ...)
}
