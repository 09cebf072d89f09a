# Sums and compensators of local statistics f_r(u, x), at all distances r.

# In the order of gpp::ProbeColumn.
probe_columns <- c("border", "trans", "iso", "nearest", "han", "geyer", "triplets", "area")

# An error need be no smaller than it would be for a count of this variance.
least_variance <- 1 / 4

#' The data's sums of f, and the integrals of f and f^2 against the intensity
#'
#' Most statistics vanish beyond r of the data. A lattice would miss such small
#' discs, so short distances are integrated over the discs themselves.
#' @param open Result of `open_fit()`.
#' @param columns Character: entries of `probe_columns`.
#' @return List of the matrices `data`, `first` and `second`, with a row for each
#'   r, and the `worst` error.
#' @noRd
probe_integrals <- function(open, columns, r) {
  spec <- open$spec
  local <- is.null(spec$quad) && spec$X$n > 0 && !"area" %in% columns
  spacings <- r * sqrt(spec$X$n / area(spec$X$window))
  # If no distance is long, one rule costs less than two.
  short <- local & (spacings <= 0.5 | max(spacings) <= 1.2)
  scaled <- function(sums) per_sd(sums$errors, sqrt(sums$second + least_variance))
  parts <- lapply(unname(split(seq_along(r), !short)), function(k) {
    probe <- new_probe(open, columns, r[k])
    sums <- if (short[k[1]]) {
      integrate_discs(
        open, spec_sites(spec), max(r[k]), clamp(spec$X$n %/% 64, 1, 256),
        function(nodes) probe(owned_nodes(open, nodes)), scaled
      )
    } else {
      integrate_domain(open, probe, scaled)
    }
    sums$data <- colSums(probe(open$data)$first)
    sums
  })
  tables <- lapply(c(data = "data", first = "first", second = "second"), function(name) {
    do.call(rbind, lapply(parts, function(part) {
      matrix(part[[name]], ncol = length(columns), dimnames = list(NULL, columns))
    }))
  })
  c(lapply(tables, as.data.frame), list(worst = max(vapply(parts, `[[`, 0, "worst"))))
}

#' A reducer for the statistics, which lasts as long as the scene
#' @noRd
new_probe <- function(open, columns, r) {
  spec <- open$spec
  probe <- cpp_probe(open$scene, list(
    columns = match(columns, probe_columns), r = r, window = window_edges(spec$X$window),
    domain = window_edges(spec$domain), rbord = spec$rbord
  ), new_runner())
  width <- length(columns) * length(r)
  function(nodes) {
    weighted <- nodes[c("sites", "mass", "group", "groups")]
    sums <- cpp_probe_sums(probe, weighted, nodes[["self"]], nodes[["owner"]], new_runner())
    list(
      first = matrix(sums$first, nodes$groups, width, byrow = TRUE),
      second = .rowSums(sums$second, width, nodes$groups)
    )
  }
}

owned_nodes <- function(open, nodes) {
  nodes$owner <- nodes$centres[nodes$owner]
  rows <- site_rows(open$spec, open$scene, nodes$sites)
  nodes$mass <- nodes$weight * row_intensity(rows, open$fit$theta)
  nodes
}

#' The distances at which to diagnose a fit
#' @param rule As in `default_rmax()`.
#' @param reach Number: the statistic sees this multiple of r.
#' @noRd
probe_distances <- function(spec, r, rmax, rule, count = 101, reach = 1) {
  W <- spec$X$window
  half <- if (spec$correction == "periodic") shorter_side(window_frame(W)) / 2 else Inf
  if (is.null(r)) {
    usual <- min(default_rmax(W, spec$X$n, rule), 0.99 * half) / reach
    usual <- min(usual, default_rmax(W, spec$X$n))
    r <- seq(0, check_positive(plain_length(rmax, W) %||% usual, "rmax"), length.out = count)
    rmax <- NULL
  }
  r <- distance_grid(W, spec$X$n, r, rmax)
  if (reach * max(r) >= half) {
    fail("In this periodic window, distances must be below {figures(half / reach)}.", "correction")
  }
  r
}

#' The columns of a residual with its two-sigma band
#' @param prefix String to put before their names.
#' @noRd
band_columns <- function(residual, variance, prefix = "") {
  sd <- sqrt(variance)
  columns <- list(var = variance, sd = sd, hi = 2 * sd, lo = -2 * sd, stdres = residual / sd)
  stats::setNames(lapply(columns, finite_or_na), paste0(prefix, names(columns)))
}

residual_meanings <- c(
  theo = "value for a perfect fit", pois = "value for a Poisson process",
  dat = "sum over the data", com = "compensator", res = "residual", var = "Poincare variance",
  sd = "its root", hi = "upper two-sigma limit", lo = "lower two-sigma limit",
  stdres = "standardised residual"
)

correction_letters <- c(b = "border", t = "translation", i = "isotropic", h = "Hanisch")

#' A function table of a diagnostic
#' @param worst Number: the integration error reached.
#' @noRd
diagnostic_fv <- function(columns, name, value, shown, shade, units, worst) {
  corrected <- outer(residual_meanings, correction_letters, sprintf, fmt = "%s (%s)")
  names <- outer(names(residual_meanings), names(correction_letters), function(a, b) paste0(b, a))
  table <- new_fv(columns, name,
    value = value, shown = shown, shade = shade, units = units,
    about = c(residual_meanings, stats::setNames(c(corrected), names))
  )
  structure(table, error = worst)
}
