# The logistic composite likelihood (Baddeley, Coeurjolly, Rubak and
# Waagepetersen 2014): a logistic regression of data points against random
# dummy points of known intensity rho, with log odds log(lambda / rho).
#
# The dummy points' part of it is in quad-sums.R. The types share their locations.

data_log_odds <- function(part, theta) {
  linear_predictor(part$rows$x, theta) + part$rows$offset - part$scheme$log_rho
}

#' The result of `design_integrals()`, with what the data points add
#' @noRd
with_logistic_data <- function(sums, part, theta) {
  odds <- data_log_odds(part, theta)
  p <- stats::plogis(odds)
  list(
    total = sums$total + sum(part$scheme$log_rho - stats::plogis(-odds, log.p = TRUE)),
    first = sums$first + sparse_total(part$rows$x, p),
    second = sums$second + sparse_cross(part$rows$x, p * (1 - p))
  )
}

#' @param estimate Result of `fit_pseudolikelihood()` on dummy points.
#' @return It, with each part's `dummy` points and log pseudolikelihood `value`.
#' @noRd
finish_logistic <- function(estimate, args) {
  warn_of_few_dummies(estimate)
  jobs <- Map(function(part, link) {
    list(part = part, theta = linked_coefs(link, estimate$theta))
  }, estimate$parts, estimate$problem$pooling$links)
  how <- list(nd = args$nd, share = 1 / length(jobs), is_sparse = has_sparsity(estimate$study))
  found <- each_pattern(jobs, logistic_facts, how, random = TRUE)
  estimate$parts <- Map(c, estimate$parts, found)
  estimate$plain_value <- sum(vapply(found, `[[`, 0, "value"))
  estimate
}

# The sum of lambda / (lambda + rho) over the data and the dummy points estimates the integral.
logistic_facts <- function(job, how) {
  part <- job$part
  scheme <- part$scheme
  coefs <- type_coefs(part$design$layout, job$theta)
  dummies <- sum_blocks(part$design, add = `+`, function(block) {
    odds <- dummy_odds(block, coefs)$odds
    is_dummy <- block$offset[block$rows$cell] > -Inf & block$rows$weight > 0
    c(sum(odds / (1 + odds)), length(block$types) * sum(is_dummy))
  })
  odds <- data_log_odds(part, job$theta)
  list(
    value = sum(odds + scheme$log_rho - stats::plogis(odds)) - dummies[1],
    dummy = list(
      log_rho = scheme$log_rho, n = dummies[2],
      variance = if (!how$is_sparse) dummy_variance(part, coefs, how)
    )
  )
}

# The variance from the dummy points is a small part of the whole when types are many. Then it is
# found from every so many strata, to keep a study's arithmetic within this.
most_dummy_work <- 2e9

#' The variance that the dummy points add to the score: each stratum's, against a second one
#' @noRd
dummy_variance <- function(part, coefs, how) {
  spec <- part$spec
  if (is_logistic_quad(spec$quad)) {
    return(given_dummy_variance(part, coefs))
  }
  layout <- part$design$layout
  scene <- spec_scene(spec)
  entries <- layout$types * (layout$basis + length(part$rows$x$value) / max(1, part$data$n))
  work <- part$scheme$strata * min(entries, layout$map$width)^2
  step <- ceiling(work / (most_dummy_work * how$share))
  count <- part$scheme$strata %/% max(step, 1)
  terms <- lapply(list(part$scheme, dummy_scheme(spec, how$nd)), function(scheme) {
    points <- which(scheme$stratum %% max(step, 1) == 0)
    sparse_sum(lapply(scheme_blocks(spec, scene, scheme, points, layout$classes), function(block) {
      at <- dummy_odds(block, coefs)
      group <- scheme$stratum[points] %/% max(step, 1)
      group_scores(block, layout, coefs, at$trend / (1 + at$odds), group, count)$scores
    }))
  })
  sparse_cross(sparse_sum(terms, c(1, -1)), step / 2)
}

# With a share of the information below this, a few dummy points stand against many data points,
# and neither the estimate nor its standard error can be trusted.
least_logistic_efficiency <- 0.05

# The data's cross-product stands for the information that endless dummy points would give.
warn_of_few_dummies <- function(estimate) {
  margin <- add_blocked(
    estimate$information, data_cross(estimate$problem), -least_logistic_efficiency
  )
  stuck <- estimate$drifting & estimate$theta > 0
  if (any(stuck) || !is_positive_blocked(blocked_part(margin, is_estimated(estimate)))) {
    caution(c(
      "Too few dummy points fell where the intensity is highest, so the estimate is unreliable.",
      i = "Give a larger {.arg nd}, or use {.code method = \"mpl\"}."
    ), "integration")
  }
}
