# Makes the files in inst/extdata. All of them are simulated: no such wood exists.
# Run from the package's folder, with gibbspp, sf and terra installed.
library(gibbspp)
set.seed(2024)
crs <- "EPSG:32633"
corner <- c(500000, 5200000)
path <- function(name) file.path("inst", "extdata", name)
placed <- function(x, y) cbind(x + corner[1], y + corner[2])
ring <- function(x, y) placed(c(x, x[1]), c(y, y[1]))

boundary <- sf::st_sfc(crs = crs, sf::st_polygon(list(
  ring(c(5, 110, 230, 235, 180, 90, 15), c(20, 5, 15, 110, 155, 150, 115)),
  ring(c(60, 62, 80, 92, 82), c(60, 78, 84, 70, 55))
)))
stream <- sf::st_sfc(crs = crs, sf::st_linestring(
  placed(c(20, 60, 82, 130, 170, 228), c(30, 42, 55, 60, 95, 100))
))
layers <- list(boundary = boundary, stream = stream)
unlink(path("wood.gpkg"))
for (name in names(layers)) {
  sf::write_sf(sf::st_sf(geometry = layers[[name]]), path("wood.gpkg"), name,
    layer_options = "SPATIAL_INDEX=NO"
  )
}

elevation <- terra::rast(
  nrows = 32, ncols = 48, extent = terra::ext(c(placed(c(0, 240), c(0, 160)))), crs = crs,
  names = "elevation"
)
at <- sweep(terra::xyFromCell(elevation, seq_len(terra::ncell(elevation))), 2, corner)
terra::values(elevation) <- round(
  400 + 0.08 * at[, 2] + 22 * exp(-((at[, 1] - 180)^2 + (at[, 2] - 45)^2) / 4000), 1
)
terra::writeRaster(elevation, path("elevation.tif"), overwrite = TRUE)

# A Strauss process, thinner on high ground.
trees <- rmh(list(
  cif = "strauss", par = list(beta = 0.035, gamma = 0.25, r = 5), w = boundary,
  trend = exp(-0.07 * (as.im(elevation) - 400))
), expand = 1)
utils::write.csv(row.names = FALSE, quote = FALSE, file = path("trees.csv"), data.frame(
  easting = round(trees$x, 2), northing = round(trees$y, 2),
  species = sample(c("beech", "oak"), trees$n, replace = TRUE, prob = c(0.7, 0.3))
))
