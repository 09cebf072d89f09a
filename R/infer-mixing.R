# Whether several chains agree, after Vehtari, Gelman, Simpson, Carpenter and
# Burkner (2021): each is split in half, and draws are replaced by normal scores.

#' @param draws Array: iteration by chain by parameter.
#' @return Data frame of `rhat` and `ess`; `NA` for a parameter that is fixed.
#' @noRd
mixing_table <- function(draws) {
  as.data.frame(t(apply(draws, 3, function(chains) {
    half <- nrow(chains) %/% 2
    if (all(chains == chains[1]) || half < 2) {
      return(c(rhat = NA, ess = NA))
    }
    split <- matrix(chains[seq_len(2 * half), ], half)
    split[] <- stats::qnorm((rank(split) - 3 / 8) / (length(split) + 1 / 4))
    within <- mean(apply(split, 2, stats::var))
    pooled <- within * (half - 1) / half + stats::var(colMeans(split))
    c(rhat = sqrt(pooled / within), ess = length(split) / pooled_time(split, within, pooled))
  })))
}

# The correlation time, from autocorrelations that count the spread between chains.
pooled_time <- function(chains, within, pooled) {
  n <- nrow(chains)
  centred <- rbind(scale(chains, scale = FALSE), matrix(0, stats::nextn(2 * n) - n, ncol(chains)))
  covariance <- Re(stats::mvfft(Mod(stats::mvfft(centred))^2, inverse = TRUE)) / nrow(centred) / n
  correlation <- c(1, 1 - (within - rowMeans(covariance)[2:n]) / pooled)
  pairs <- colSums(matrix(correlation[seq_len(2 * (n %/% 2))], 2))
  max(2 * sum(cummin(pairs[cumsum(pairs <= 0) == 0])) - 1, 1 / log10(length(chains)))
}

warn_of_mixing <- function(mixing, least = 100) {
  poor <- rownames(mixing)[which(mixing$rhat > 1.05 | mixing$ess < least)]
  if (length(poor) > 0) {
    caution(c(
      "The chains have mixed poorly for {.field {poor}}: R-hat is up to
       {figures(max(mixing$rhat, na.rm = TRUE), 3)}, and the effective sample size down to
       {round(min(mixing$ess, na.rm = TRUE))}.",
      i = "Raise {.arg iter}."
    ), "mixing")
  }
}
