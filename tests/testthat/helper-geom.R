# Shapes and brute-force oracles for the tests of geometry.

box_ring <- function(low, high) {
  list(x = c(low, high, high, low), y = c(low, low, high, high))
}

holed_square <- function() owin(poly = list(box_ring(0, 10), box_ring(4, 6)))

star_window <- function(n = 12, centre = c(0, 0)) {
  angle <- 2 * pi * (seq_len(n) + runif(n, 0, 0.8)) / n
  radius <- runif(n, 0.4, 1)
  owin(poly = list(
    x = centre[1] + radius * cos(angle), y = centre[2] + radius * sin(angle)
  ))
}

speckled_mask <- function(rows = 9, columns = 13) {
  owin(c(-1, 1), c(-1, 1), mask = matrix(runif(rows * columns) < 0.6, rows))
}

scatter_in <- function(W, n) {
  x <- runif(n, W$xrange[1], W$xrange[2])
  y <- runif(n, W$yrange[1], W$yrange[2])
  ppp(x, y, W$xrange, W$yrange)[W]
}

# A matrix with a row for each location and a column for each segment.
distances_to_segments <- function(x, y, ends) {
  u <- complex(real = x, imaginary = y)
  a <- complex(real = ends$x0, imaginary = ends$y0)
  b <- complex(real = ends$x1, imaginary = ends$y1)
  vapply(seq_along(a), function(i) {
    along <- pmin(pmax(Re((u - a[i]) / (b[i] - a[i])), 0), 1)
    Mod(u - a[i] - along * (b[i] - a[i]))
  }, x)
}

# The boundary winds once around a location inside, and not around others.
winding_number <- function(x, y, edges) {
  u <- complex(real = x, imaginary = y)
  a <- outer(u, complex(real = edges$x0, imaginary = edges$y0), `-`)
  b <- outer(u, complex(real = edges$x1, imaginary = edges$y1), `-`)
  round(rowSums(Arg(b / a)) / (2 * pi))
}
