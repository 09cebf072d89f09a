# The distances at which a pattern can show its dependence.

#' `usual`, unless most points would have no neighbour within it, as in a thin window
#'
#' The spacing is read from uniform points with a fixed seed, so it does not depend on how the data
#' are arranged.
#' @param usual Number: a distance that suits a window of ordinary shape.
#' @param n Count of points.
#' @noRd
telling_distance <- function(usual, W, n) {
  spacings <- 3
  side_share <- 1 / 8
  frame <- window_frame(W)
  most <- side_share * max(frame[c(2, 4)] - frame[c(1, 3)])
  if (n < 2 || most <= 2 * usual) {
    return(usual)
  }
  local_seed(1, "Mersenne-Twister", "Inversion", "Rejection")
  spacing <- stats::median(nndist(runifpoint(n, W)))
  if (spacing > usual) min(spacings * spacing, most) else usual
}
