# How often the true integration error of a Poisson fit exceeds the one that it reports, for thin
# and sharp features at random places and angles. The truth comes from each feature's own rule.
tests <- new.env()
source("tests/testthat/helper-features.R", local = tests)
withr::local_options(cli.progress_show_after = Inf)
each_kind <- 60

# Below this, in standard errors, an error is that of Newton's method and of rounding.
negligible <- 1e-5

one_trend <- function(kind) {
  feature <- tests$feature_kinds[[kind]]()
  n <- round(tests$log_uniform(100, 20000))
  X <- tests$feature_pattern(feature, n, max(5, round(n * tests$log_uniform(0.01, 1))))
  form <- sample(names(feature$forms), 1)
  slope <- runif(1) < 0.5
  warned <- FALSE
  seconds <- system.time(fit <- withCallingHandlers(
    tests$feature_fit(feature, X, form, slope),
    warning = function(w) {
      warned <<- TRUE
      invokeRestart("muffleWarning")
    }
  ))[["user.self"]]
  exact <- tests$exact_estimate(feature, X, coef(fit), slope)
  error <- abs(coef(fit) - exact$coef) / exact$se
  exceeds <- error > integration_error(fit) + negligible
  data.frame(
    kind, form, slope, points = X$n, seconds, warned, error = max(error),
    reported = max(integration_error(fit)), any_exceeds = any(exceeds),
    share_exceeds = mean(exceeds)
  )
}

trends <- do.call(rbind, lapply(rep(names(tests$feature_kinds), each_kind), one_trend))
report(trends, "awkward-trends-each", print = FALSE)
overview <- function(own, kind) {
  data.frame(
    kind, trends = nrow(own), coefficients_exceeding = mean(own$share_exceeds),
    fits_exceeding = mean(own$any_exceeds), warned = sum(own$warned),
    worst_unwarned = max(0, own$error[!own$warned]), median_seconds = stats::median(own$seconds)
  )
}
groups <- c(split(trends, factor(trends$kind, names(tests$feature_kinds))), list(all = trends))
report(do.call(rbind, Map(overview, groups, names(groups))), "awkward-trends")
