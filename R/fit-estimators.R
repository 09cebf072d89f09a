# Chooses among the estimators. The likelihood and Takacs-Fiksel ones start from the
# pseudolikelihood estimate, which settles the cut-offs, the smooth terms and the infinite
# coefficients.

check_method_args <- function(args) {
  method <- check_choice(args$method, c("mpl", "logi", "mle", "ho", "tf", "conditional"), "method")
  args$method <- method
  simulates <- method %in% c("mle", "ho")
  args$test_functions <- check_test_functions(if (length(args$test_functions)) args$test_functions)
  stray <- c(
    if (!simulates) names(Filter(length, args[c("nsim", "nrmh")])),
    if (method != "tf" && !is.null(args$test_functions)) "test_functions",
    if (method == "conditional" && !is.null(args$nd)) "nd"
  )
  if (length(stray) > 0) fail("{.arg {stray}} do{?es/} not apply to method {.val {method}}.")
  if (!is.null(args$nsim)) check_count(args$nsim, min = 20, arg = "nsim")
  if (!is.null(args$nrmh)) check_count(args$nrmh, arg = "nrmh")
  check_method_scheme(method, args$Q)
  check_method_correction(method, args$correction)
  args
}

check_method_scheme <- function(method, Q) {
  if (is_logistic_quad(Q)) {
    if (method != "logi") fail("A logistic scheme needs {.code method = \"logi\"}.")
  } else if (method %in% c("logi", "conditional") && inherits(Q, "quad")) {
    fail(c(
      "Method {.val {method}} takes no dummy points from {.fn quadscheme}.",
      i = "Give it the point pattern{if (method == 'logi') ', or a quadscheme.logi()' else ''}."
    ))
  }
}

check_method_correction <- function(method, correction) {
  refused <- switch(method,
    mpl = "missing",
    mle = ,
    ho = c("translate", "isotropic", "ripley"),
    conditional = c("translate", "isotropic", "ripley", "missing"),
    c("missing", "ripley")
  )
  if (correction %in% refused) {
    fail(c(
      "The {correction} correction does not apply to method {.val {method}}.",
      i = "It takes {.val {setdiff(corrections, refused)}}."
    ), "correction")
  }
}

#' The estimate that `args` asks for
#' @inheritParams fit_pseudolikelihood
#' @noRd
estimate_model <- function(study, args, from = NULL) {
  if (args$method == "conditional") check_conditional(study)
  study[c("cancelled", "penalty", "levels")] <- NULL
  found <- search_irregular(study, args)
  simulates <- args$method %in% c("mle", "ho") && !is_poisson(first_spec(study)$interaction)
  first <- args
  first$emend <- args$emend || simulates
  start <- fit_pseudolikelihood(found$study, first, found$from %||% from)
  start$irregular <- found$values
  start$study <- with_specs(start$study, start$parts, f = function(spec, part) {
    spec$used[part$data$lost] <- FALSE
    spec
  })
  if (simulates) {
    return(fit_likelihood(start, args))
  }
  switch(args$method,
    logi = finish_logistic(start, args),
    conditional = finish_conditional(start),
    tf = fit_takacs(start, args),
    start
  )
}

#' Rules that keep what the first estimate found infinite or not identifiable
#' @noRd
continued_rules <- function(start, valid) {
  rules <- coef_rules(start$study, valid)
  settled <- !is.finite(start$theta) | start$held
  rules$fixed[settled] <- or_zero(start$theta)[settled]
  rules
}

#' `start` with another estimate, and the log pseudolikelihood there
#' @noRd
with_estimate <- function(start, estimate) {
  start$theta <- replace(estimate$theta, is.na(start$theta), NA)
  start$held <- start$held | (estimate$drifting & !start$drifting)
  start$drifting <- start$drifting | estimate$drifting
  start[c("free", "information")] <- estimate[c("free", "information")]
  start$plain_value <- start$problem$objective(start$theta)$value
  start
}

is_maximum_likelihood <- function(fit) {
  fit <- first_fit(fit)
  method <- fit$args$method
  method %in% c("mle", "ho") ||
    (method %in% c("mpl", "conditional") && is_poisson(fit$spec$interaction))
}

#' The fit's model, fitted to another pattern in its window
#'
#' It keeps the trend's basis and the domain, so the coefficients can be
#' compared, and estimates again whatever was left to the data. Warnings about
#' the boundary are not repeated for each pattern.
#' @return Fitted model, or the condition if the model is impossible for `X`.
#' @noRd
refit <- function(fit, X) {
  args <- fit$args
  spec <- spec_with_data(fit$spec, X, args[["nd"]])
  quietly(if_possible({
    interaction <- with_scales_of(at_widest(args$interaction), list(fit$spec$interaction))
    from <- list(theta = fit$theta, parts = list(list(scheme = fit$plan)))
    new_ppm(estimate_model(lone_study(with_interaction(spec, interaction)), args, from), args)
  }))
}

#' The fit's model, with the same basis and irregular parameters, by maximum likelihood
#' @param is_rough Flag: stop as soon as the maximum is in sight, whatever its error.
#' @noRd
likelihood_refit <- function(fit, is_rough = FALSE) {
  args <- fit$args
  if (args$method == "mle") {
    return(fit)
  }
  args[c("penalty", "penalise", "lambda", "test_functions", "nsim", "nrmh")] <- NULL
  args[c("method", "interaction")] <- list("mle", fit$spec$interaction)
  from <- list(theta = fit$theta, parts = list(list(scheme = fit$plan)))
  estimate <- estimate_model(lone_study(fit$spec), c(args, list(is_rough = is_rough)), from)
  quietly(new_ppm(estimate, args))
}

quietly <- function(expression) {
  suppressWarnings(expression, classes = paste0(
    "gpp_warning_", c("boundary", "not_identifiable", "missing", "range")
  ))
}
