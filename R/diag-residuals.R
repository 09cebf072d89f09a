# The residual measure.

#' Residuals of a fitted model
#'
#' The residual of a function \eqn{h} is the signed measure
#' \deqn{R(B) = \sum_{x_i \in B} h(x_i, x \setminus x_i) - \int_B h(u, x) \lambda(u, x) \, du,}
#' whose mean is zero under the true model. Raw residuals have \eqn{h = 1},
#' Pearson's \eqn{1 / \sqrt\lambda} and inverse residuals \eqn{1 / \lambda}, with
#' \eqn{h = 0} where \eqn{\lambda = 0}. Score residuals have a column for each
#' coefficient, whose \eqn{h} is that column of the design.
#'
#' The measure covers just what the fit sums and integrates over: not the
#' border, nor places where a covariate is `NA`. Integrals are refined until
#' their error is below `tol` times the root of \eqn{\int h^2 \lambda}, the
#' residual's standard deviation to first order. A fit to a quadrature scheme
#' uses that scheme.
#'
#' `integral.msr()` gives \eqn{R(B)}, integrating afresh over \eqn{B}.
#' `Smooth.msr()` gives the smoothed residual field
#' \eqn{\int k(u - v) R(dv) / \int k(u - v) dv}, with a Gaussian kernel \eqn{k}.
#' Both add over the marks. For smoothing and for `as.data.frame()` the
#' continuous part is gathered into 256 by 256 cells.
#'
#' @param object Fitted model.
#' @param type `"raw"`, `"pearson"`, `"inverse"` or `"score"`.
#' @param ... For `plot()`, passed to the plot of each image. Otherwise it must
#'   be empty.
#' @param new.coef Coefficients to use in place of the fitted ones.
#' @param tol Positive number: the integration error allowed; by default the fit's.
#' @param x,f,X Result of `residuals()`.
#' @param domain Window \eqn{B}; by default everything.
#' @param sigma Number: the standard deviation of the kernel. The default is a
#'   tenth of the frame's shorter side.
#' @param dimyx One or two whole numbers: the rows and columns of pixels.
#' @param main Title.
#' @param row.names,optional As for [as.data.frame()].
#' @return `residuals()` gives a measure. `plot()` shows its atoms as circles on
#'   an image of its density. `as.data.frame()` has the columns `x`, `y`, any
#'   `marks`, `atom` and the masses; cells have a mark only if it is a type.
#'   `Smooth.msr()` gives an image, or a list of them for score residuals.
#' @references Moller, J. and Waagepetersen, R. P. (2007) Modern statistics for
#'   spatial point processes. *Scandinavian Journal of Statistics* 34, 643-684,
#'   section 6.1.
#'
#'   Baddeley, A., Turner, R., Moller, J. and Hazelton, M. (2005) Residual
#'   analysis for spatial point processes. *Journal of the Royal Statistical
#'   Society B* 67, 617-666.
#' @examples
#' res <- residuals(ppm(swedishpines ~ 1, Strauss(7)))
#' res
#' integral.msr(res, square(50))
#' plot(res)
#' plot(Smooth.msr(res, sigma = 10))
#' @importFrom stats residuals
#' @export
residuals.gpp_ppm <- function(object, type = "raw", ..., new.coef = NULL, tol = NULL) {
  check_no_dots(...)
  type <- check_residual_type(type, "score")
  open <- open_fit(with_new_coef(check_fit(object), new.coef), tol, designs = type == "score")
  cells <- 256^2 * max(1, length(open$spec$setting$types))
  sums <- integrate_residuals(open, type, extra = function(nodes, values) {
    at <- nodes$sites
    moments <- nodes$weight * cbind(1 + 0 * at$x, at$x, at$y)
    list(cells = group_sums(cbind(moments, values), residual_cell(open$spec, at), cells))
  })
  full <- which(sums$cells[, 1] > 0)
  centre <- function(k) sums$cells[full, k] / sums$cells[full, 1]
  atoms <- residual_function(open$spec, open$data, type)
  structure(list(
    fit = open$fit, type = type, tol = open$tol, error = sums$worst,
    atoms = list(sites = open$data$sites, values = atoms),
    cells = list(
      sites = list(x = centre(2), y = centre(3), mark = (full - 1) %/% 256^2),
      values = -sums$cells[full, -(1:3), drop = FALSE]
    ),
    format = format_version
  ), class = "gpp_msr")
}

check_residual_type <- function(type, more = NULL) {
  if (rlang::is_string(type)) type <- sub("^P", "p", type)
  check_choice(type, c("raw", "pearson", "inverse", more))
}

residual_cell <- function(spec, sites) {
  frame <- window_frame(spec$domain)
  index <- function(at, range) clamp(floor((at - range[1]) / diff(range) * 256), 0, 255)
  type <- if (is.null(spec$setting$types)) 0 else sites$mark
  1 + index(sites$x, frame[1:2]) + 256 * index(sites$y, frame[3:4]) + 256^2 * type
}

#' The function h at some nodes, as a matrix with named columns
#' @param nodes List of `lambda` and the design `x`.
#' @noRd
residual_function <- function(spec, nodes, type) {
  if (type == "score") {
    map <- user_map(spec)
    square <- map[, is_reported(spec), drop = FALSE]
    known <- diag(square) != 0 | rowSums(square != 0) > 0
    back <- 0 * square
    if (any(known)) back[known, known] <- solve(square[known, known], tol = 0)
    h <- nodes$x[, is_reported(spec), drop = FALSE] %*% back
    return(structure(h, dimnames = list(NULL, rownames(map))))
  }
  power <- c(raw = 0, pearson = -0.5, inverse = -1)[[type]]
  # Below this, the square of 1 / lambda would overflow.
  h <- replace(nodes$lambda^power, power < 0 & nodes$lambda < 1e-150, 0)
  matrix(h, ncol = 1, dimnames = list(NULL, type))
}

#' The integral of h against the intensity, in `first`
#' @param extra Function of a batch and its masses, giving more arrays to add up.
#' @noRd
integrate_residuals <- function(open, type, within = NULL, extra = function(nodes, values) NULL) {
  reduce <- function(nodes) {
    h <- residual_function(open$spec, nodes, type)
    values <- nodes$mass * h
    c(
      list(first = group_sums(values, nodes$group, nodes$groups), second = colSums(values * h)),
      extra(nodes, values)
    )
  }
  integrate_domain(open, reduce, function(sums) per_sd(sums$errors, sqrt(sums$second)), within)
}

check_measure <- function(x, arg = deparse1(substitute(x))) {
  if (!inherits(x, "gpp_msr")) fail_argument(x, arg, "the residuals of a fitted model")
  check_format(x)
}

#' @rdname residuals.gpp_ppm
#' @export
integral.msr <- function(f, domain = NULL) {
  atoms <- check_measure(f)$atoms
  if (is.null(domain)) {
    return(colSums(atoms$values) + colSums(f$cells$values))
  }
  domain <- as.owin(domain)
  inside <- window_covers(domain, atoms$sites$x, atoms$sites$y)
  total <- colSums(atoms$values[inside, , drop = FALSE])
  if (is_empty_window(intersect.owin(f$fit$spec$domain, domain))) {
    return(total)
  }
  open <- open_fit(f$fit, f$tol, designs = f$type == "score")
  total - integrate_residuals(open, f$type, domain)$first
}

#' @rdname residuals.gpp_ppm
#' @export
Smooth.msr <- function(X, sigma = NULL, dimyx = NULL) {
  W <- check_measure(X)$fit$spec$domain
  sigma <- residual_bandwidth(X$fit, sigma)
  sites <- join_sites(X$atoms$sites, X$cells$sites)
  values <- rbind(X$atoms$values, X$cells$values)
  images <- lapply(seq_len(ncol(values)), function(k) {
    structure(smooth_points(sites, values[, k], W, sigma, dimyx = dimyx), sigma = sigma)
  })
  if (X$type == "score") new_panels(stats::setNames(images, colnames(values))) else images[[1]]
}

residual_bandwidth <- function(fit, sigma) {
  check_positive(sigma %||% (shorter_side(window_frame(fit$window)) / 10), "sigma")
}

residual_title <- function(type) {
  paste0(toupper(substr(type, 1, 1)), substring(type, 2), " residuals")
}

#' @export
print.gpp_msr <- function(x, ...) {
  check_no_dots(...)
  writeLines(sprintf(
    "%s: %s, less a density over an area of %s", residual_title(x$type),
    counted(nrow(x$atoms$values), "atom"), figures(area(x$fit$spec$domain))
  ))
  print(cbind(
    atoms = colSums(x$atoms$values), density = colSums(x$cells$values), total = integral.msr(x)
  ), digits = 4)
  invisible(x)
}

#' @rdname residuals.gpp_ppm
#' @export
as.data.frame.gpp_msr <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_no_dots(...)
  setting <- x$fit$spec$setting
  sites <- join_sites(x$atoms$sites, x$cells$sites)
  atom <- seq_along(sites$x) <= nrow(x$atoms$values)
  if (!is.null(setting$mark_range)) sites$mark[!atom] <- NA
  columns <- sites[c("x", "y")]
  columns$marks <- site_marks(sites, setting)
  values <- rbind(x$atoms$values, x$cells$values)
  if (x$type == "score") colnames(values) <- paste0("score.", colnames(values))
  data.frame(columns, atom = atom, values, row.names = row.names, check.names = FALSE)
}

#' The density of the measure, added over marks: an image for each column
#' @noRd
measure_density <- function(x) {
  spec <- x$fit$spec
  grid <- natural_grid(spec$domain, 192)
  at <- list(x = grid$x[grid$inside], y = grid$y[grid$inside])
  if (length(spec$trend$table) > 0) {
    # Tabled covariates are known only at the points of the scheme.
    sigma <- sqrt(area(spec$domain) / length(x$cells$sites$x))
    values <- apply(x$cells$values, 2, smooth_at, points = x$cells$sites, W = spec$domain,
      sigma = sigma, at = at
    )
  } else {
    marks <- mark_nodes(spec$setting, 8)
    rows <- site_rows(spec, spec_scene(spec), cross_sites(at, marks))
    rows$lambda <- row_intensity(rows, x$fit$theta)
    if (x$type == "score") rows <- dense_rows(rows)
    share <- if (is.null(spec$setting$mark_range)) 1 else 1 / length(marks)
    values <- -share * rows$lambda * residual_function(spec, rows, x$type)
    values <- group_sums(values, rep(seq_along(at$x), length(marks)), length(at$x))
  }
  lapply(seq_len(ncol(values)), function(k) fill_im(grid, values[, k]))
}

#' @rdname residuals.gpp_ppm
#' @export
plot.gpp_msr <- function(x, main = NULL, ...) {
  images <- measure_density(x)
  titles <- if (x$type == "score") colnames(x$atoms$values) else residual_title(x$type)
  drawn <- 0
  draw <- function(image, ...) {
    drawn <<- drawn + 1
    plot(image, ...)
    draw_atoms(x$atoms$sites, x$atoms$values[, drawn])
  }
  draw_panels(new_panels(images), draw, main, titles, NULL, NULL, ...)
  invisible(x)
}

# The area of a symbol follows the mass; a negative one is a square.
draw_atoms <- function(sites, values) {
  size <- clamp(12 / sqrt(max(length(values), 1)), 0.1, 1.5) *
    sqrt(abs(values) / max(abs(values), 1e-300))
  graphics::points(sites$x, sites$y, pch = 21 + (values < 0), bg = "white", cex = size, lwd = 0.6)
}
