# How precisely the chains must measure the information, when points are missing.
#
# It is then the variance of S less its variance given the data. If the first is c times their
# difference, the second is c - 1 times, and each passes on its relative error in that proportion.
# An ensemble's *rigour* is the factor by which its degrees of freedom must grow in return.

has_unseen <- function(climb) !is.null(climb$runs[[1]]$layouts$unseen)

#' @param ratio Number: c.
#' @param sign Number: that of the ensemble.
#' @noRd
rigour_for <- function(ratio, sign) (ratio - (sign < 0)) * (2 * ratio - 1)

#' The information that the whole process would give, were none of it missing
#' @noRd
complete_information <- function(climb) {
  sums <- ensemble_sums(climb, climb$theta, function(ensemble, delta) {
    moments <- tilted(ensemble$sample, delta)
    list(score = moments$mean, information = (ensemble$sign > 0) * moments$variance)
  })
  with_penalty(c(sums, list(value = 0)), climb$theta, climb$rules)$information
}

#' The climb, with the rigour that its draws call for
#' @param information That of the data, which must be positive definite.
#' @noRd
with_rigour <- function(climb, information) {
  root <- blocked_root(information, is.na(climb$rules$fixed))
  ratio <- max(1, blocked_diagonal(whiten_blocked(complete_information(climb), root)))
  sharing <- sharing_count(climb)
  climb$runs <- lapply(climb$runs, function(run) {
    run$ensembles <- lapply(run$ensembles, function(ensemble) {
      replace(ensemble, "rigour", max(1, rigour_for(ratio, ensemble$sign) / sharing))
    })
    run
  })
  climb
}

#' In effect, the number of patterns over which the error of the information is averaged
#' @noRd
sharing_count <- function(climb) {
  links <- climb$problem$pooling$links
  is_shared <- all(vapply(links, function(link) length(link$target) == length(climb$theta), NA))
  areas <- vapply(climb$runs, function(run) area(run$spec$domain), 0)
  if (is_shared) sum(areas)^2 / sum(areas^2) else 1
}

#' Whether the statistics vary, but the information that is left of that is lost in the noise
#' @noRd
is_swamped <- function(climb) {
  has_unseen(climb) &&
    !any(blocked_aliases(complete_information(climb), which(is.na(climb$rules$fixed))))
}

#' Draw more, or give up
#' @noRd
unswamped <- function(climb) {
  if (longest_run(climb) >= limit("sweeps")) fail_swamped()
  grown_climb(climb, run_growth[2], step_freedom)
}

#' Give up early if the rigour could not be met within the sweeps allowed
#' @noRd
check_rigour <- function(climb) {
  # Before this many sweeps, the rigour is itself mostly noise.
  patient_sweeps <- 2000
  forecast <- max(vapply(all_ensembles(climb), function(ensemble) {
    sweep_count(ensemble) * shortfall(ensemble, final_freedom)
  }, 0))
  if (longest_run(climb) > patient_sweeps && forecast > hopeless_sweeps()) fail_swamped()
}

# The chains may end at their allowance with a warning, while the error is still of some use.
hopeless_sweeps <- function() 4 * settled_allowance * limit("sweeps")

fail_swamped <- function() {
  fail(c(
    "Too much of the process is missing: what the data say is lost in the noise of the chains.",
    i = "Try {.code correction = \"none\"}, or raise {.code options(gibbspp.max_sweeps)}."
  ), c("unsettled", "correction"))
}
