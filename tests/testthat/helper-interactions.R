# Every interaction, with its sufficient statistic written out naively. `make(k)`
# gives it with lengths multiplied by k, `theta` is a valid coefficient vector,
# and `total(X)` is NA where the density is zero.

pair_distances <- function(X) as.vector(dist(cbind(X$x, X$y)))

distance_matrix <- function(X) {
  d <- as.matrix(dist(cbind(X$x, X$y)))
  d + diag(Inf, X$n)
}

unless_closer <- function(X, hc, value) if (any(pair_distances(X) < hc)) NA else value

naive_geyer <- function(X, r, sat, inner = -1) {
  d <- distance_matrix(X)
  sum(pmin(sat, rowSums(d <= r & d > inner)))
}

naive_triplets <- function(X, r) {
  near <- distance_matrix(X) <= r
  sum(diag(near %*% near %*% near)) / 6
}

naive_lens <- function(r, s, d) {
  vapply(seq_along(d), function(i) {
    from <- max(-r[i], d[i] - s[i])
    to <- min(r[i], d[i] + s[i])
    height <- function(x) 2 * sqrt(pmax(0, pmin(r[i]^2 - x^2, s[i]^2 - (x - d[i])^2)))
    if (from >= to) 0 else integrate(height, from, to, rel.tol = 1e-9)$value
  }, 0)
}

round_grain <- disc(sqrt(pi / area(disc(npoly = 256))), npoly = 256)

# By polygon clipping; a disc is a polygon of equal area with 256 sides.
naive_area <- function(X, radii, grain = round_grain, clip = NULL, largest = max(radii)) {
  ring <- window_rings(grain)[[1]]
  grains <- Map(function(x, y, r) {
    owin(poly = list(x = x + r * ring$x, y = y + r * ring$y))
  }, X$x, X$y, radii)
  union <- do.call(union.owin, grains)
  if (!is.null(clip)) union <- intersect.owin(union, clip)
  X$n - area(union) / (area(grain) * largest^2)
}

naive_types <- function(X, radii, cores = 0 * radii) {
  d <- distance_matrix(X)
  m <- as.integer(X$marks)
  if (any(d < cores[m, m], na.rm = TRUE)) {
    return(NA)
  }
  close <- d <= radii[m, m]
  counts <- c(
    sum(close[m == 1, m == 1]) / 2, sum(close[m == 1, m == 2]), sum(close[m == 2, m == 2]) / 2
  )
  counts[!is.na(radii[c(1, 3, 4)])]
}

# For the pairs of types in the order of the coefficients.
naive_type_geyer <- function(X, radii, sat) {
  count <- nlevels(X$marks)
  m <- as.integer(X$marks)
  close <- distance_matrix(X) <= matrix(radii, count, count)[m, m]
  seen <- pmin(close %*% outer(m, seq_len(count), `==`), sat)
  totals <- crossprod(outer(m, seq_len(count), `==`), seen)
  (totals + t(totals) - diag(diag(totals)))[upper.tri(totals, diag = TRUE)]
}

naive_splines <- function(d, rmax, k) {
  knots <- seq(-3, k) * rmax / (k - 3)
  colSums(splines::splineDesign(knots, c(d[d <= rmax], -rmax * 9), outer.ok = TRUE))
}

notched_window <- function() {
  owin(poly = list(
    list(x = c(0, 1, 1, 0.6, 0.5, 0), y = c(0, 0, 1, 1, 0.7, 0.9)),
    list(x = c(0.2, 0.4, 0.3), y = c(0.2, 0.25, 0.45))
  ))
}

type_radii <- matrix(c(0.08, 0.1, 0.1, 0.06), 2)
type_cores <- matrix(c(0.02, NA, NA, 0.03), 2)
arrow_grain <- function() owin(poly = list(x = c(-1, 1.2, 0.2), y = c(-0.6, -0.3, 1)))

interaction_case <- function(make, theta, total, marks = "none", exact = TRUE, digits = 8) {
  list(make = make, theta = theta, total = total, marks = marks, exact = exact, digits = digits)
}

pairwise_cases <- list(
  strauss = interaction_case(
    function(k) Strauss(0.08 * k), -0.7, function(X) sum(pair_distances(X) <= 0.08)
  ),
  hardcore = interaction_case(
    function(k) Hardcore(0.05 * k), numeric(), function(X) unless_closer(X, 0.05, numeric())
  ),
  strauss_hard = interaction_case(
    function(k) StraussHard(0.08 * k, 0.04 * k), 0.2,
    function(X) unless_closer(X, 0.04, sum(pair_distances(X) <= 0.08)),
    exact = FALSE
  ),
  pair_piece = interaction_case(
    function(k) PairPiece(c(0.05, 0.09) * k), c(-1, -0.3),
    function(X) tabulate(cut(pair_distances(X), c(-1, 0.05, 0.09)), 2)
  ),
  softcore = interaction_case(
    function(k) Softcore(0.3, 0.04 * k, 1e-12), 1,
    function(X) -sum((0.04 / pair_distances(X))^(2 / 0.3))
  ),
  lennard_jones = interaction_case(
    function(k) LennardJones(0.04 * k, 1e-12), c(1, 0.8),
    function(X) c(-sum((0.04 / pair_distances(X))^12), sum((0.04 / pair_distances(X))^6)),
    exact = FALSE
  ),
  diggle_gratton = interaction_case(
    function(k) DiggleGratton(0.02 * k, 0.1 * k), 0.8,
    function(X) unless_closer(X, 0.02, sum(log(pmin(1, (pair_distances(X) - 0.02) / 0.08))))
  ),
  dgs = interaction_case(
    function(k) DiggleGatesStibbard(0.08 * k), numeric(),
    function(X) sum(log(sin(pi / 2 * pmin(1, pair_distances(X) / 0.08))^2))
  ),
  fiksel = interaction_case(
    function(k) Fiksel(0.1 * k, 0.02 * k, 10 / k), -1,
    function(X) {
      d <- pair_distances(X)
      unless_closer(X, 0.02, sum(exp(-10 * d[d <= 0.1])))
    }
  ),
  penttinen = interaction_case(
    function(k) Penttinen(0.05 * k), -2,
    function(X) {
      d <- pair_distances(X)
      sum(naive_lens(0 * d + 0.05, 0 * d + 0.05, d)) / (pi * 0.05^2)
    },
    digits = 6
  ),
  spline = interaction_case(
    function(k) SmoothPair(0.1 * k, 6, hc = 0.002 * k), c(-2, -1.5, -0.7, -0.1, -0.3, 0),
    function(X) unless_closer(X, 0.002, naive_splines(pair_distances(X), 0.1, 6))
  ),
  pairwise = interaction_case(
    function(k) {
      Pairwise(function(d, par) {
        array(c(d <= 0.05 * par, cos(10 * d / par) * (d < 0.1 * par)), c(dim(d), 2))
      }, par = k)
    }, c(-0.6, -0.4),
    function(X) {
      d <- pair_distances(X)
      c(sum(d <= 0.05), sum(cos(10 * d[d < 0.1])))
    },
    digits = 5
  )
)

higher_order_cases <- list(
  geyer = interaction_case(
    function(k) Geyer(0.06 * k, 1.5), 0.1, function(X) naive_geyer(X, 0.06, 1.5)
  ),
  badgey = interaction_case(
    function(k) BadGey(c(0.04, 0.08) * k, c(1, 2)), c(0.1, -0.3),
    function(X) c(naive_geyer(X, 0.04, 1), naive_geyer(X, 0.08, 2))
  ),
  sat_piece = interaction_case(
    function(k) SatPiece(c(0.05, 0.09) * k, 2), c(-0.3, 0.15),
    function(X) c(naive_geyer(X, 0.05, 2), naive_geyer(X, 0.09, 2, 0.05)),
    exact = FALSE
  ),
  saturated = interaction_case(
    function(k) Saturated(function(d) pmax(1 - d / (0.1 * k), 0), sat = 0.8), -0.8,
    function(X) sum(pmin(0.8, rowSums(pmax(1 - distance_matrix(X) / 0.1, 0)))),
    digits = 5
  ),
  triplets = interaction_case(
    function(k) Triplets(0.12 * k), -0.6, function(X) naive_triplets(X, 0.12)
  ),
  area = interaction_case(
    function(k) AreaInter(0.05 * k), 0.9, function(X) naive_area(X, 0.05),
    digits = 4
  ),
  area_clipped = interaction_case(
    function(k) AreaInter(0.06 * k, clip = TRUE), -1.2,
    function(X) naive_area(X, 0.06, clip = X$window),
    digits = 4
  ),
  area_grain = interaction_case(
    function(k) AreaInter(0.07 * k, clip = TRUE, grain = arrow_grain()), 0.8,
    function(X) naive_area(X, 0.07, arrow_grain(), X$window)
  ),
  ord_thresh = interaction_case(
    function(k) OrdThresh(0.012 * k^2), -0.5, function(X) sum(dirichletAreas(X) <= 0.012),
    exact = FALSE
  ),
  ord = interaction_case(
    function(k) Ord(function(a) exp(-60 * a / k^2)), -1,
    function(X) sum(exp(-60 * dirichletAreas(X))),
    exact = FALSE, digits = 5
  ),
  hybrid = interaction_case(
    function(k) Hybrid(Hardcore(0.02 * k), Geyer(0.07 * k, 1), Triplets(0.1 * k)), c(0.15, -0.5),
    function(X) unless_closer(X, 0.02, c(naive_geyer(X, 0.07, 1), naive_triplets(X, 0.1)))
  ),
  two_areas = interaction_case(
    function(k) Hybrid(AreaInter(0.03 * k), AreaInter(0.06 * k)), c(-1, 0.7),
    function(X) c(naive_area(X, 0.03), naive_area(X, 0.06)),
    digits = 4
  )
)

marked_cases <- list(
  multi_strauss = interaction_case(
    function(k) MultiStrauss(type_radii * k), c(-0.6, -0.3, -0.8),
    function(X) naive_types(X, type_radii), "types"
  ),
  multi_hard = interaction_case(
    function(k) MultiHard(2 * type_cores * k), numeric(),
    function(X) naive_types(X, NA * type_radii, 2 * type_cores), "types"
  ),
  multi_strauss_hard = interaction_case(
    function(k) MultiStraussHard(type_radii * k * c(1, 1, 1, NA), type_cores * k), c(-0.5, -0.2),
    function(X) naive_types(X, type_radii * c(1, 1, 1, NA), type_cores), "types"
  ),
  multi_hybrid = interaction_case(
    function(k) Hybrid(MultiStrauss(type_radii * k), Geyer(0.05 * k, 1)), c(-0.6, -0.3, -0.8, 0.2),
    function(X) c(naive_types(X, type_radii), naive_geyer(X, 0.05, 1)), "types"
  ),
  multi_one_radius = interaction_case(
    function(k) MultiStraussHard(0.08 * k, 0.02 * k), c(-0.6, -0.3, -0.8),
    function(X) naive_types(X, matrix(0.08, 2, 2), matrix(0.02, 2, 2)), "types"
  ),
  multi_geyer = interaction_case(
    function(k) MultiGeyer(type_radii * k, 1.5), c(0.1, -0.3, -0.4),
    function(X) naive_type_geyer(X, type_radii, 1.5), "types"
  ),
  multi_geyer_ranges = interaction_case(
    function(k) Hybrid(MultiGeyer(0.04 * k, 1), MultiGeyer(0.08 * k, 2)),
    c(0.3, 0.2, -0.4, -0.2, 0.1, 0.15),
    function(X) c(naive_type_geyer(X, 0.04, 1), naive_type_geyer(X, 0.08, 2)), "types",
    exact = FALSE
  ),
  spline_by_type = interaction_case(
    function(k) SmoothPair(0.1 * k, 4, by_type = TRUE, hc = 0.002 * k, lambda = 5), -(12:1) / 12,
    function(X) {
      pair <- combn(X$n, 2, function(ends) sum(as.integer(X$marks[ends])) - 1)
      each <- lapply(1:3, function(k) naive_splines(pair_distances(X)[pair == k], 0.1, 4))
      unless_closer(X, 0.002, unlist(each))
    }, "types"
  ),
  hier = interaction_case(
    function(k) HierStraussHard(type_radii * k, type_cores * k), c(-0.5, -0.4, -0.3),
    function(X) naive_types(X, type_radii, type_cores), "types"
  ),
  hier_hybrid = interaction_case(
    function(k) Hybrid(HierHard(type_cores * k), HierStrauss(type_radii * k), Triplets(0.1 * k)),
    c(-0.5, -0.2, -0.3, -0.4),
    function(X) c(naive_types(X, type_radii, type_cores), naive_triplets(X, 0.1)), "types"
  ),
  area_by_type = interaction_case(
    function(k) AreaInter(c(b = 0.06, a = 0.03) * k), -1,
    function(X) naive_area(X, c(0.03, 0.06)[X$marks], largest = 0.06), "types",
    digits = 4
  ),
  area_by_size = interaction_case(
    function(k) AreaInter(function(m) 0.04 * k * sqrt(m)), 0.7,
    function(X) naive_area(X, 0.04 * sqrt(X$marks), largest = 0.04 * sqrt(2)), "sizes",
    digits = 4
  ),
  overlap = interaction_case(
    function(k) DiscOverlap(0.03 * k), -300,
    function(X) {
      pairs <- combn(X$n, 2)
      sum(naive_lens(0.03 * X$marks[pairs[1, ]], 0.03 * X$marks[pairs[2, ]], pair_distances(X)))
    }, "sizes",
    digits = 6
  )
)

interaction_cases <- c(pairwise_cases, higher_order_cases, marked_cases)

sloping_trend <- as.im(function(x, y) 0.6 + x * y, square(1), dimyx = 8)

case_model <- function(case, w = notched_window(), trend = sloping_trend) {
  typed <- case$marks == "types"
  rmhmodel(
    cif = case$make(1), par = list(beta = if (typed) c(50, 40) else 80, coef = case$theta),
    w = w, trend = trend, types = if (typed) c("a", "b"),
    mark_range = if (case$marks == "sizes") c(1, 2)
  )
}

# As the model computes, with any cut-off set.
model_scene <- function(model, X, env = parent.frame()) {
  interaction <- set_cutoffs(model$interaction, model$psi, 100, 2)
  local_scene(interaction, model$setting, as_sites(X, model$setting), env = env)
}

random_sites <- function(model, n) {
  sites <- runifpoint(n, model$window)
  range <- model$setting$mark_range
  types <- max(1, length(model$setting$types))
  mark <- if (is.null(range)) sample(types, n, TRUE) - 1 else runif(n, range[1], range[2])
  list(x = sites$x, y = sites$y, mark = mark)
}

# The Georgii-Nguyen-Zessin identity for f = 1, x and each statistic, as z-scores.
gnz_scores <- function(model, patterns, nodes = 400) {
  measure <- area(model$window) * max(1, length(model$setting$types)) / nodes
  differences <- do.call(rbind, lapply(patterns, function(X) {
    scene <- model_scene(model, X)
    u <- random_sites(model, nodes)
    at_nodes <- change_statistics(scene, u)
    lambda <- model_trend(model, u) * at_nodes$allowed *
      exp(linear_predictor(at_nodes$statistic, model$psi))
    colSums(cbind(1 + 0 * X$x, X$x, atan(change_statistics(scene)$statistic))) -
      measure * colSums(cbind(1, u$x, atan(at_nodes$statistic)) * lambda)
  }))
  colMeans(differences) / apply(differences, 2, sd) * sqrt(length(patterns))
}

# A chi-squared test of counts against weights for 0, 1, 2, ...
count_law_p <- function(counts, weights) {
  expected <- length(counts) * weights / sum(weights)
  stopifnot(all(expected[counts + 1] > 0))
  common <- which(expected >= 5)
  bin <- pmin(pmax(seq_along(weights), min(common)), max(common))
  observed <- rowsum(tabulate(counts + 1, length(weights)), bin)
  expected <- rowsum(expected, bin)
  pchisq(sum((observed - expected)^2 / expected), length(expected) - 1, lower.tail = FALSE)
}

counts_of <- function(patterns) vapply(patterns, npoints, 0, USE.NAMES = FALSE)

example_data <- function(name) {
  testthat::skip_if_not_installed("spatstat.data")
  load_example(name)
}

# Each value of `object` is no further than `within` from `expected`.
expect_near <- function(object, expected, within) {
  label <- deparse1(substitute(object))
  fault <- nearness_fault(object, expected, within)
  testthat::expect(is.null(fault), paste0("`", label, "` ", fault, "."))
  invisible(object)
}

nearness_fault <- function(object, expected, within) {
  sizes <- c(length(object), length(expected), length(within))
  if (sizes[1] == 0) {
    return("is empty")
  }
  if (!all(sizes %in% c(1, sizes[1]))) {
    return(sprintf("has length %d, `expected` %d and `within` %d", sizes[1], sizes[2], sizes[3]))
  }
  if (!all(is.finite(within) & within > 0)) {
    return("needs a positive, finite `within`")
  }
  worst <- max(abs(unname(object) - expected) / within)
  if (is.na(worst)) {
    return("or `expected` has a missing value")
  }
  if (worst > 1) sprintf("is %.3g times `within` from `expected`", worst)
}

# Evaluates `f` in a new R process with this package attached.
in_new_session <- function(f, ...) {
  testthat::skip_if_not_installed("callr")
  environment(f) <- globalenv()
  callr::r(function(f, ...) {
    library(gibbspp)
    f(...)
  }, list(f, ...))
}

spec_for <- function(...) first_spec(widest_study(list(ppm_args(...))))

# The `weight` of each row of a first plan, after some `change` to it, and a column of `statistic`.
plan_rows <- function(spec, change = identity) {
  scene <- spec_scene(spec)
  layout <- design_layout(spec, scene)
  blocks <- scheme_blocks(
    spec, scene, change(first_plan(spec, scene)), NULL, as.list(seq_len(layout$types))
  )
  size <- interaction_size(spec$interaction)
  each <- lapply(blocks, function(block) {
    seen <- sparse_rows(block$rows$descriptions, block$rows$description)
    as_dense(as_statistic(seen, rep(block$types, row_count(seen)), layout$columns, size))
  })
  list(
    weight = unlist(lapply(blocks, function(block) block$rows$weight)),
    statistic = t(do.call(rbind, each))
  )
}
