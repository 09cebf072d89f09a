test_that("rings may run either way, in any order, closed or not", {
  forms <- list(
    identity, function(ring) lapply(ring, rev),
    function(ring) lapply(ring, function(v) c(v, v[1])),
    function(ring) cbind(ring$x, ring$y), as.data.frame
  )
  for (outer in forms) {
    for (inner in forms) {
      rings <- list(inner(box_ring(4, 6)), outer(box_ring(0, 10)))
      expect_equal(area(expect_silent(owin(poly = rings))), 96)
    }
  }
  nested <- lapply(0:3, function(i) box_ring(i, 10 - i))
  expect_equal(area(owin(poly = nested)), 100 - 64 + 36 - 16)
  expect_equal(area(owin(poly = list(box_ring(0, 1), box_ring(2, 4)))), 5)
})

test_that("faulty polygons are repaired with a warning, or refused", {
  bow <- list(x = c(0, 2, 2, 0), y = c(0, 2, 0, 2))
  expect_warning(W <- owin(poly = bow), "1, 1", class = "gpp_warning_repair")
  expect_equal(area(W), 2)
  expect_warning(W <- owin(poly = list(box_ring(0, 2), box_ring(1, 3))), "lap")
  expect_equal(area(W), 7)
  bite <- lapply(box_ring(3, 5), rev)
  expect_warning(W <- owin(poly = list(box_ring(0, 4), bite)), "overlap")
  expect_equal(area(W), 15)
  expect_error(owin(poly = list(x = 1:3, y = 1:3)), "no area")
  expect_error(owin(poly = list(x = 1:2, y = 1:2)), "fewer than 3")
  expect_error(owin(poly = list(x = c(0, NA, 1), y = 1:3)), "vertex 2")
  expect_error(owin(0:1, 0:1, poly = box_ring(0, 2)), "beyond")
})

test_that("bad windows are refused", {
  expect_error(owin(c(1, 0), c(0, 1)), "increasing", class = "gpp_error")
  expect_error(owin(c(0, 1)), "both")
  expect_error(owin(mask = matrix(c(TRUE, NA), 1)), "missing")
  expect_error(owin(pol = 1), class = "gpp_error_unknown_argument")
  expect_error(square(-1), class = "gpp_error")
  expect_error(as.owin("a"), "Cannot make a window")
  expect_error(as.mask(square(), eps = 1e-9), class = "gpp_error_limit")
})

test_that("a bounding box is read by its names", {
  expect_equal(area(as.owin(c(xmin = 0, ymin = 10, xmax = 2, ymax = 30))), 40)
  expect_equal(as.owin(c(0, 2, 10, 30)), owin(c(0, 2), c(10, 30)))
  expect_identical(as.owin(list(window = disc(), other = 1)), disc())
})

test_that("areas are exact, also at map coordinates", {
  expect_equal(area(disc(2, npoly = 50)), 100 * sin(2 * pi / 50))
  expect_equal(area(disc(2, c(5e5, 6e6))), area(disc(2)))
  expect_equal(area(owin(mask = diag(3) > 0)), 3)
  expect_equal(as.mask(owin(c(0, 4), c(0, 1)), eps = 0.1)$dim, c(10, 40))
})

test_that("containment and boundary distance agree with brute force", {
  withr::local_seed(1)
  for (W in list(square(), holed_square(), star_window(40), speckled_mask())) {
    edges <- window_edges(W)
    x <- runif(3000, W$xrange[1] - 0.2, W$xrange[2] + 0.2)
    y <- runif(3000, W$yrange[1] - 0.2, W$yrange[2] + 0.2)
    expect_equal(as.numeric(inside.owin(x, y, W)), winding_number(x, y, edges))
    X <- scatter_in(W, 200)
    expect_equal(
      bdist.points(X), apply(distances_to_segments(X$x, X$y, edges), 1, min)
    )
    middle <- with(edges, list(x = (x0 + x1) / 2, y = (y0 + y1) / 2))
    expect_true(all(inside.owin(middle, w = W)))
    expect_true(all(inside.owin(edges$x0, edges$y0, W)))
  }
  expect_equal(inside.owin(c(NA, Inf), c(0, 0), disc()), c(NA, FALSE))
  expect_length(window_edges(square())$x0, 4)
})

test_that("erosion and dilation have the areas of Steiner's formula", {
  expect_identical(erosion(square(10), 1), square(c(1, 9)))
  expect_equal(area(dilation(square(2), 1)), 12 + pi, tolerance = 1e-5)
  expect_equal(area(erosion(holed_square(), 1)), 52 - pi, tolerance = 1e-5)
  expect_identical(erosion(disc(), 0), disc())
  for (W in list(square(), disc(0.4), disc(0.4, mask = TRUE))) {
    gone <- erosion(W, 0.5)
    expect_true(is_empty_window(gone))
    expect_equal(area(dilation(gone, 0.1)), 0)
    expect_false(inside.owin(0, 0, gone))
  }
  expect_error(erosion(square(), -1), "at least 0")
})

test_that("the edge of an erosion or dilation is at distance r", {
  withr::local_seed(2)
  angle <- 2 * pi * seq_len(1500) / 1500
  radius <- 1 + 0.2 * sin(7 * angle) + runif(1500, 0, 0.002)
  rough <- owin(poly = list(x = radius * cos(angle), y = radius * sin(angle)))
  for (W in list(star_window(), star_window(30), rough)) {
    for (result in list(erosion(W, 0.15), dilation(W, 0.15))) {
      e <- window_edges(result)
      d <- boundary_distance(W, (e$x0 + e$x1) / 2, (e$y0 + e$y1) / 2)
      expect_lt(max(abs(d / 0.15 - 1)), 1e-4)
    }
  }
})

test_that("a mask is eroded and dilated on its own grid", {
  W <- as.mask(square(10), dimyx = c(10, 20))
  expect_equal(area(erosion(W, 2)), 36)
  expect_equal(erosion(W, 2.2, polygonal = TRUE), square(c(2.2, 7.8)))
  grown <- dilation(W, 2)
  at <- pixel_centres(grown)
  gap <- sqrt(pmax(abs(at$x - 5) - 5, 0)^2 + pmax(abs(at$y - 5) - 5, 0)^2)
  expect_equal(as.vector(grown$m), gap <= 2)
  expect_equal(window_frame(grown), c(-2, 12, -2, 12))
  expect_identical(dilation(disc(mask = TRUE), 0), disc(mask = TRUE))
})

test_that("Boolean operations follow the logic of their locations", {
  withr::local_seed(3)
  x <- runif(500, -1, 1)
  y <- runif(500, -1, 1)
  makers <- list(
    star_window, speckled_mask, function() speckled_mask(20, 17),
    function() square(sort(runif(2, -1, 1)))
  )
  for (first in makers) {
    for (second in makers) {
      A <- first()
      B <- second()
      a <- inside.owin(x, y, A)
      b <- inside.owin(x, y, B)
      both <- intersect.owin(A, B)
      expect_equal(inside.owin(x, y, both), a & b)
      expect_equal(inside.owin(x, y, union.owin(A, B)), a | b)
      expect_equal(inside.owin(x, y, setminus.owin(A, B)), a & !b)
      expect_equal(area(union.owin(A, B)) + area(both), area(A) + area(B))
    }
  }
})

test_that("windows that only touch have an empty intersection", {
  right <- owin(c(1, 2), c(0, 1))
  expect_true(is_empty_window(intersect.owin(square(), right)))
  expect_error(intersect.owin(disc(), right, fatal = TRUE), "do not overlap")
  expect_identical(union.owin(square(), right), owin(c(0, 2), c(0, 1)))
})

test_that("units and projections are kept, and must agree", {
  W <- square(10, "m")
  W$crs <- "one"
  results <- list(
    erosion(W, 1), erosion(W, 6), dilation(W, 1), as.mask(W),
    union.owin(disc(), W), intersect.owin(square(), W),
    setminus.owin(W, disc()), as.im(1, W) + 1, Window(ppp(1, 1, W)[disc(3)])
  )
  for (result in results) {
    expect_equal(c(result$crs, unit_label(result)), c("one", "m"))
  }
  other <- square()
  other$crs <- "two"
  expect_error(union.owin(W, other), class = "gpp_error_crs")
  expect_error(union.owin(W, square(1, "km")), class = "gpp_error_units")
  expect_equal(area(union.owin(W, square(1, c("metre", "metres")))), 100)
})
