skip_if_not_installed("sf")
skip_if_not_installed("terra")

ring <- function(a, b) cbind(c(a, b, b, a, a), c(a, a, b, b, a))
reversed <- function(path) path[rev(seq_len(nrow(path))), ]

test_that("shells and holes are those that sf declares, whichever way they run", {
  withr::local_seed(1)
  at <- data.frame(x = runif(500, -1, 13), y = runif(500, -1, 13))
  inside <- function(a, b) pmin(at$x, at$y) > a & pmax(at$x, at$y) < b
  cases <- list(
    list(list(list(ring(0, 10)), list(ring(2, 4))), 100, inside(0, 10)),
    list(list(list(ring(0, 10)), list(ring(0, 10))), 100, inside(0, 10)),
    list(list(list(ring(0, 10)), list(reversed(ring(8, 12)))), 112, inside(0, 10) | inside(8, 12)),
    list(
      list(list(ring(4, 6), ring(4.5, 5.5)), list(ring(0, 10), ring(2, 8))), 67,
      inside(0, 10) & !inside(2, 8) | inside(4, 6) & !inside(4.5, 5.5)
    ),
    list(
      list(list(ring(0, 10), ring(2, 6)), list(ring(4, 8))), 88,
      inside(0, 10) & !inside(2, 6) | inside(4, 8)
    )
  )
  for (case in cases) {
    multi <- sf::st_sfc(sf::st_multipolygon(case[[1]]))
    for (shapes in list(multi, sf::st_cast(multi, "POLYGON"), terra::vect(multi))) {
      expect_silent(W <- as.owin(shapes))
      expect_equal(area(W), case[[2]])
      expect_equal(inside.owin(at, w = W), case[[3]])
      expect_equal(area(intersect.owin(W, square(c(-1, 13)))), case[[2]])
    }
  }
})

test_that("polygons that are not valid are repaired with a warning, or refused", {
  repaired <- function(...) {
    expect_warning(W <- as.owin(sf::st_polygon(list(...))), class = "gpp_warning_repair")
    area(W)
  }
  expect_equal(repaired(ring(0, 10), ring(8, 12)), 96)
  expect_equal(repaired(ring(0, 10), ring(20, 22)), 100)
  expect_equal(repaired(ring(0, 10), ring(2, 8), ring(4, 6)), 64)
  expect_equal(repaired(ring(0, 10), ring(2, 6), reversed(ring(4, 8))), 72)
  expect_equal(repaired(cbind(c(0, 2, 2, 0, 0), c(0, 2, 0, 2, 0))), 2)
  expect_equal(area(sf::st_polygon(list(cbind(ring(0, 3), 7)))), 9)
  expect_equal(area(sf::st_sfc(sf::st_polygon(), sf::st_polygon(list(ring(0, 3))))), 9)
  expect_equal(area(sf::st_sfc(sf::st_polygon(list(ring(0, 3.1))), precision = 1)), 9)
  expect_error(as.owin(sf::st_multipolygon()), "empty")
  expect_error(as.owin(sf::st_polygon(list(cbind(c(0, 1, 2, 0), 0)))), "no area")
  expect_error(as.owin(sf::st_polygon(list(ring(0, Inf)))), class = "gpp_error_geometry")
})

plot_at <- function(longitude, latitude, crs) {
  centre <- sf::st_sfc(sf::st_point(c(longitude, latitude)), crs = 4326)
  sf::st_buffer(sf::st_transform(centre, crs), 100)
}

scale_at <- function(...) {
  centre <- sf::st_centroid(plot_at(...))
  unlist(projection_scale(sf::st_crs(centre)$wkt, sf::st_coordinates(centre)), use.names = FALSE)
}

test_that("the measured scale is that of the projection's formula", {
  # Web Mercator puts latitudes on the ellipsoid into the formula for a sphere.
  e2 <- 0.00669438
  w <- sqrt(1 - e2 * sinpi(1 / 3)^2)
  mercator <- c(2 * w, 2 * w^3 / (1 - e2))
  expect_equal(scale_at(15, 60, 3857), c(mercator, prod(mercator)), tolerance = 1e-4)
  expect_equal(scale_at(15, 60, 32633), 0.9996^c(1, 1, 2), tolerance = 1e-6)
  # The sinusoidal projection is a shear by longitude times the sine of latitude.
  shear <- pi / 2 * sinpi(1 / 4)
  expect_equal(
    scale_at(90, 45, "+proj=sinu +datum=WGS84"), c(sqrt(1 + shear^2 / 4) + c(-1, 1) * shear / 2, 1),
    tolerance = 1e-4
  )
})

test_that("a projection that distorts the data gives one warning, and no other does", {
  forms <- function(shape) {
    raster <- terra::rast(terra::vect(shape), nrows = 2, ncols = 2, vals = 1)
    list(
      shape, sf::st_bbox(shape), sf::st_centroid(shape), sf::st_cast(shape, "LINESTRING"),
      terra::vect(shape), raster
    )
  }
  distorted <- list(
    list(15, 60, 3857), list(15, 20, 4087), list(30, 10, 32633), list(10, 60, 6933),
    list(60, 40, "+proj=sinu +datum=WGS84"), list(0, -89.9, 3031)
  )
  for (case in distorted) {
    for (x in forms(do.call(plot_at, case))) {
      expect_warning(from_gis(x), class = "gpp_warning_projection")
    }
  }
  sound <- list(
    list(18, 0, 32633), list(-7, 57, 27700), list(-74, 40.7, 2263), list(180, -17, 32760),
    list(15, 50, 5513), list(2, 47, 27572), list(10, 52, 3035)
  )
  for (case in sound) {
    for (x in forms(do.call(plot_at, case))) expect_silent(from_gis(x))
  }
  site <- 'LOCAL_CS["site", UNIT["metre", 1]]'
  expect_silent(as.owin(sf::st_sfc(sf::st_polygon(list(ring(0, 1e7))), crs = site)))

  shape <- plot_at(15, 60, 3857)
  expect_length(capture_warnings(as.ppp(sf::st_centroid(shape), shape)), 1)
  zones <- sf::st_sf(soil = "clay", geometry = shape)
  expect_warning(attribute_zones(zones), class = "gpp_warning_projection")
  one_far <- sf::st_multipoint(cbind(5e5 + replace(numeric(999), 500, 2e6), 1:999))
  expect_warning(from_gis(sf::st_sfc(one_far, crs = 32633)), class = "gpp_warning_projection")
})

test_that("a categorical raster has terra's label at every cell", {
  r <- terra::rast(matrix(c(1, 2, 3, 4, 5, NA, 0, 9), 2), extent = terra::ext(0, 4, 0, 2))
  terra::crs(r) <- "EPSG:27700"
  levels(r) <- data.frame(
    code = c(9, 0:4, 6, 7), full = letters[1:8],
    gappy = c("bog", "wood", "heath", "", NA, "heath", "unused", " ")
  )
  at <- terra::xyFromCell(r, 1:8)
  file <- withr::local_tempfile(fileext = ".tif")
  for (active in 1:2) {
    terra::activeCat(r) <- active
    for (layer in list(r, terra::writeRaster(r, file, overwrite = TRUE))) {
      expect_warning(Z <- as.im(layer), class = "gpp_warning_categories")
      expected <- as.character(terra::extract(layer, at)[[1]])
      expect_equal(as.character(Z[as.data.frame(at), drop = FALSE]), expected)
    }
  }
  both <- stats::setNames(c(terra::init(r, 1), r), c("one", "cover"))
  expect_warning(Z <- from_gis(both, layers = TRUE)$cover, "3, 5")
  expect_equal(levels(Z), c("bog", "wood", "heath", "", "unused"))
})

test_that("blank rows that pad a table of categories are not a class", {
  withr::local_seed(1)
  cover <- terra::rast(matrix(c(11, 21, 41, 41), 1), extent = terra::ext(0, 4, 0, 1))
  labels <- replace(rep("", 51), c(12, 22, 42), c("water", "urban", "wood"))
  levels(cover) <- data.frame(code = 0:50, label = labels)
  X <- runifpoint(200, owin(c(0, 4), c(0, 1)))
  rates <- tabulate(findInterval(X$x, 0:2)) / c(1, 1, 2)
  expect_equal(unname(coef(ppm(X ~ cover))), log(c(rates[1], rates[-1] / rates[1])))
})

test_that("a raster of several blocks is read in order", {
  m <- matrix(as.double(seq_len(700 * 500)), 700)
  expect_identical(as.im(terra::rast(m))$v, m[700:1, ])
})
