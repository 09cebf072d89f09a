# Thin and sharp features of the unit square, at random places and angles, with their integrals.
#
# A feature has the covariate `Z` in one or more `forms`; `value(x, y)`, the same written plainly;
# `draw(k)`, which gives k points in it; and `nodes`, a rule of its own that integrates any smooth
# function of x and Z over the square to rounding error.

log_uniform <- function(low, high) exp(runif(1, log(low), log(high)))

# The Gauss-Legendre rule on each interval between some breaks.
gauss_rule <- function(breaks, order = 12) {
  k <- seq_len(order - 1)
  jacobi <- diag(0, order)
  jacobi[cbind(k + 1, k)] <- k / sqrt(4 * k^2 - 1)
  rule <- eigen(jacobi, symmetric = TRUE)
  widths <- diff(breaks)
  list(
    at = c(outer((rule$values + 1) / 2, widths)) + rep(breaks[-length(breaks)], each = order),
    w = c(outer(rule$vectors[1, ]^2, widths))
  )
}

# The square with Z = 0, but with Z = z at these nodes.
raised_nodes <- function(x, w, z = 1) {
  square <- gauss_rule(0:4 / 4)
  rbind(
    data.frame(x = square$at, w = square$w, Z = 0), data.frame(x = x, w = w, Z = z),
    data.frame(x = x, w = -w, Z = 0)
  )
}

# By Green's theorem, the integral of f(x) over an anticlockwise ring is that of -y f(x) round it.
ring_nodes <- function(ring) {
  rule <- gauss_rule(0:1)
  along <- function(v) c(outer(rule$at, c(v[-1], v[1]) - v)) + rep(v, each = length(rule$at))
  run <- c(ring$x[-1], ring$x[1]) - ring$x
  raised_nodes(along(ring$x), -c(outer(rule$w, run)) * (along(ring$y) - ring$y[1]))
}

# Points at the radii of `rule` about each centre, weighted by area.
polar_nodes <- function(cx, rule) {
  turns <- 2 * pi * (1:16) / 16
  grid <- expand.grid(k = seq_along(rule$at), turn = turns, cx = cx)
  r <- rule$at[grid$k]
  list(x = grid$cx + r * cos(grid$turn), w = 2 * pi * r * rule$w[grid$k] / length(turns), r = r)
}

polar_points <- function(cx, cy, r) {
  turn <- runif(length(r), 0, 2 * pi)
  list(x = cx + r * cos(turn), y = cy + r * sin(turn))
}

# A straight road: a long thin rectangle, or with `taper` a thin triangle.
road_feature <- function(width = log_uniform(3e-4, 0.02), taper = FALSE) {
  force(width)
  centre <- complex(real = runif(1, 0.4, 0.6), imaginary = runif(1, 0.4, 0.6))
  heading <- complex(argument = runif(1, 0, 2 * pi))
  half <- runif(1, 0.1, 0.38)
  half_width <- function(s) width / 2 * if (taper) (half - s) / half else 1
  place <- function(s, t) {
    u <- centre + heading * complex(real = s, imaginary = t * half_width(s))
    list(x = Re(u), y = Im(u))
  }
  ring <- place(half * c(-1, 1, 1, -1)[c(1, 2, if (!taper) 3, 4)], c(-1, -1, if (!taper) 1, 1))
  value <- function(x, y) {
    u <- (complex(real = x, imaginary = y) - centre) / heading
    abs(Re(u)) < half & abs(Im(u)) < half_width(Re(u))
  }
  along <- function(k) half * if (taper) 1 - 2 * sqrt(runif(k)) else runif(k, -1, 1)
  list(
    forms = list("function" = value, window = owin(poly = ring)), value = value,
    nodes = ring_nodes(ring), draw = function(k) place(along(k), runif(k, -1, 1))
  )
}

river_feature <- function(width = log_uniform(5e-4, 0.02)) {
  force(width)
  shape <- runif(4, c(0.35, 0, 1, 0), c(0.65, 0.3, 12, 2 * pi))
  course <- function(x) shape[1] + shape[2] * sin(shape[3] * x + shape[4])
  value <- function(x, y) abs(y - course(x)) < width / 2
  rule <- gauss_rule(0:4 / 4)
  list(
    forms = list("function" = value), value = value, nodes = raised_nodes(rule$at, rule$w * width),
    draw = function(k) {
      x <- runif(k)
      list(x = x, y = course(x) + width * runif(k, -0.5, 0.5))
    }
  )
}

# Discs that do not touch; with `inner`, rings.
pond_feature <- function(count = sample(c(1, 1, 3, 25), 1), radius = log_uniform(1e-3, 0.03),
                         inner = 0) {
  force(radius)
  slot <- sample(0:24, count)
  cx <- (slot %% 5 + runif(count, 0.2, 0.8)) / 5
  cy <- (slot %/% 5 + runif(count, 0.2, 0.8)) / 5
  value <- function(x, y) {
    d <- Reduce(pmin, Map(function(a, b) sqrt((x - a)^2 + (y - b)^2), cx, cy))
    d < radius & d >= inner * radius
  }
  nodes <- polar_nodes(cx, gauss_rule(radius * c(inner, 1)))
  list(
    forms = list("function" = value), value = value, nodes = raised_nodes(nodes$x, nodes$w),
    centres = ppp(cx, cy), radius = radius, draw = function(k) {
      own <- sample.int(count, k, TRUE)
      polar_points(cx[own], cy[own], radius * sqrt(runif(k, inner^2, 1)))
    }
  )
}

# The same discs, as a threshold on a distance function.
well_feature <- function() {
  feature <- pond_feature(sample(c(5, 25), 1), log_uniform(2e-4, 0.01))
  feature$forms <- list(distance = distfun(feature$centres))
  c(feature, list(term = sprintf("I(Z < %.17g)", feature$radius)))
}

# A few pixels of a raster.
town_feature <- function(side = sample(c(37, 200, 700), 1), count = sample(20, 1)) {
  pixels <- sample.int(side^2, count)
  column <- (pixels - 1) %/% side
  row <- (pixels - 1) %% side
  value <- function(x, y) (floor(x * side) * side + floor(y * side) + 1) %in% pixels
  image <- im(matrix(seq_len(side^2) %in% pixels, side), xrange = 0:1, yrange = 0:1)
  rule <- gauss_rule(0:1)
  list(
    forms = list(raster = image, "function" = value), value = value,
    nodes = raised_nodes(c(outer(rule$at, column, `+`)) / side, rep(rule$w, count) / side^2),
    draw = function(k) {
      own <- sample.int(count, k, TRUE)
      list(x = (column[own] + runif(k)) / side, y = (row[own] + runif(k)) / side)
    }
  )
}

# A smooth bump of height 1.
hill_feature <- function(sd = log_uniform(3e-4, 0.02)) {
  force(sd)
  centre <- runif(2, 0.2, 0.8)
  height <- function(r) exp(-r^2 / (2 * sd^2))
  value <- function(x, y) height(sqrt((x - centre[1])^2 + (y - centre[2])^2))
  nodes <- polar_nodes(centre[1], gauss_rule(sd * 0:18 / 2))
  list(
    forms = list("function" = value), value = value,
    nodes = raised_nodes(nodes$x, nodes$w, height(nodes$r)),
    draw = function(k) polar_points(centre[1], centre[2], sd * sqrt(rexp(k) / 2))
  )
}

# The log distance to a point, out to some reach, within which the intensity is a power law.
chimney_feature <- function(reach = runif(1, 0.02, 0.2), power = runif(1, 0.6, 1.5)) {
  force(reach)
  force(power)
  centre <- runif(2, 0.2, 0.8)
  value <- function(x, y) log(pmin(sqrt((x - centre[1])^2 + (y - centre[2])^2) / reach, 1))
  nodes <- polar_nodes(centre[1], gauss_rule(reach * 2^(-100:0)))
  list(
    forms = list("function" = value), value = value,
    nodes = raised_nodes(nodes$x, nodes$w, log(nodes$r / reach)),
    draw = function(k) polar_points(centre[1], centre[2], reach * runif(k)^(1 / power))
  )
}

# The distance to a line, along which all the points lie.
fault_feature <- function(reach = log_uniform(2e-4, 0.01)) {
  force(reach)
  ends <- runif(2, 0.25, 0.75)
  level <- function(x) ends[1] + diff(ends) * x
  stretch <- sqrt(1 + diff(ends)^2)
  value <- function(x, y) abs(y - level(x)) / stretch
  along <- gauss_rule(0:2 / 2)
  across <- gauss_rule(c(0, 2^(-18:0)))
  grid <- expand.grid(i = seq_along(along$at), j = seq_along(across$at), side = 0:1)
  room <- abs(grid$side - level(along$at[grid$i]))
  line <- psp(-1, level(-1), 2, level(2), window = owin(c(-1, 2), c(-1, 2)))
  list(
    forms = list("function" = value, distance = distfun(line)), value = value, is_alone = TRUE,
    nodes = data.frame(
      x = along$at[grid$i], w = along$w[grid$i] * across$w[grid$j] * room,
      Z = across$at[grid$j] * room / stretch
    ),
    draw = function(k) {
      x <- runif(k)
      list(x = x, y = level(x) + sample(c(-1, 1), k, TRUE) * reach * rexp(k))
    }
  )
}

feature_kinds <- list(
  road = road_feature, wedge = function() road_feature(taper = TRUE), river = river_feature,
  ponds = pond_feature,
  moat = function() pond_feature(1, runif(1, 0.01, 0.04), runif(1, 0.8, 0.98)),
  wells = well_feature, towns = town_feature, hill = hill_feature, chimney = chimney_feature,
  fault = fault_feature
)

# `k` points in the feature, and `n` all over unless it is to be alone.
feature_pattern <- function(feature, n = 300, k = 60) {
  spread <- if (isTRUE(feature$is_alone)) 0 else n
  own <- feature$draw(n + k - spread)
  ppp(c(own$x, runif(spread)), c(own$y, runif(spread)))
}

feature_fit <- function(feature, X, form = 1, slope = FALSE, ...) {
  formula <- reformulate(c(c(feature$term, "Z")[1], if (slope) "x"))
  ppm(X, formula, data = list(Z = feature$forms[[form]]), ...)
}

# The Poisson estimate and its standard errors, by Newton's method on the feature's own rule.
exact_estimate <- function(feature, X, start, slope = FALSE) {
  columns <- seq_len(2 + slope)
  design <- cbind(1, feature$nodes$Z, feature$nodes$x)[, columns]
  total <- colSums(cbind(1, feature$value(X$x, X$y), X$x))[columns]
  theta <- unname(start)
  for (step in 1:50) {
    mass <- feature$nodes$w * drop(exp(design %*% theta))
    inverse <- solve(crossprod(design, mass * design), tol = 0)
    score <- total - colSums(mass * design)
    theta <- theta + drop(inverse %*% score) / max(1, sqrt(sum(score * inverse %*% score)) / 3)
  }
  list(coef = theta, se = sqrt(diag(inverse)), total = total, sd = sqrt(colSums(mass * design^2)))
}
