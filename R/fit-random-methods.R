#' Variation between patterns: random effects and subjects
#'
#' Patterns are seldom exact replicates. [mppm()] warns when they are not, and has two ways to allow
#' for it. `random` models the variation, and gives each pattern its own coefficients. `subject`
#' leaves the estimates as they are, and takes their errors from the differences between subjects,
#' whatever varies. They can be given together, if each group of `random` lies within one subject.
#'
#' @section The warning:
#' Each pattern's coefficients are made orthogonal in turn. If \eqn{z_{kj}} is the score of pattern
#' \eqn{k} along the \eqn{j}th, over its standard deviation, then \eqn{\sum_k z_{kj}^2} is about
#' \eqn{\chi^2} among replicates. What a pattern has of its own, by `id` or `random`, is left out,
#' and patterns that share a random effect are set against each other. Scores from few points are
#' tempered, so with rare types the lack of a warning proves little. The fit warns if any sum is
#' significant at 1%, after Bonferroni's correction, and is a quarter above its mean. So do its
#' standard errors and tests, with the class `gpp_warning_heterogeneity`. Clustering that the model
#' lacks has the same effect. A fit with a `subject` is not tested, nor is one that was saved
#' without this test.
#'
#' @section Random effects:
#' With `random = ~ effects | group`, pattern \eqn{k} has the coefficients
#' \eqn{\theta_k = X_k \beta + Z_k b_g}, where the \eqn{b_g} of the groups are independent and
#' \eqn{N(0, \Sigma)}.
#'
#' | `random` | What varies |
#' |---|---|
#' | `~ 1 \| id` | The level of each pattern |
#' | `~ 1 \| case/id` | That of each case, and of each pattern within it |
#' | `~ x \| id`, `~ marks \| id` | The level, and a slope or the types' contrasts |
#' | `~ Interaction \| id` | The level and the interaction's coefficients |
#' | `~ 0 + Interaction \|\| case` | Those coefficients alone, independently |
#'
#' Each term must be in the trend too. Up to 20 effects may be correlated. An effect that the fixed
#' ones absorb, or that cancels in a conditional fit, is 0 and has the spread `NA`. The cost is
#' linear in the outermost groups, and cubic in the effects within one.
#'
#' \eqn{\beta} and \eqn{b} maximise
#' \eqn{\sum_k \log PL_k(\theta_k) / \phi - \sum_g b_g^T \Sigma^{-1} b_g / 2}, where \eqn{\phi} is
#' the ratio of the score's variance to the information: 1 for a Poisson model. \eqn{\Sigma} solves
#' the restricted likelihood equations of the normal approximation there (Breslow and Clayton 1993),
#' with each pattern's score variance from [vcov.gpp_ppm()]. That approximation is poor for an
#' effect that rests on fewer than about five points in a group.
#'
#' Tests and intervals use t and F, with the degrees of freedom of Kenward and Roger (1997). They
#' are conservative where the groups hardly differ.
#'
#' `coef()` gives \eqn{\beta}. [subfits()], `predict()`, `fitted()`, `residuals()` and `simulate()`
#' use each pattern's own \eqn{\theta_k}, and its error under this model. Only `"mpl"` and
#' `"conditional"` apply, with no penalty, `emend` or [search_range()]; and there is no `logLik()`,
#' `AIC()` or cross-validation.
#'
#' @section Subjects:
#' Let \eqn{s_i} and \eqn{H_i} be the score and information of subject \eqn{i}, in the basis where
#' \eqn{\sum_i H_i = I}. The covariance is the sum of the squares of \eqn{(I - H_i)^{-1/2} s_i}
#' (CR2), with the degrees of freedom of Bell and McCaffrey (2002). Several coefficients are tested
#' as by Pustejovsky and Tipton (2018), which needs more subjects than coefficients.
#'
#' An estimate that rests on a single subject has no standard error, and a warning names it. Such
#' are the coefficients of `id`, and those of a group with one subject. Subjects count by their
#' information, so the tests are rough if one has most of its group's points; `random` evens them.
#' Methods `"mpl"`, `"logi"` and `"conditional"` apply, with no penalty; and there is no `AIC()`.
#'
#' @param object Result of [mppm()].
#' @param ... Must be empty.
#' @return `nlme::fixef()` gives the coefficients. `nlme::ranef()` gives the effects as a data
#'   frame, with a row for each group; or for nested groups a list of them. `summary()` has their
#'   standard deviations in its table `spreads`, and each level's \eqn{\Sigma} in its list
#'   `covariances`.
#' @references Bell, R. M. and McCaffrey, D. F. (2002) Bias reduction in standard errors for linear
#'   regression with multi-stage samples. *Survey Methodology* 28, 169-181.
#'
#'   Breslow, N. E. and Clayton, D. G. (1993) Approximate inference in generalized linear mixed
#'   models. *Journal of the American Statistical Association* 88, 9-25.
#'
#'   Kenward, M. G. and Roger, J. H. (1997) Small sample inference for fixed effects from restricted
#'   maximum likelihood. *Biometrics* 53, 983-997.
#'
#'   Pustejovsky, J. E. and Tipton, E. (2018) Small-sample methods for cluster-robust variance
#'   estimation and hypothesis testing in fixed effects models. *Journal of Business and Economic
#'   Statistics* 36, 672-683.
#' @examples
#' # Two plots on each of eight farms, which differ in their level.
#' farm <- gl(8, 2)
#' beta <- 150 * exp(rnorm(8, sd = 0.3))[farm]
#' plots <- list(Y = lapply(beta, rStrauss, 0.4, 0.04), farm = farm, soil = gl(2, 8))
#' fit <- mppm(Y ~ soil, plots, Strauss(0.04), random = ~ 1 | farm)
#' summary(fit)
#' if (requireNamespace("nlme", quietly = TRUE)) nlme::ranef(fit)
#' anova(mppm(Y ~ soil, plots, Strauss(0.04), subject = "farm"))
#' @name mppm_random
NULL

#' @rdname mppm_random
#' @exportS3Method nlme::fixef
fixef.gpp_mppm <- function(object, ...) stats::coef(object, ...)

#' @rdname mppm_random
#' @exportS3Method nlme::ranef
ranef.gpp_mppm <- function(object, ...) {
  check_no_dots(...)
  if (!has_random(check_format(object))) {
    return(data.frame(row.names = names(object$fits)))
  }
  each <- lapply(object$random$levels, function(level) as.data.frame(level$effects))
  if (length(each) == 1) each[[1]] else each
}

#' The `spreads` and `covariances` of a fit's random effects, if it has any
#' @noRd
random_summary <- function(fit) {
  if (!has_random(fit)) {
    return(NULL)
  }
  covariances <- lapply(fit$random$levels, `[[`, "covariance")
  effects <- rownames(covariances[[1]])
  spreads <- data.frame(
    group = rep(names(covariances), each = length(effects)), effect = effects,
    sd = sqrt(pmax(unlist(lapply(covariances, diag), use.names = FALSE), 0))
  )
  list(spreads = spreads, covariances = covariances)
}

print_random <- function(fit) {
  for (name in names(fit[["random"]]$levels)) {
    level <- fit$random$levels[[name]]
    spreads <- sqrt(pmax(diag(level$covariance), 0))
    writeLines(sprintf(
      "Random effects of %s (%s), with standard deviations:", name,
      counted(nrow(level$effects), "group")
    ))
    print_spreads(spreads[!is.na(spreads)])
    varies <- which(spreads > 0)
    if (level$is_correlated && length(varies) > 1) {
      writeLines("and correlations:")
      print(round(stats::cov2cor(level$covariance[varies, varies]), 2))
    }
    if (anyNA(spreads)) {
      writeLines(strwrap(indent = 2, exdent = 2, sprintf(
        "Taken as 0, as the data cannot tell them from other terms: %s.",
        some_of(names(spreads)[is.na(spreads)], 4)
      )))
    }
  }
}

print_spreads <- function(spreads) {
  if (length(spreads) > most_correlated) {
    writeLines(c(
      sprintf("  %s; see summary()$spreads", counted(length(spreads), "effect")),
      extreme_lines(spreads)
    ))
  } else if (length(spreads) > 0) {
    print(signif(spreads, 3))
  }
}
