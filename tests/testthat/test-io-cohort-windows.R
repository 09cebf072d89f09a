uniform_cells <- function(W, n, images = 1) {
  do.call(rbind, lapply(seq_len(images), function(k) {
    data.frame(image = k, as.data.frame(runifpoint(n, W)))
  }))
}

drawn <- function(cells, window, ...) {
  lapply(as_study(cells, marks = FALSE, window = window, ...)$Y, Window)
}

test_that("rectangles and hulls fit the cells tightly", {
  cells <- data.frame(image = 1, x = c(0, 4, 0, 1, 2), y = c(0, 0, 3, 1, 0) + 5e6)
  expect_identical(drawn(cells, "rectangle")[[1]], owin(c(0, 4), c(0, 3) + 5e6))
  expect_equal(area(drawn(cells, "convex")[[1]]), 6)
})

test_that("tissue has the area and the holes of the region that uniform cells fill", {
  withr::local_seed(1)
  holed <- setminus.owin(square(1), union.owin(disc(0.2, c(0.3, 0.3)), disc(0.1, c(0.75, 0.75))))
  apart <- union.owin(square(1), disc(0.5, c(2, 0.5)))
  for (W in list(square(1), holed, apart)) {
    found <- drawn(uniform_cells(W, 2000, 8), "tissue")
    # The cells' own hull is 1% too small in the square.
    expect_equal(mean(vapply(found, area, 0)), area(W), tolerance = 0.007)
    expect_lt(area(setminus.owin(found[[1]], W)), 0.03 * area(W))
    expect_identical(unique(lengths(lapply(found, `[[`, "bdry"))), max(length(W$bdry), 1L))
    expect_lt(nrow(as.data.frame(found[[1]])), 100)
  }
})

test_that("sparse tissue is kept beside tissue that is ten times as dense", {
  withr::local_seed(1)
  dense <- uniform_cells(owin(c(0, 0.3), c(0, 1)), 4000)
  W <- drawn(rbind(dense, uniform_cells(owin(c(0.3, 1), c(0, 1)), 900)), "tissue")[[1]]
  expect_equal(area(W), 1, tolerance = 0.03)
  expect_length(W$bdry, 1)
})

test_that("a hole is left out only if it is wider than the gap", {
  cells <- data.frame(image = 1, expand.grid(x = 0:40, y = 0:40))
  cells <- cells[pmax(abs(cells$x - 20), abs(cells$y - 20)) >= 5, ]
  has_centre <- function(gap) inside.owin(20, 20, drawn(cells, "tissue", gap = gap)[[1]])
  expect_false(has_centre(9.9))
  expect_true(has_centre(10.1))
  expect_warning(drawn(cells, "tissue", gap = 1), "\"1\"", class = "gpp_warning_scattered")
})

test_that("tissue is a valid polygon around every cell, however awkwardly they lie", {
  skip_if_not_installed("sf")
  withr::local_seed(2)
  for (trial in 1:24) {
    n <- sample(c(4, 10, 100, 400), 1)
    place <- function() {
      v <- sample(runif(4, 0, 60), n, TRUE) + stats::rt(n, 2) * sample(c(1, 5), n, TRUE)
      round(v, if (trial %% 2 == 0) 0 else 6) + if (trial %% 3 == 0) 1e6 else 0
    }
    cells <- data.frame(image = 1, x = place(), y = place())
    W <- suppressWarnings(drawn(cells, "tissue"), classes = "gpp_warning")[[1]]
    outline <- sf::st_as_sfc(W)
    expect_true(sf::st_is_valid(outline))
    points <- sf::st_as_sf(cells, coords = c("x", "y"))
    expect_length(sf::st_contains(outline, points)[[1]], n)
  }
})

test_that("images whose cells span no area are named, and get a window", {
  flat <- data.frame(
    imageID = rep(c("one", "two", "line"), 1:3), x = c(5, 1, 2, 0.1, 0.2, 0.3),
    y = c(5, 1, 4, 0.3, 0.6, 0.9)
  )
  cells <- rbind(data.frame(imageID = "grid", expand.grid(x = 1:20, y = 1:20)), flat)
  for (shape in c("rectangle", "convex", "tissue")) {
    expect_warning(found <- drawn(cells, shape), "\"one\", \"two\", \"line\"")
    # In the grid, the eighth neighbour is a diagonal away.
    expect_equal(area(found$one), 2 * pi / qgamma(0.5, 8))
    expect_error(drawn(flat, shape), "\"one\", \"two\", \"line\"", class = "gpp_error_window")
  }
  expect_silent(drawn(flat, square(5)))
})

test_that("given windows are matched by name or in order, and must hold their cells", {
  cells <- cohort_cells()
  windows <- list(b = square(100), a = square(200), c = square(300))
  expect_identical(drawn(cells, rev(windows)), windows)
  expect_identical(drawn(cells, unname(windows)), windows)
  expect_identical(drawn(cells, list(xrange = c(0, 200), yrange = c(0, 200)))$c, square(200))
  expect_error(drawn(cells, windows[-2]), "no window for image \"a\"")
  expect_error(drawn(cells, unname(windows[-2])), "2 windows, but there are 3 images")
  cells$x[2] <- 250
  expect_error(drawn(cells, windows), "row 2, in image \"a\"", class = "gpp_error_outside")
  expect_error(as_study(cells), "tissue", class = "gpp_error_window")
  expect_error(drawn(cells, "convex", gap = 5), "only to")
})

test_that("an image with no cells is named, and kept only if it has a window", {
  cells <- cohort_cells()
  windows <- list(a = square(100), b = square(100), c = square(100), d = square(7))
  for (source in list(cells, as_csv(cells))) {
    expect_warning(study <- as_study(source, window = windows), "\"d\", which the study keeps")
    expect_identical(study$imageID, c("b", "a", "c", "d"))
    expect_identical(study$patient, c(7, 7, 9, NA))
    expect_identical(study$Y$d, ppp(window = square(7), marks = factor(character(), c("B", "T"))))
  }
  cells$imageID <- factor(cells$imageID, c("c", "d", "b", "a"))
  expect_warning(study <- as_study(cells, window = "convex"), "\"d\", which the study leaves")
  expect_identical(study$imageID, factor(c("c", "b", "a"), c("c", "b", "a")))
})

test_that("an outline that is mostly margin stays near its cells, and is warned of", {
  outline <- function(x, y) {
    cells <- data.frame(image = "a", x = x, y = y, cellType = "A")
    expect_warning(study <- as_study(cells, window = "tissue"), class = "gpp_warning_vague_outline")
    study$Y[[1]]$window
  }
  expect_lt(diff(outline(c(10, 90, 50), c(40, 45, 50))$xrange), 2 * 80)
  set.seed(1)
  expect_lt(area(outline(runif(500, 0, 5000), runif(500, 0, 10))), 4 * 5000 * 10)
})
