# Simulated cohorts for the studies of compare_interactions().

cohort_radius <- 0.05
cohort_types <- letters[1:6]

# About 300 cells. Types keep to themselves a little, and the last has about five cells.
usual_beta <- c(190, 130, 100, 60, 30, 9)
usual_strengths <- matrix(-0.3, 6, 6) + diag(0.2, 6)

#' Two images of a subject whose log strengths vary about `strengths`, and whose abundances vary
#' @param spread Number: the standard deviation of the log strengths between subjects.
#' @param holes Count: discs without cells in each image. The window does not show them.
cohort_subject <- function(strengths = usual_strengths, beta = usual_beta, spread = 0.1, holes = 0) {
  deviation <- matrix(stats::rnorm(36, 0, spread), 6)
  deviation[lower.tri(deviation)] <- t(deviation)[lower.tri(deviation)]
  par <- list(
    beta = beta * exp(stats::rnorm(6, 0, 0.3)), gamma = exp(pmin(strengths + deviation, 0)),
    radii = cohort_radius
  )
  lapply(1:2, function(image) {
    gaps <- lapply(seq_len(holes), function(k) disc(0.12, stats::runif(2), npoly = 16))
    tissue <- Reduce(setminus.owin, gaps, square(1))
    X <- rmh(rmhmodel(cif = "straussm", par = par, w = tissue, types = cohort_types))
    ppp(X$x, X$y, c(0, 1), c(0, 1), marks = marks(X))
  })
}

#' A study from two lists of subjects
two_groups <- function(first, second) {
  subjects <- c(first, second)
  each <- lengths(subjects)
  list(
    Y = do.call(c, subjects), case = rep(seq_along(subjects), each),
    group = factor(rep(rep(1:2, c(length(first), length(second))), each))
  )
}

compared <- function(study, radius = cohort_radius) {
  as.data.frame(compare_interactions(study, ~group, MultiStrauss(radius), subject = "case"))
}
