# The chances of the types at each place, by kernel smoothing or from a fit.

#' The chance or relative risk of each type
#'
#' If the type \eqn{j} has the intensity \eqn{\lambda_j}, a point at \eqn{u} is of that type with
#' the chance \eqn{p_j(u) = \lambda_j(u) / \sum_k \lambda_k(u)}. Its relative risk is
#' \eqn{\lambda_j(u) / \lambda_c(u)}, where \eqn{c} is the control.
#'
#' For a pattern the intensities are kernel estimates, as from [density()][density.gpp_ppp], taken
#' at the centres of the pixels. With the Gaussian kernel their ratios keep about six digits however
#' far the nearest points are. Standard errors are by the delta method, for a Poisson process.
#'
#' For a fit they are the fitted trends, and standard errors come from [vcov()][vcov.gpp_ppm]. In a
#' Gibbs model that gives the chances for a point with no neighbours, which need not be the shares
#' of the types.
#'
#' @param X Multitype pattern; or, for `relrisk()`, a model fitted to one by [ppm()].
#' @param sigma The standard deviation of the kernel: one number, or two for x and y. By default
#'   [bw.relrisk()] chooses it. Any other function, such as [bw.diggle()], chooses one for each
#'   type. `Inf` gives a constant.
#' @param ... For `relrisk()`, the arguments of `relrisk.ppp()`. A fit takes only `at`, `relative`,
#'   `se`, `casecontrol`, `control`, `case`, `dimyx` and `eps`, and also `ngrid` and `window` as in
#'   [predict()][predict.gpp_ppm]. For `relrisk.ppp()`, arguments of [bw.relrisk()].
#' @param weights A number of at least 0 for each point; an image or a function of `(x, y)`; or an
#'   [expression()] in `x`, `y` and the marks.
#' @param relative Flag: give relative risks, not chances.
#' @param normalise Flag: divide by the value for the whole pattern, so that constant risk is 1.
#' @param casecontrol Flag: with two types, give the result for the case alone.
#' @param control The name or number of the control type.
#' @param case With two types, the name or number of the other, instead of `control`.
#' @inheritParams density.gpp_ppp
#' @return An image, or a list of them by type; at points, a vector or a matrix. A risk without
#'   controls is `NA` in an image, and `Inf` at a point. With `se`, a list of the `estimate` and its
#'   `SE`. A kernel estimate has the attribute `sigma` or `varcov`, if the types share it.
#' @inherit bw.smoothppp references
#' @examples
#' X <- runifpoint(300)
#' marks(X) <- ifelse(runif(300) < X$x, "sick", "healthy")
#' plot(relrisk(X, 0.15))
#' head(relrisk(X, 0.15, at = "points", relative = TRUE, se = TRUE)$SE)
#' plot(relrisk(ppm(X ~ marks * x), casecontrol = FALSE))
#' @export
relrisk <- function(X, ...) {
  if (inherits(X, "gpp_ppm")) fitted_relrisk(X, ...) else relrisk.ppp(X, ...)
}

#' @rdname relrisk
#' @export relrisk.ppp
relrisk.ppp <- function(X, sigma = NULL, ..., at = c("pixels", "points"), weights = NULL,
                        varcov = NULL, relative = FALSE, normalise = FALSE, adjust = 1,
                        edge = TRUE, diggle = FALSE, se = FALSE,
                        wtype = c("value", "multiplicity"), casecontrol = TRUE, control = 1,
                        case = NULL, leaveoneout = TRUE, kernel = "gaussian", dimyx = NULL,
                        eps = NULL) {
  X <- check_typed_pattern(X)
  asked <- read_risk(levels(X$marks), relative, casecontrol, if (!missing(control)) control, case)
  weights <- read_weights(weights, X)
  check_edge_flags(edge, diggle)
  where <- smoothing_targets(X, at, leaveoneout, dimyx, eps)
  if (is.null(varcov) && (is.null(sigma) || identical(sigma, bw.relrisk))) {
    sigma <- bw.relrisk(X, ..., kernel = kernel)
  } else {
    check_no_dots(...)
  }
  kernels <- type_kernels(X, sigma, varcov, adjust, kernel)
  correction <- if (diggle) "diggle" else if (edge && is.function(sigma)) "uniform" else "none"
  logs <- type_log_intensities(X, weights, kernels, where, correction)
  parts <- list(estimate = risk_values(logs, asked))
  if (check_flag(se)) {
    variances <- weight_variances(weights, wtype)
    log_variances <- type_log_intensities(X, variances, kernels, where, correction, exponent = 2)
    parts$SE <- kernel_risk_errors(logs, log_variances, asked)
  }
  if (check_flag(normalise)) {
    overall <- risk_values(t(log(group_sums(weights, X$marks, nlevels(X$marks)))), asked)
    parts <- lapply(parts, sweep, 2, overall, `/`)
  }
  result <- shape_risks(parts, asked, where)
  if (is.function(sigma)) result else with_bandwidth(result, kernels[[1]])
}

#' A pattern whose marks are a factor with at least two levels and no `NA`
#' @noRd
check_typed_pattern <- function(X) {
  X <- check_pattern(X)
  if (is.logical(X[["marks"]])) X$marks <- factor(X$marks, c(FALSE, TRUE))
  if (!is.factor(X[["marks"]]) || nlevels(X$marks) < 2) {
    fail(c(
      "The marks of {.arg X} must be one factor, with at least two types.",
      i = "Set them with {.code marks(X) <- types}, or make them with {.fn cut}."
    ))
  }
  if (anyNA(X$marks)) fail("The type is missing at points {some_of(which(is.na(X$marks)))}.")
  X
}

#' What is to be estimated
#' @param control,case A name or number of a type, or `NULL`.
#' @return List of the `types`, the flag `relative`, and the numbers of the `control` and of the
#'   types that are `shown`.
#' @noRd
read_risk <- function(types, relative, casecontrol, control, case) {
  is_pair <- length(types) == 2
  if (!is.null(control)) control <- type_number(control, types, "control")
  if (!is.null(case)) {
    other <- 3 - type_number(case, types, "case")
    if (!is_pair) fail("{.arg case} applies to two types, not {length(types)}.")
    if (any(control != other)) fail("{.arg case} and {.arg control} are the same type.")
    control <- other
  }
  control <- control %||% 1
  shown <- if (check_flag(casecontrol) && is_pair) 3 - control else seq_along(types)
  list(types = types, relative = check_flag(relative), control = control, shown = shown)
}

type_number <- function(type, types, arg) {
  known <- if (is.numeric(type)) seq_along(types) else types
  number <- if (is.atomic(type) && length(type) == 1) match(type, known) else NA
  if (is.na(number)) {
    fail_argument(type, arg, paste0("the number or name of a type (", some_of(types), ")"))
  }
  number
}

#' A kernel for each type; they differ only if `sigma` is a function
#' @noRd
type_kernels <- function(X, sigma, varcov, adjust, shape) {
  if (!is.function(sigma)) {
    return(rep(list(read_kernel(X, sigma, varcov, adjust, shape)), nlevels(X$marks)))
  }
  lapply(unclass(split(X)), function(own) {
    read_kernel(own, if (own$n > 0) sigma, varcov, adjust, shape)
  })
}

#' The log of the kernel estimate for each type, as the columns of a matrix
#' @param correction `"diggle"`, `"uniform"` or `"none"`. The second cancels between equal kernels.
#' @inheritParams kernel_means
#' @noRd
type_log_intensities <- function(X, weights, kernels, where, correction = "none", exponent = 1) {
  columns <- Map(function(members, kernel) {
    own <- list(x = X$x[members], y = X$y[members])
    mass <- function(at) mass_in_window(kernel, X$window, at)^exponent
    weights <- weights[members] / if (correction == "diggle") mass(own) else 1
    where$absent <- match(where$absent, members, nomatch = 0L)
    no_values <- matrix(0, length(members), 0)
    logs <- kernel_means(own, weights, no_values, X$window, kernel, where, exponent)$log_total
    if (correction == "uniform") logs - log(mass(where)) else logs
  }, split(seq_len(X$n), X$marks), kernels)
  do.call(cbind, columns)
}

#' The log of the sum of the exponentials in each row
#' @noRd
row_log_sums <- function(logs) {
  top <- do.call(pmax, lapply(seq_len(ncol(logs)), function(k) logs[, k]))
  top[is.infinite(top)] <- 0
  top + log(rowSums(exp(logs - top)))
}

#' The log of the denominator of the chances or risks
#' @param logs Matrix: the log intensity of each type.
#' @param asked Result of `read_risk()`.
#' @noRd
log_reference <- function(logs, asked) {
  if (asked$relative) logs[, asked$control] else row_log_sums(logs)
}

risk_values <- function(logs, asked) exp(logs - log_reference(logs, asked))

#' Standard errors of ratios of independent sums, by the delta method
#' @param log_variances Matrix like `logs`.
#' @noRd
kernel_risk_errors <- function(logs, log_variances, asked) {
  values <- risk_values(logs, asked)
  scaled <- exp(log_variances - 2 * log_reference(logs, asked))
  if (!asked$relative) {
    return(sqrt((1 - values)^2 * scaled + values^2 * pmax(rowSums(scaled) - scaled, 0)))
  }
  errors <- sqrt(scaled + values^2 * scaled[, asked$control])
  errors[, asked$control] <- 0 * values[, asked$control]
  errors
}

#' @param parts List of the matrix `estimate`, and perhaps `SE`, with a column for each type.
#' @noRd
shape_risks <- function(parts, asked, where) {
  parts <- lapply(parts, function(values) {
    dimnames(values) <- list(NULL, asked$types)
    values[if (is.null(where$grid)) is.nan(values) else !is.finite(values)] <- NA
    shape_columns(values[, asked$shown, drop = FALSE], where)
  })
  if (length(parts) == 1) parts$estimate else parts
}

#' @rdname bw.smoothppp
#' @export
bw.relrisk <- function(X, method = c("likelihood", "leastsquares"), ..., nh = 32, hmin = NULL,
                       hmax = NULL, warn = TRUE, kernel = "gaussian") {
  check_no_dots(...)
  X <- in_strips(check_some_pairs(check_typed_pattern(X)))
  by_likelihood <- check_choice(method, c("likelihood", "leastsquares")) == "likelihood"
  where <- smoothing_targets(X, "points")
  own <- cbind(seq_len(X$n), as.integer(X$marks))
  has_peer <- tabulate(X$marks)[X$marks] > 1
  sigma <- validation_ladder(risk_bandwidth_range(X), hmin, hmax, nh)
  loss <- run_tasks(sigma, label = "Cross-validating", function(s) {
    logs <- type_log_intensities(X, rep(1, X$n), type_kernels(X, s, NULL, 1, kernel), where)
    log_chances <- logs - row_log_sums(logs)
    if (by_likelihood) {
      return(-mean(log_chances[own][has_peer]))
    }
    mean((exp(log_chances) - (col(logs) == own[, 2]))^2)
  })
  label <- paste(if (by_likelihood) "Likelihood" else "Least-squares", "cross-validation")
  new_optimum(list(sigma = sigma, loss = unlist(loss)), which.min, label, X$window, warn = warn)
}

#' From a part of Stoyan's rule for the commonest type, to a multiple of that for the rarest
#' @noRd
risk_bandwidth_range <- function(X) {
  counts <- tabulate(X$marks)
  ends <- stoyan_multiples * stoyan_share * sqrt(area(X$window) / rev(range(counts[counts > 0])))
  c(max(ends[1], min(nndist(X))), min(ends[2], frame_diameter(window_frame(X$window)) / 4))
}
