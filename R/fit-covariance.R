#' Covariance and standard errors of a fit
#'
#' `vcov()` gives the covariance matrix of the coefficients, and `confint()` and
#' `summary()` the normal intervals that follow from it.
#'
#' For a Poisson model, or `method = "mle"` or `"ho"`, it is the inverse of the
#' information. For a Gibbs model fitted by pseudolikelihood the inverse Hessian
#' is too small, and the covariance is the sandwich
#' \deqn{A_1^{-1} (A_1 + A_2 + A_3) A_1^{-1}.}
#' Here \eqn{A_1 = \sum_i Z_i Z_i^T} over the design rows of the data points,
#' while \eqn{A_2} and \eqn{A_3} are sums over the pairs that interact, so the
#' cost is linear. Pairs that a hard core forbids, or that are more than 20
#' times less likely than without interaction, are missing from the data; their
#' part of \eqn{A_2} is integrated about each point instead. That is left out for
#' a type with more strengths than points, whose pairs are unseen by chance.
#'
#' These sums may not be positive definite, if a type or a pair is rare, or in a
#' small pattern with strong attraction. Then the Hessian \eqn{H} takes the place of
#' \eqn{A_1}. In any direction in which \eqn{H + A_2 + A_3} is still below a twentieth
#' of \eqn{H}, it is raised to \eqn{H}; the other directions keep what the pairs add.
#' One pattern of up to 1000 points, without types, also gets the sandwich of the mean sums
#' of 40 short simulations with a fixed seed, in each direction in which that is larger.
#' A warning, which `summary()` also prints as a note, says that the standard errors
#' are then only rough. For one pattern without types it is always given. Otherwise it
#' names the coefficients whose variance the fallback changes by a fifth; where
#' \eqn{A_1} is singular, only the raising counts as a change.
#'
#' For `method = "conditional"` the variance of the score is the Hessian, plus the
#' products of the points' scores over the pairs within reach.
#' `method = "logi"` adds the variance due to the dummy points. For
#' `method = "tf"` the variance of the equations comes from 100 simulations,
#' with a fixed seed.
#'
#' An [mppm()] with `random` or `subject` has the covariance and the t intervals of [mppm_random].
#'
#' A coefficient that is infinite, not identifiable or at the edge of its valid
#' range has no standard error: it gets `NA`, with a warning. Irregular
#' parameters are taken as known; [bootstrap_ppm()] allows for them, and
#' `summary()` warns if they were chosen from the data. It gives no p-values for the
#' coefficients of a penalised smooth.
#'
#' @param object Fitted model.
#' @param ... Must be empty.
#' @param what `"vcov"`; `"corr"` for the correlation matrix; or `"fisher"` for the inverse of the
#'   covariance, which is the Fisher information of a likelihood and Godambe's of any other.
#' @param fine,verbose,quick Flags that have no effect.
#' @param hessian Flag: return the inverse Hessian.
#' @param parm Names or numbers of coefficients; by default all.
#' @param level Number: the confidence level.
#' @return A matrix. `summary()` gives a list whose table is its `coef()`.
#' @references Coeurjolly, J.-F. and Rubak, E. (2013) Fast covariance estimation
#'   for innovations computed from a spatial Gibbs point process. *Scandinavian
#'   Journal of Statistics* 40, 669-684.
#' @examples
#' fit <- ppm(swedishpines ~ 1, Strauss(7))
#' vcov(fit)
#' exp(confint(fit))
#' summary(fit)
#' @export
vcov.gpp_ppm <- function(object, ..., what = c("vcov", "corr"), hessian = FALSE, fine = FALSE,
                         verbose = TRUE) {
  check_no_dots(...)
  check_flag(fine)
  check_flag(verbose)
  if (rlang::is_string(what) && !is.na(pmatch(tolower(what), "fisher"))) {
    return(information_of(stats::vcov(object, hessian = hessian)))
  }
  what <- check_choice(what, c("vcov", "corr"))
  fit <- check_any_fit(object)
  study <- fit_study(fit)
  names <- reported_names(study)
  lacking <- lacks_error(fit, study)
  covariance <- if (check_flag(hessian) && !has_sparsity(fit)) {
    refuse_random(fit, "The inverse Hessian", "it leaves out the variation between the groups")
    mapped_covariance(reported_map(study), hessian_covariance(fit))
  } else {
    contrast_covariance(fit, reported_map(study), replace(names, lacking, NA))
  }
  if (any(lacking)) {
    caution(
      "No standard error for {.field {some_of(names[lacking])}}: the estimate is on the boundary,
       or the information matrix is singular.", "boundary"
    )
    covariance[lacking, ] <- covariance[, lacking] <- NA
  }
  dimnames(covariance) <- list(names, names)
  if (what == "corr") covariance / tcrossprod(sqrt(diag(covariance))) else covariance
}

#' The inverse of a covariance matrix, among the coefficients that have a standard error
#' @noRd
information_of <- function(covariance) {
  known <- which(diag(covariance) > 0)
  scale <- tcrossprod(sqrt(diag(covariance)[known]))
  information <- NA * covariance
  if (length(known) > 0) {
    information[known, known] <- solve(covariance[known, known] / scale) / scale
  }
  information
}
