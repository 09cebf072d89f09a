# A Poisson fit to a raster in which every pixel differs from its neighbours.
raster_case <- function(kind, side) {
  name <- sprintf("raster-%s-%d", kind, side)
  bench_case(name, function() list(kind = kind, side = side), peer = FALSE, function(input, peer) {
    pixels <- input$side^2
    values <- if (input$kind == "numeric") {
      runif(pixels)
    } else {
      structure(sample.int(5L, pixels, TRUE), levels = letters[1:5], class = "factor")
    }
    dim(values) <- c(input$side, input$side)
    Z <- im(values, xrange = 0:1, yrange = 0:1)
    X <- runifpoint(2000)
    timed(function() ppm(X, ~Z, data = list(Z = Z)))
  })
}

list(raster_case("numeric", 1000), raster_case("numeric", 4000), raster_case("classes", 4000))
