# The integrals, masses and density of a measure, term by term.

is_whole_term <- function(term) is.null(term$window) && is.null(term$marks)

is_empty_term <- function(term) {
  length(term$marks %||% 0) == 0 || is_empty_window(term_domain(term))
}

#' The fit of a term, open until `env` exits
#' @noRd
open_term <- function(term, env = parent.frame()) {
  open_fit(term$base$fit, term$base$tol, env = env, designs = term$base$type == "score")
}

#' A function of a batch of nodes: whether each counts in the term
#' @noRd
term_mask <- function(term) {
  function(nodes) {
    counts <- rep(TRUE, length(nodes$sites$x))
    if (!is.null(term$marks)) counts <- nodes$sites$mark %in% term$marks
    if (!is.null(term$points)) counts <- counts & nodes$points %in% term$points
    counts
  }
}

#' A term's share of a matrix that has all the columns of its base
#' @noRd
term_values <- function(term, values) term$scale * values[, term$columns, drop = FALSE]

#' The integrals of a term: one row, or a row for each tile
#' @param domain Window, named list of tiles, or `NULL`.
#' @param weight Image, function or `NULL`.
#' @noRd
term_integrals <- function(term, domain, weight) {
  base <- term$base
  if (is.null(domain) && is.null(weight) && is_whole_term(term)) {
    return(term_values(term, t(colSums(base$atoms$values) + colSums(base$cells$values))))
  }
  parts <- if (inherits(domain, "owin")) {
    list(term_within(term, domain))
  } else {
    if (is.null(domain)) list(term) else term_by_tile(term, domain)
  }
  open <- open_term(term)
  weigh <- function(sites) 1
  if (!is.null(weight)) {
    weigh <- measure_weight(weight, open$spec$X$window)
    open$spec <- with_partitions(open$spec, pattern_partition(weight, open$spec$X))
  }
  totals <- run_tasks(parts, label = "Integrating", here = TRUE, function(part) {
    atoms <- base$atoms$values[part$atoms, , drop = FALSE]
    total <- colSums(atoms * weigh(sites_at(base$atoms$sites, part$atoms)))
    if (is_empty_term(part)) {
      return(total)
    }
    factor <- function(nodes) term_mask(part)(nodes) * weigh(nodes$sites)
    total - integrate_residuals(open, base$type, part$window, factor = factor)$first
  })
  term_values(term, do.call(rbind, totals))
}

#' A weight as a function of sites, which is 0 where it has no value, with one warning
#' @noRd
measure_weight <- function(weight, W) {
  read <- covariate_reader(weight, W, "weight")
  has_warned <- FALSE
  function(sites) {
    values <- if (length(sites$x) > 0) read(sites) else numeric()
    if (any(is.infinite(values))) fail("{.arg weight} is infinite in places.", "covariate")
    if (anyNA(values) && !has_warned) {
      has_warned <<- TRUE
      caution("{.arg weight} has no value in part of the domain, left out here.", "missing")
    }
    or_zero(values)
  }
}

#' The `atoms` of a measure, and its density gathered into `cells`, each as `sites` and `values`
#' @param parts Character: which of those two are wanted.
#' @noRd
measure_masses <- function(x, parts = c("atoms", "cells")) {
  lapply(list(atoms = term_atoms, cells = term_cells)[parts], function(find) {
    each <- lapply(measure_terms(x), find)
    values <- do.call(rbind, lapply(each, `[[`, "values"))
    colnames(values) <- measure_columns(x)
    list(sites = do.call(join_sites, lapply(each, `[[`, "sites")), values = values)
  })
}

term_atoms <- function(term) term_rows(term, term$base$atoms, term$atoms)

term_rows <- function(term, masses, rows = seq_len(nrow(masses$values))) {
  list(
    sites = sites_at(masses$sites, rows),
    values = term_values(term, masses$values[rows, , drop = FALSE])
  )
}

term_cells <- function(term) {
  if (is_whole_term(term)) {
    return(term_rows(term, term$base$cells))
  }
  if (is_empty_term(term)) {
    return(term_rows(term, term$base$cells, integer()))
  }
  open <- open_term(term)
  term_rows(term, residual_cells(open, term$base$type, term$window, term_mask(term))$cells)
}

#' The density of the measure, added over marks: an image for each column
#' @noRd
measure_density <- function(x) {
  grid <- natural_grid(check_measure_domain(x), 192)
  at <- list(x = grid$x[grid$inside], y = grid$y[grid$inside])
  values <- matrix(0, length(at$x), length(measure_columns(x)))
  for (term in Filter(Negate(is_empty_term), measure_terms(x))) {
    own <- window_covers(term_domain(term), at$x, at$y)
    if (any(own)) values[own, ] <- values[own, ] + term_density(term, lapply(at, `[`, own))
  }
  lapply(seq_len(ncol(values)), function(k) fill_im(grid, values[, k]))
}

check_measure_domain <- function(x) {
  W <- measure_domain(x)
  if (is_empty_window(W)) fail("The measure covers no area.")
  W
}

term_density <- function(term, at) {
  fit <- term$base$fit
  spec <- fit$spec
  if (length(spec$trend$table) > 0) {
    # Tabled covariates are known only at the points of the scheme.
    cells <- term_cells(term)
    sigma <- sqrt(area(spec$domain) / length(term$base$cells$sites$x))
    return(apply(cells$values, 2, smooth_at, points = cells$sites, W = term_domain(term),
      sigma = sigma, at = at
    ))
  }
  marks <- term$marks %||% mark_nodes(spec$setting, 8)
  rows <- site_rows(spec, spec_scene(spec), cross_sites(at, marks))
  rows$lambda <- row_intensity(rows, fit$theta)
  if (term$base$type == "score") rows <- dense_rows(rows)
  share <- if (is.null(spec$setting$mark_range)) 1 else 1 / length(marks)
  values <- -share * rows$lambda * residual_function(spec, rows, term$base$type)
  term_values(term, group_sums(values, rep(seq_along(at$x), length(marks)), length(at$x)))
}
