#' Quadrature schemes for the Berman-Turner device
#'
#' A scheme replaces the integral in the pseudolikelihood by
#' \eqn{\sum_j w_j \lambda(u_j, x)}, over the data and some dummy points.
#' [ppm()] needs one only to reproduce a classical fit, or when covariates are
#' known at just some locations. Its default integration is more accurate.
#'
#' Counting weights share the area of each cell of a grid among the points in
#' it; a cell with no point gives its area to the nearest. Dirichlet weights are
#' the areas of the points' tiles. In a multitype scheme every location occurs
#' with every type.
#'
#' @param data Point pattern, unmarked or multitype.
#' @param dummy Point pattern or list of `x` and `y`. By default, one point in
#'   each cell of an `nd` grid that meets the window.
#' @param nd One or two whole numbers: the columns and rows of that grid.
#' @param method `"grid"` for counting weights, or `"dirichlet"`.
#' @param ntile One or two whole numbers: the grid for counting weights. By
#'   default `nd`, or about one cell for each dummy point.
#' @param Q Quadrature scheme.
#' @return `quadscheme()` gives a list of `data`, `dummy` and the weights `w`.
#'   `union.quad()` gives all its points as one pattern, the data first: the
#'   order of `w` and of the rows of a covariate table.
#' @references Berman, M. and Turner, T. R. (1992) Approximating point process
#'   likelihoods with GLIM. *Applied Statistics* 41, 31-38.
#' @examples
#' Q <- quadscheme(swedishpines, nd = 50)
#' Q
#' ppm(Q, ~east, covariates = data.frame(east = union.quad(Q)$x))
#' @export
quadscheme <- function(data, dummy = NULL, nd = NULL,
                       method = c("grid", "dirichlet"), ntile = NULL) {
  data <- check_pattern(data)
  method <- check_choice(method, c("grid", "dirichlet"))
  types <- quad_types(data)
  if (!is.null(dummy) && !is.null(nd)) {
    fail("Give {.arg dummy} or {.arg nd}, not both.")
  }
  if (method == "dirichlet" && !is.null(ntile)) {
    fail("{.arg ntile} applies only to counting weights.")
  }
  W <- data$window
  if (is.null(dummy)) {
    nd <- check_grid(nd %||% max(32, ceiling(2 * sqrt(data$n))), types, "nd")
    dummy <- grid_nodes(W, nd[1], nd[2])
  } else {
    dummy <- unmark(as.ppp(dummy, W))
  }
  all <- new_ppp(c(data$x, dummy$x), c(data$y, dummy$y), W)
  w <- if (method == "dirichlet") {
    dirichletAreas(all)
  } else {
    ntile <- ntile %||% nd %||% max(1, floor(sqrt(length(dummy$x))))
    counting_weights(all, check_grid(ntile, NULL, "ntile"))
  }
  new_quad(data, all, w, types)
}

quad_types <- function(data) {
  if (!is.null(data$marks) && !is.factor(data$marks)) {
    fail(c(
      "A quadrature scheme takes only marks that are a factor of types.",
      i = "Without a scheme, {.fn ppm} integrates over numeric marks itself."
    ))
  }
  levels(data$marks)
}

check_grid <- function(size, types, arg) {
  size <- check_one_or_two(size, check_count, arg)
  check_limit(prod(size) * max(1, length(types)), "nodes", "quadrature points")
  size
}

counting_weights <- function(points, size) {
  W <- points$window
  frame <- window_frame(W)
  boxes <- even_boxes(frame, size[1], size[2])
  areas <- cpp_box_areas(window_edges(W), boxes)
  cell <- counting_cells(points, size)
  count <- tabulate(cell, length(areas))
  w <- areas[cell] / count[cell]
  empty <- which(count == 0 & areas > 0)
  if (length(empty) > 0 && points$n > 0) {
    middle <- function(a, b) (a[empty] + b[empty]) / 2
    nearest <- nearest_in(points, list(
      x = middle(boxes$x0, boxes$x1), y = middle(boxes$y0, boxes$y1)
    ))$which
    gained <- rowsum(areas[empty], as.vector(nearest))
    heirs <- as.integer(rownames(gained))
    w[heirs] <- w[heirs] + gained
  }
  w
}

#' The cell of a grid that holds each point; one on the line between two belongs to the lower
#' @noRd
counting_cells <- function(points, size) {
  frame <- window_frame(points$window)
  index <- function(at, range, n) {
    clamp(ceiling((at - range[1]) / diff(range) * n - 1e-9), 1, n)
  }
  index(points$x, frame[1:2], size[1]) + size[1] * (index(points$y, frame[3:4], size[2]) - 1)
}

new_quad <- function(data, all, w, types) {
  index <- rep(seq_len(all$n), max(1, length(types)))
  type <- if (!is.null(types)) factor(rep(types, each = all$n), types)
  is_data <- index <= data$n
  if (!is.null(types)) is_data <- is_data & type == data$marks[index]
  index <- index[!is_data]
  dummy <- new_ppp(all$x[index], all$y[index], data$window, type[!is_data])
  quad_of(data, dummy, c(w[seq_len(data$n)], w[index]))
}

quad_of <- function(data, dummy, w) {
  structure(
    list(data = data, dummy = dummy, w = w, param = NULL, format = format_version),
    class = c("gpp_quad", "quad")
  )
}

check_quad <- function(Q, arg = deparse1(substitute(Q))) {
  if (is_logistic_quad(Q)) {
    return(check_logistic_quad(Q))
  }
  if (!inherits(Q, "quad")) {
    fail_argument(Q, arg, "a quadrature scheme from quadscheme()")
  }
  Q <- quad_of(check_pattern(Q$data), check_pattern(Q$dummy), as.vector(Q$w))
  quad_types(Q$data)
  if (length(Q$w) != Q$data$n + Q$dummy$n || !all(is.finite(Q$w) & Q$w >= 0)) {
    fail("{.arg {arg}} must have a weight of at least 0 for each of its points.")
  }
  Q
}

#' @rdname quadscheme
#' @export
union.quad <- function(Q) {
  Q <- check_quad(Q)
  marks <- if (!is.null(Q$data$marks)) c(Q$data$marks, Q$dummy$marks)
  new_ppp(c(Q$data$x, Q$dummy$x), c(Q$data$y, Q$dummy$y), Q$data$window, marks)
}

#' @export
print.gpp_quad <- function(x, ...) {
  check_no_dots(...)
  writeLines(sprintf(
    "%s scheme: %s, %s, total weight %s", if (is_logistic_quad(x)) "Logistic" else "Quadrature",
    counted(x$data$n, "data point"), counted(x$dummy$n, "dummy point"),
    figures(sum(x$w))
  ))
  invisible(x)
}

#' @export
plot.gpp_quad <- function(x, main = NULL, ...) {
  plot(x$data, main = main %||% typed_title(substitute(x)), ...)
  graphics::points(x$dummy$x, x$dummy$y, pch = ".", col = "grey50")
  invisible(x)
}

#' @export
as.data.frame.gpp_quad <- function(x, row.names = NULL, optional = FALSE, ...) {
  table <- as.data.frame(union.quad(x), row.names, optional, ...)
  cbind(table, w = x$w, is_data = seq_along(x$w) <= x$data$n)
}

#' The same model, domain and dummy points, for another pattern in the window
#' @noRd
spec_with_data <- function(spec, X, nd = NULL) {
  if (is_logistic_quad(spec$quad)) {
    spec$quad <- logistic_quad(X, spec$quad$dummy, spec$quad$param)
  } else if (!is.null(spec$quad)) {
    dummy <- if (is.null(nd)) distinct_dummies(spec$quad)
    spec$quad <- quadscheme(X, dummy, nd)
  }
  spec$X <- X
  spec$used <- in_domain(spec, X)
  spec
}

distinct_dummies <- function(quad) {
  place <- function(X) complex(real = X$x, imaginary = X$y)
  at <- setdiff(place(quad$dummy), place(quad$data))
  list(x = Re(at), y = Im(at))
}
