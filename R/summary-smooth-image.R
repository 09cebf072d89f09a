# Kernel smoothing of images.

# The FFT errs by about 1e-16 of the largest value, so a ratio to a smaller mass than this is noise.
least_blurred_mass <- 1e-9

#' The convolution of an image with a kernel; see `Smooth()`
#' @noRd
smooth_image <- function(X, sigma = NULL, ..., kernel = "gaussian", normalise = FALSE,
                         bleed = TRUE, varcov = NULL) {
  check_no_dots(...)
  Z <- adopt_im(X)
  values <- matrix(operand_values(Z, "Smooth"), Z$dim[1])
  if (any(is.infinite(values))) fail("The image has infinite values.")
  if (is.function(sigma)) fail_argument(sigma, "sigma", "one or two numbers")
  kernel <- read_kernel(list(window = frame_window(Z)), sigma, varcov, 1, kernel)
  convolve <- convolver(kernel_stencil(kernel, Z), Z$dim)
  is_known <- !is.na(values)
  smooth <- convolve(replace(values, !is_known, 0))
  if (all(values >= 0, na.rm = TRUE)) smooth <- pmax(smooth, 0)
  if (check_flag(normalise)) {
    mass <- convolve(1 * is_known)
    smooth <- replace(smooth / mass, mass <= least_blurred_mass * max(mass), NA)
  }
  if (check_flag(bleed)) Z$outline <- NULL else smooth[!is_known] <- NA
  with_bandwidth(with_pixels(Z, smooth), kernel)
}

#' The mass that a kernel at the centre of one pixel of `Z` gives to it and to each pixel about it
#' @return Matrix with odd sides.
#' @noRd
kernel_stencil <- function(kernel, Z) {
  steps <- c(Z$ystep, Z$xstep)
  sd <- rev(if (is.matrix(kernel$sigma)) sqrt(diag(kernel$sigma)) else rep_len(kernel$sigma, 2))
  needed <- ceiling(shape_reach(kernel$shape) * sd / steps)
  half <- pmin(needed, Z$dim - 1)
  extent <- (half + 0.5) * steps
  around <- new_rectangle(c(-extent[2], extent[2], -extent[1], extent[1]))
  stencil <- prod(steps) * smooth_points(list(x = 0, y = 0), 1, around, kernel$sigma,
    edge = FALSE, dimyx = 2 * half + 1, shape = kernel$shape
  )$v
  if (all(half == needed)) stencil / sum(stencil) else stencil
}

#' A function that convolves a matrix of dimensions `dim` with a stencil, taking 0 beyond its edges
#' @noRd
convolver <- function(stencil, dim) {
  half <- (dim(stencil) - 1) / 2
  size <- stats::nextn(dim + half)
  check_limit(prod(size), "pixels")
  transformed <- function(m) {
    padded <- matrix(0, size[1], size[2])
    padded[seq_len(nrow(m)), seq_len(ncol(m))] <- m
    stats::fft(padded)
  }
  spectrum <- transformed(stencil) / prod(size)
  function(m) {
    whole <- Re(stats::fft(transformed(m) * spectrum, inverse = TRUE))
    whole[half[1] + seq_len(dim[1]), half[2] + seq_len(dim[2]), drop = FALSE]
  }
}
