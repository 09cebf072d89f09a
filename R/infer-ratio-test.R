#' Monte Carlo test of the pseudolikelihood ratio
#'
#' Compares two fits by \eqn{\Delta = 2 (\log PL_1 - \log PL_0)}, whose null
#' distribution is found by simulating `null` and fitting both models again.
#'
#' The Monte Carlo p-value is \eqn{(1 + \#\{\Delta_i \ge \Delta\}) / (M + 1)}.
#' The gamma p-value comes from a gamma distribution with the mean and variance
#' of the positive \eqn{\Delta_i}, and needs fewer simulations. The models need
#' not be nested, and distances that were left to the data are estimated again.
#' If a simulation breaks the alternative's hard core, its \eqn{\Delta} is minus
#' infinity.
#'
#' The smoothness of smooth terms is chosen again, and so is the best row of a
#' profile. A profile's entry `fit`, or a fit from [hybrid_search()], keeps its
#' chosen values in every simulation; a warning says so.
#'
#' @param null,alternative Models fitted to the same data, on the same border and
#'   area, or results of [profilepl()].
#' @param method Which p-value to report: `"monte_carlo"` or `"gamma"`.
#' @inheritParams bootstrap_ppm
#' @return An `htest`. Its entry `p.values` has both p-values, and `simulated`
#'   the \eqn{\Delta_i}.
#' @references Baddeley, A. and Turner, R. (2006) Modelling spatial point
#'   patterns in R. In *Case Studies in Spatial Point Process Modeling*, 23-74.
#'   Springer, section 10.2.
#' @examples
#' strauss <- ppm(swedishpines ~ 1, Strauss(7))
#' plr_test(ppm(swedishpines ~ 1, rbord = 7), strauss, nsim = 39)
#' @export
plr_test <- function(null, alternative, nsim = 99, method = c("monte_carlo", "gamma"), ...,
                     verbose = TRUE) {
  models <- list(null, alternative)
  null <- check_fit(best_fit(null), "null")
  alternative <- check_fit(best_fit(alternative), "alternative")
  check_comparable(list(null, alternative))
  method <- check_choice(method, c("monte_carlo", "gamma"))
  unrepeated <- warn_of_held_choices(models)
  observed <- 2 * (alternative$maxlogpl - null$maxlogpl)
  simulated <- unlist(over_simulations(null, nsim, verbose, ..., f = function(X) {
    2 * (refitted_value(models[[2]], X) - refitted_value(models[[1]], X))
  }))
  if (anyNA(simulated)) {
    caution("Neither model could be fitted to {sum(is.na(simulated))} of the simulations.")
    simulated <- simulated[!is.na(simulated)]
  }
  p <- c(
    monte_carlo = (1 + sum(simulated >= observed)) / (length(simulated) + 1),
    gamma = gamma_p_value(observed, simulated)
  )
  title <- if (method == "gamma") "gamma approximation" else "Monte Carlo"
  if (unrepeated) title <- paste0(title, "; values chosen from the data were held fixed")
  structure(list(
    statistic = c(Delta = observed), parameter = c(nsim = length(simulated)), p.value = p[[method]],
    method = paste0("Pseudolikelihood ratio test (", title, ")"), data.name = null$args$label,
    p.values = p, simulated = simulated
  ), class = "htest")
}

best_fit <- function(model) if (inherits(model, "gpp_profile")) model$fit else model

#' The log pseudolikelihood of a fit or profile, made afresh for the pattern `X`
#' @noRd
refitted_value <- function(model, X) {
  if (inherits(model, "gpp_profile")) {
    found <- reprofile(model, X)
  } else {
    model$spec$trend <- remove_smooths(model$spec$trend)
    found <- refit(model, X)
  }
  if (is_failure(found)) -Inf else best_fit(found)$maxlogpl
}

#' Warn of the choices that the simulations do not repeat
#' @param models List of fits or profiles.
#' @return Flag: whether there are any.
#' @noRd
warn_of_held_choices <- function(models) {
  held <- choices_text(do.call(c, lapply(models, function(model) {
    choices <- held_choices(best_fit(model))
    repeated <- if (inherits(model, "gpp_profile")) "profilepl"
    Filter(function(choice) !choice$by %in% repeated, choices)
  })))
  if (!is.null(held)) {
    caution(c(
      "{held} The simulations do not choose again, so the p-value may be far too small.",
      i = "Give the profile itself, or a fit with a {.fn search_range}."
    ), "chosen")
  }
  !is.null(held)
}

gamma_p_value <- function(observed, simulated) {
  positive <- simulated[simulated > 0 & is.finite(simulated)]
  if (length(positive) < 2 || observed <= 0) {
    return(if (observed <= 0) 1 else NA_real_)
  }
  rate <- mean(positive) / stats::var(positive)
  mean(simulated > 0) * stats::pgamma(observed, mean(positive) * rate, rate, lower.tail = FALSE)
}
