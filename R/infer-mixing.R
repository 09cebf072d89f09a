# Whether several chains agree, after Vehtari, Gelman, Simpson, Carpenter and
# Burkner (2021): each is split in half, and draws are replaced by normal scores.
# Where the paper leaves a choice, the results are those of the package posterior.

#' @param draws Array: iteration by chain by parameter.
#' @return Data frame of `rhat` and the bulk `ess`; `NA` for a parameter that is fixed, or if the
#'   chains are too short.
#' @noRd
mixing_table <- function(draws) {
  as.data.frame(t(apply(draws, 3, function(chains) {
    bulk <- split_scores(chains)
    # Distances from the median tell apart chains that differ only in spread.
    folded <- split_scores(abs(chains - stats::median(chains)))
    c(rhat = max(scale_reduction(bulk), scale_reduction(folded)), ess = effective_size(bulk))
  })))
}

#' The normal scores of the ranks, with a column for each half of a chain
#'
#' A chain of odd length loses its middle draw.
#' @param chains Matrix: iteration by chain.
#' @noRd
split_scores <- function(chains) {
  half <- seq_len(nrow(chains) %/% 2)
  halves <- matrix(chains[c(half, nrow(chains) - length(half) + half), ], ncol = 2 * ncol(chains))
  halves[] <- stats::qnorm((rank(halves) - 3 / 8) / (length(halves) + 1 / 4))
  halves
}

#' The mean variance `within` the columns, and the `pooled` one that adds that between them
#' @noRd
chain_variances <- function(scores) {
  within <- mean(apply(scores, 2, stats::var))
  list(within = within, pooled = within * (1 - 1 / nrow(scores)) + stats::var(colMeans(scores)))
}

scale_reduction <- function(scores) {
  if (all(scores == scores[1])) {
    return(NA_real_)
  }
  variances <- chain_variances(scores)
  sqrt(variances$pooled / variances$within)
}

# Half a chain needs this many draws to have an autocorrelation worth the name.
least_half_chain <- 3

effective_size <- function(scores) {
  if (nrow(scores) < least_half_chain || all(scores == scores[1])) {
    return(NA_real_)
  }
  # Antithetic chains beat independent draws, but their estimate is unstable, and so is bounded.
  length(scores) / max(correlation_time(pooled_correlations(scores)), 1 / log10(length(scores)))
}

#' The autocorrelations at lags 0, 1, ..., which count the spread between the columns
#' @noRd
pooled_correlations <- function(scores) {
  n <- nrow(scores)
  centred <- rbind(scale(scores, scale = FALSE), matrix(0, stats::nextn(2 * n) - n, ncol(scores)))
  covariance <- Re(stats::mvfft(Mod(stats::mvfft(centred))^2, inverse = TRUE)) / nrow(centred) / n
  variances <- chain_variances(scores)
  c(1, 1 - (variances$within - rowMeans(covariance)[2:n]) / variances$pooled)
}

# No pair of lags is summed that starts this near the end, where few products make a correlation.
unsummed_lags <- 5

#' The sum of the autocorrelations over all lags, by Geyer's initial monotone sequence
#'
#' The sums of pairs of lags are taken while they are positive, and made to fall. The next even
#' lag then counts once, which averages two places to stop, and steadies an antithetic chain's sum.
#' @noRd
correlation_time <- function(correlation) {
  lags <- seq(0, length(correlation) - 2, by = 2)
  even <- correlation[lags + 1]
  pairs <- even + correlation[lags + 2]
  end <- which(pairs <= 0 | lags >= length(correlation) - unsummed_lags)[1]
  summed <- if (end == 1) even[1] else cummin(pairs[seq_len(end - 1)])
  2 * sum(summed) - 1 + if (pairs[end] < 0) max(even[end], 0) else even[end]
}

warn_of_mixing <- function(mixing, least = 100) {
  # Chains too short to have an effective sample size count as one draw.
  mixing$ess[is.na(mixing$ess) & !is.na(mixing$rhat)] <- 1
  poor <- rownames(mixing)[which(mixing$rhat > 1.05 | mixing$ess < least)]
  if (length(poor) > 0) {
    caution(c(
      "The chains have mixed poorly for {.field {poor}}: R-hat is up to
       {figures(max(1, mixing$rhat, na.rm = TRUE), 3)}, and the effective sample size down to
       {round(min(mixing$ess, na.rm = TRUE))}.",
      i = "Raise {.arg iter}."
    ), "mixing")
  }
}
