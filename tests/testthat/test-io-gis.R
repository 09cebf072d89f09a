skip_if_not_installed("sf")
skip_if_not_installed("terra")

example_file <- function(name) system.file("extdata", name, package = "gibbspp")
boundary <- sf::read_sf(example_file("wood.gpkg"), "boundary")
stream <- sf::read_sf(example_file("wood.gpkg"), "stream")
elevation <- terra::rast(example_file("elevation.tif"))
trees <- read_ppp(example_file("trees.csv"), boundary)
X <- unmark(trees)
points <- sf::st_as_sf(X)

test_that("a bounding box is read by its names", {
  expect_equal(area(sf::st_bbox(c(xmin = 0, ymin = 10, xmax = 2, ymax = 30))), 40)
  expect_equal(area(terra::ext(0, 2, 10, 30)), 40)
  expect_equal(sf::st_bbox(as.owin(sf::st_bbox(boundary))), sf::st_bbox(boundary))
})

test_that("features convert both ways with their coordinate system", {
  expect_equal(area(boundary), as.double(sf::st_area(boundary)))
  expect_equal(unitname(trees)$plural, "metres")
  expect_true(sf::st_equals(sf::st_as_sf(Window(trees)), boundary, sparse = FALSE)[1])
  expect_true(sf::st_crs(points) == sf::st_crs(32633))
  expect_equal(as.ppp(sf::st_as_sf(trees), boundary), trees)
  expect_equal(as.ppp(terra::vect(points), terra::vect(boundary))$x, X$x)
  expect_equal(as.ppp(c(sf::st_geometry(boundary), sf::st_geometry(points))), X)
  expect_equal(sum(sf::st_length(sf::st_as_sf(as.psp(stream)))), sf::st_length(stream))
  expect_equal(distfun(stream)(points), as.double(sf::st_distance(points, stream)))
  expect_equal(nncross(points, stream, what = "dist"), distfun(stream)(X))
  cloud <- sf::st_sf(a = "b", geometry = sf::st_sfc(sf::st_multipoint(cbind(1:2, 3:4, 9))))
  expect_equal(as.ppp(cloud, square(5)), ppp(1:2, 3:4, window = square(5), marks = "b"))
  expect_equal(as.owin(sf::st_make_grid(sf::st_as_sfc(square(4)), n = 2)), square(4))
  expect_error(as.ppp(sf::st_sfc(sf::st_point()), square()), class = "gpp_error_coordinates")
  manhattan <- sf::st_bbox(c(xmin = 98e4, ymin = 20e4, xmax = 99e4, ymax = 21e4), crs = 2263)
  expect_equal(unitname(manhattan)$singular, "US survey foot")
})

test_that("masks with holes and islands become valid polygons", {
  withr::local_seed(3)
  for (i in 1:10) {
    W <- owin(mask = matrix(runif(144) < 0.65, 12))
    shape <- sf::st_as_sfc(W)
    expect_true(sf::st_is_valid(shape))
    expect_equal(sf::st_area(shape), sum(W$m))
    expect_equal(area(suppressWarnings(as.owin(shape), classes = "gpp_warning_repair")), sum(W$m))
  }
})

test_that("points without a window never get one silently", {
  expect_error(as.ppp(points), "`W` is missing")
  expect_warning(K <- Kest(points), class = "gpp_warning_window")
  expect_equal(K, Kest(as.ppp(points, sf::st_bbox(points))))
  expect_warning(ppm(points ~ 1), class = "gpp_warning_window")
  expect_warning(envelope(points, nsim = 2), class = "gpp_warning_window")
  expect_warning(cdf.test(points, elevation), class = "gpp_warning_window")
  expect_silent(distfun(points[1, ]))
})

test_that("a raster gives terra's value everywhere, cell edges included", {
  oblong <- terra::rast(matrix(1:6, 2), extent = terra::ext(0, 3, 0, 1))
  classes <- terra::rast(matrix(c(30, 10, 20, NA, 10, 30), 2), extent = terra::ext(0, 3, 0, 1))
  levels(classes) <- data.frame(code = c(10, 20, 30), cover = c("wood", "heath", "bog"))
  uneven <- terra::rast(matrix(1:1961, 37), extent = terra::ext(0.1, 5.4, 0.3, 11.4))
  for (r in list(oblong, classes, uneven, elevation, oblong > 2)) {
    Z <- as.im(r)
    at <- expand.grid(
      x = c(seq(Z$xrange[1], Z$xrange[2], length.out = 2 * ncol(r) + 1), -1),
      y = seq(Z$yrange[1], Z$yrange[2], length.out = 2 * nrow(r) + 1)
    )
    expected <- terra::extract(r, as.matrix(at))[[1]]
    expect_equal(Z[at, drop = FALSE], expected)
    expect_equal(terra::extract(as_spatraster(Z), as.matrix(at))[[1]], expected)
  }
  at <- list(x = 0:3, y = rep(0.5, 4))
  expect_equal((2 * as.im(oblong))[at], c(4, 8, 12, 12))
  expect_true(sf::st_crs(as_spatraster(as.im(elevation))) == sf::st_crs(32633))
})

test_that("models take GIS objects in every place", {
  zone <- terra::classify(elevation, c(0, 410, 500))
  layers <- stats::setNames(c(elevation, zone), c("height", "zone"))
  fit <- ppm(X ~ height + zone, data = layers, nd = 20)
  U <- as.data.frame(union.quad(quadscheme(X, nd = 20)))
  table <- terra::extract(layers, as.matrix(U))
  expect_equal(coef(fit), coef(ppm(X ~ height + zone, data = table, nd = 20)))
  expect_named(as_spatraster(list(a = as.im(elevation), b = as.im(zone))), c("a", "b"))
  expect_error(ppm(X ~ layers), "2 layers")
  near <- sf::st_buffer(stream, 20)
  expected <- sum(lengths(sf::st_intersects(points, near))) / area(intersect.owin(near, boundary))
  expect_equal(exp(sum(coef(ppm(X ~ near, tol = 0.01)))), expected, tolerance = 0.01)

  fit <- ppm(X ~ elevation, Strauss(5))
  expect_equal(predict(fit, locations = points), predict(fit, locations = X))
  expect_equal(predict(fit, locations = elevation)$dim, dim(elevation)[1:2])
  expect_true(sf::st_crs(predict(fit, window = boundary, ngrid = 8)) == sf::st_crs(32633))
  expect_equal(X[near], X[as.owin(near)])
  expect_equal(coef(mppm(Y ~ Z, list(Y = list(X, X), Z = list(elevation, elevation)))),
    coef(ppm(X ~ Z, data = list(Z = elevation))),
    tolerance = 1e-6
  )
  model <- rmhmodel(cif = "poisson", par = list(beta = 1e-5), w = boundary, trend = elevation)
  expect_equal(rmh(model, start = list(x.start = points), nrep = 1, p = 1)$n, X$n)
  expect_true(all(X$x[1:3] %in% rmh(model, x.cond = points[1:3, ], nrep = 100)$x))
  expect_true(sf::st_crs(rpoispp(elevation / 1e5)) == sf::st_crs(32633))
  expect_equal(Kinhom(X, elevation), Kinhom(X, as.im(elevation)))
})

test_that("longitude and latitude are refused with advice", {
  degrees <- function(x) sf::st_transform(x, 4326)
  refused <- function(code) expect_error(code, "st_transform", class = "gpp_error_longlat")
  refused(as.owin(degrees(boundary)))
  refused(as.owin(sf::st_bbox(degrees(boundary))))
  refused(ppm(degrees(points) ~ 1))
  refused(distfun(degrees(stream)))
  refused(as.im(terra::rast(nrows = 2, ncols = 2, vals = 1)))
  refused(as.ppp(data.frame(Longitude = 15, Latitude = 47), square(90)))
})

test_that("mixed systems are refused, and equivalent ones are not", {
  moved <- function(x) sf::st_transform(x, 32632)
  other <- terra::deepcopy(elevation)
  terra::crs(other) <- "EPSG:32632"
  far <- distfun(moved(stream))
  fit <- ppm(X ~ 1)
  bare <- shift(X)
  refused <- function(code) expect_error(code, "st_transform", class = "gpp_error_crs")
  refused(as.ppp(moved(points), boundary))
  refused(X[moved(boundary)])
  refused(ppm(X ~ other))
  refused(ppm(X ~ far))
  refused(ppm(bare ~ other + elevation))
  refused(predict(fit, locations = moved(points)))
  refused(predict(fit, window = moved(boundary)))
  refused(rmh(fit, x.cond = moved(points)))

  # A shapefile describes its system in another dialect, and drops the order of the axes.
  for (code in c(32633, 3035)) {
    file <- file.path(withr::local_tempdir(), "wood.shp")
    sf::write_sf(sf::st_transform(boundary, code), file)
    esri <- readLines(sub("shp$", "prj", file), warn = FALSE)
    region <- sf::st_set_crs(sf::st_set_crs(sf::read_sf(file), NA), esri)
    expect_equal(as.ppp(sf::st_transform(points, code), region)$n, X$n)
  }
  terra::crs(other) <- "+proj=utm +zone=33 +datum=WGS84"
  expect_equal(unname(coef(ppm(X ~ other))), unname(coef(ppm(X ~ elevation))))
})
