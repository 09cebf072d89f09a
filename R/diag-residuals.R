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
#' `integral.msr()` gives \eqn{R(B)}, integrating afresh over \eqn{B}. See
#' [measure_methods] for sums and parts of measures.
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
#' @param domain Window \eqn{B}, by default everything; or a tessellation, for a
#'   value or a row for each tile.
#' @param weight Image or function of `(x, y)` to integrate against the measure.
#' @param sigma Number: the standard deviation of the kernel. The default is a
#'   tenth of the frame's shorter side.
#' @param dimyx One or two whole numbers: the rows and columns of pixels.
#' @param eps Instead, the largest side of a pixel.
#' @param edge Flag: divide by the kernel's mass in the domain.
#' @param drop Flag: `FALSE` gives a list even of one image. It has no effect in `residuals()`,
#'   whose measure never covers the border.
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
residuals.gpp_ppm <- function(object, type = "raw", ..., new.coef = NULL, tol = NULL,
                              drop = TRUE) {
  check_no_dots(...)
  check_flag(drop)
  type <- check_residual_type(type, "score")
  open <- open_fit(with_new_coef(check_fit(object), new.coef), tol, designs = type == "score")
  found <- residual_cells(open, type)
  atoms <- residual_function(open$spec, open$data, type)
  structure(list(
    fit = open$fit, type = type, tol = open$tol, error = found$error,
    atoms = list(sites = open$data$sites, values = atoms), cells = found$cells,
    format = format_version
  ), class = "gpp_msr")
}

#' The continuous part of the residuals, gathered into `cells`, and its `error`
#' @param counts Function of a batch of nodes: whether each counts.
#' @inheritParams integrate_domain
#' @noRd
residual_cells <- function(open, type, within = NULL, counts = function(nodes) TRUE) {
  spec <- open$spec
  if (!is.null(within)) spec$domain <- intersect.owin(spec$domain, within)
  cells <- 256^2 * max(1, length(spec$setting$types))
  sums <- integrate_residuals(open, type, within, factor = counts, extra = function(nodes, values) {
    at <- nodes$sites
    moments <- counts(nodes) * nodes$weight * cbind(1 + 0 * at$x, at$x, at$y)
    list(cells = group_sums(cbind(moments, values), residual_cell(spec, at), cells))
  })
  full <- which(sums$cells[, 1] > 0)
  centre <- function(k) sums$cells[full, k] / sums$cells[full, 1]
  list(error = sums$worst, cells = list(
    sites = list(x = centre(2), y = centre(3), mark = (full - 1) %/% 256^2),
    values = -sums$cells[full, -(1:3), drop = FALSE]
  ))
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
#' @param factor Function of a batch, giving what multiplies h at each node.
#' @noRd
integrate_residuals <- function(open, type, within = NULL, extra = function(nodes, values) NULL,
                                factor = function(nodes) 1) {
  reduce <- function(nodes) {
    h <- factor(nodes) * residual_function(open$spec, nodes, type)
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
integral.msr <- function(f, domain = NULL, weight = NULL) {
  terms <- measure_terms(check_measure(f))
  is_tiled <- inherits(domain, "tess")
  if (!is.null(domain)) {
    domain <- if (is_tiled) check_tess(domain)$tiles else measured_window(domain)
  }
  totals <- Reduce(`+`, lapply(terms, term_integrals, domain, weight))
  dimnames(totals) <- list(if (is_tiled) names(domain), measure_columns(f))
  if (!is_tiled) {
    return(stats::setNames(c(totals), colnames(totals)))
  }
  if (ncol(totals) == 1) stats::setNames(c(totals), names(domain)) else totals
}

# A logical image stands for where it is true, and any other for where it has values.
measured_window <- function(W) {
  if (inherits(W, "im") && is.logical(W$v)) true_pixels(W) else as.owin(W)
}

#' @rdname residuals.gpp_ppm
#' @export
Smooth.msr <- function(X, sigma = NULL, dimyx = NULL, eps = NULL, edge = TRUE, drop = TRUE) {
  W <- check_measure_domain(check_measure(X))
  sigma <- residual_bandwidth(measure_terms(X)[[1]]$base$fit, sigma)
  masses <- measure_masses(X)
  sites <- join_sites(masses$atoms$sites, masses$cells$sites)
  values <- rbind(masses$atoms$values, masses$cells$values)
  images <- lapply(seq_len(ncol(values)), function(k) {
    field <- smooth_points(sites, values[, k], W, sigma, edge, dimyx = dimyx, eps = eps)
    structure(field, sigma = sigma)
  })
  is_list <- !check_flag(drop) || is_vector_measure(X)
  if (is_list) new_panels(stats::setNames(images, colnames(values))) else images[[1]]
}

# Score residuals have named columns even if there is one, until that one is chosen.
is_vector_measure <- function(x) identical(x[["type"]], "score") || length(measure_columns(x)) > 1

residual_bandwidth <- function(fit, sigma) {
  sigma <- plain_length(sigma, fit$window)
  check_positive(sigma %||% (shorter_side(window_frame(fit$window)) / 10), "sigma")
}

residual_title <- function(type) {
  paste0(toupper(substr(type, 1, 1)), substring(type, 2), " residuals")
}

measure_title <- function(x) {
  scales <- vapply(measure_terms(x), `[[`, 0, "scale")
  paste0(residual_title(measure_type(x)), if (length(scales) > 1 || scales != 1) ", combined")
}

#' @export
print.gpp_msr <- function(x, ...) {
  check_no_dots(...)
  masses <- measure_masses(x)
  writeLines(sprintf(
    "%s: %s, less a density over an area of %s", measure_title(x),
    counted(nrow(masses$atoms$values), "atom"), figures(area(measure_domain(x)))
  ))
  totals <- cbind(atoms = colSums(masses$atoms$values), density = colSums(masses$cells$values))
  print(cbind(totals, total = rowSums(totals)), digits = 4)
  invisible(x)
}

#' @rdname residuals.gpp_ppm
#' @export
as.data.frame.gpp_msr <- function(x, row.names = NULL, optional = FALSE, ...) {
  check_no_dots(...)
  setting <- measure_setting(x)
  masses <- measure_masses(x)
  sites <- join_sites(masses$atoms$sites, masses$cells$sites)
  atom <- seq_along(sites$x) <= nrow(masses$atoms$values)
  if (!is.null(setting$mark_range)) sites$mark[!atom] <- NA
  columns <- sites[c("x", "y")]
  columns$marks <- site_marks(sites, setting)
  values <- rbind(masses$atoms$values, masses$cells$values)
  if (measure_type(x) == "score") colnames(values) <- paste0("score.", colnames(values))
  data.frame(columns, atom = atom, values, row.names = row.names, check.names = FALSE)
}

#' @rdname residuals.gpp_ppm
#' @export
plot.gpp_msr <- function(x, main = NULL, ...) {
  images <- measure_density(x)
  titles <- if (measure_type(x) == "score") measure_columns(x) else measure_title(x)
  atoms <- measure_masses(x, "atoms")$atoms
  drawn <- 0
  draw <- function(image, ...) {
    drawn <<- drawn + 1
    plot(image, ...)
    draw_atoms(atoms$sites, atoms$values[, drawn])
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
