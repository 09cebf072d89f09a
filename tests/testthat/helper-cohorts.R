# Cohorts for the tests of compare_interactions().

#' Uniform cells whose types are independent
shuffled_image <- function(shares, n = 300) {
  types <- letters[seq_along(shares)]
  ppp(runif(n), runif(n), marks = factor(sample(types, n, TRUE, shares), types))
}

#' A Strauss image with log strength -0.4 for all pairs, but `change` more for one
strauss_image <- function(beta, pair = c(1, 2), change = 0) {
  strengths <- matrix(-0.4, length(beta), length(beta))
  strengths[rbind(pair, rev(pair))] <- -0.4 + change
  par <- list(beta = beta, gamma = exp(strengths), radii = 0.04)
  rmh(rmhmodel(cif = "straussm", par = par, w = square(1), types = letters[seq_along(beta)]))
}

#' Type a lies in nests and has lost all but a share of its cells; b and c are uniform
nested_image <- function(kept, size = 16) {
  superimpose(a = rThomas(25, 0.027, size * kept), b = rpoispp(300), c = rpoispp(300))
}

small_cohort <- function(subjects = 8) {
  list(
    Y = replicate(2 * subjects, shuffled_image(3:1, 150), FALSE),
    case = rep(paste0("p", seq_len(subjects)), each = 2),
    group = gl(2, subjects, labels = c("u", "v")),
    part = gl(2, 1, 2 * subjects, labels = c("head", "tail"))
  )
}

compare_groups <- function(study, formula = ~group, interaction = MultiStrauss(0.08), ...) {
  compare_interactions(study, formula, interaction, subject = "case", ...)
}
