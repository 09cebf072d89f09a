#' Fit one model to several point patterns
#'
#' Maximises the sum \eqn{\sum_k \log PL_k(\theta)} over independent patterns,
#' which may have different windows and covariates.
#'
#' Coefficients are shared unless the formulas say otherwise. The factor `id`
#' numbers the patterns, so `Y ~ id + x` gives each its own intercept and
#' `iformula = ~ id` its own interaction. The integrals converge as in [ppm()],
#' and `vcov()` adds up the patterns' sandwich terms.
#'
#' @param formula Formula `Y ~ trend`, where `Y` is a list of point patterns.
#' @param data List or data frame whose columns have an entry for each pattern:
#'   patterns, numbers, factors, images or functions. Or just a list of patterns,
#'   under any name that the formula uses.
#' @param iformula One-sided formula in the columns of `data` and `id`: how the
#'   interaction's coefficients differ between patterns.
#' @param interaction,correction,rbord,tol As in [ppm()]. A hard core that is
#'   left to the data is estimated for each pattern.
#' @param object Result of `mppm()`.
#' @return A fit with methods for `print()`, `summary()`, `coef()`, `vcov()`,
#'   `confint()`, `logLik()`, `AIC()`, `simulate()` and `anova()`, whose tests are
#'   Wald's, or ratios as in [anova.gpp_ppm()] if a tested estimate is infinite.
#'   `subfits()` gives the model for
#'   each pattern, for prediction and diagnostics.
#' @references Diggle, P. J., Mateu, J. and Clough, H. E. (2000) A comparison
#'   between parametric and non-parametric approaches to the analysis of
#'   replicated spatial point patterns. *Advances in Applied Probability* 32,
#'   331-343.
#' @examples
#' plots <- list(
#'   Y = c(rStrauss(100, 0.3, 0.06, nsim = 3), rStrauss(150, 0.8, 0.06, nsim = 3)),
#'   soil = factor(rep(c("sand", "clay"), each = 3))
#' )
#' fit <- mppm(Y ~ soil, plots, Strauss(0.06), iformula = ~soil)
#' summary(fit)
#' subfits(fit)[[1]]
#' @export
mppm <- function(formula, data = NULL, interaction = Poisson(), iformula = ~1,
                 correction = "border", rbord = NULL, tol = 0.05) {
  study <- read_study(formula, data)
  args <- lapply(seq_along(study$patterns), function(k) {
    ppm_args(study$patterns[[k]], formula[-2], interaction,
      data = lapply(study$columns, pattern_covariate, k), correction = correction, rbord = rbord,
      tol = tol
    )
  })
  specs <- pooled_specs(args)
  maps <- pattern_maps(specs[[1]], iformula, study$columns)
  pooled <- fit_pooled_with_cutoffs(specs, maps$each, tol)
  fits <- Map(subfit, pooled$parts, args, maps$each, list(pooled))
  names(fits) <- make.unique(as.character(study$columns$id))
  fit <- structure(c(pooled[c("theta", "free", "drifting", "held", "moot", "information")], list(
    maxlogpl = pooled$plain_value, fits = fits, maps = maps$each, to_user = maps$to_user,
    reported = maps$reported, format = format_version
  )), class = "gpp_mppm")
  amiss <- (!is.finite(effective_theta(fit)) | fit$drifting)[fit$reported]
  if (any(amiss)) {
    caution("No finite estimate exists for {.field {rownames(fit$to_user)[amiss]}}.", "boundary")
  }
  fit
}

#' @return List of the `patterns` and the other `columns`, with `id`.
#' @noRd
read_study <- function(formula, data) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    fail_argument(formula, "formula", "a formula such as Y ~ x")
  }
  kinds <- c("ppp", "sf", "sfc", "SpatVector")
  is_patterns <- function(x) is.list(x) && length(x) > 0 && all(vapply(x, inherits, NA, kinds))
  if (inherits(data, "hyperframe")) data <- as.list(data)
  patterns <- if (is_patterns(data)) data else eval(formula[[2]], data, environment(formula))
  if (!is_patterns(patterns)) fail("The left side of {.arg formula} must be a list of patterns.")
  columns <- if (is_patterns(data)) list() else as.list(data)
  columns[[deparse1(formula[[2]])]] <- NULL
  short <- names(columns)[lengths(columns) != length(patterns)]
  if (length(short) > 0) {
    fail(
      "{.field {short}} in {.arg data} must have an entry for each of {length(patterns)} patterns."
    )
  }
  labels <- make.unique(as.character(names(patterns) %||% seq_along(patterns)))
  columns$id <- columns$id %||% factor(labels, labels)
  columns <- lapply(columns, function(v) if (is.character(v)) factor(v) else v)
  list(patterns = unname(unclass(patterns)), columns = columns)
}

pattern_covariate <- function(column, k) {
  if (is.list(column)) column[[k]] else constant_covariate(column[k])
}

#' A specification for each pattern, with one basis for the trend
#' @noRd
pooled_specs <- function(args) {
  specs <- lapply(args, function(own) {
    spec <- args_spec(replace(own, "formula", list(~1)))
    spec$trend <- resolved_trend(own$formula, own$data, spec, tol = own$tol)
    spec
  })
  if (length(unique(lapply(specs, function(spec) spec$trend$setting))) > 1) {
    fail("The patterns must all have the same types, or none.")
  }
  pooled <- function(f) do.call(rbind, lapply(specs, function(spec) f(spec$trend, spec)))
  shared <- settle_trend(specs[[1]]$trend, pooled(survey_variables), pooled(data_variables))
  lapply(specs, function(spec) {
    own <- c("covariates", "partition")
    spec$trend <- replace(shared, own, spec$trend[own])
    spec
  })
}

#' The matrices from the pooled coefficients to `each` pattern's, and `to_user`
#' @noRd
pattern_maps <- function(spec, iformula, columns) {
  if (!inherits(iformula, "formula") || length(iformula) != 2) {
    fail_argument(iformula, "iformula", "a formula with no left side")
  }
  table <- data.frame(Filter(is.atomic, columns))
  unknown <- setdiff(all.vars(iformula), names(Filter(Negate(anyNA), table)))
  if (length(unknown) > 0) {
    fail("{.field {unknown}} in {.arg iformula} must be a column of {.arg data}, with no NA.")
  }
  frame <- stats::model.frame(iformula, table)
  groups <- stats::model.matrix(iformula, frame)
  layout <- coef_layout(spec$interaction)
  if (ncol(groups) > 1 && (length(layout$name) == 0 || !all(is.na(layout$fixed)))) {
    fail("{.arg iformula} needs an interaction whose strengths are all estimated.")
  }
  beside <- function(a, b) {
    rbind(cbind(a, matrix(0, nrow(a), ncol(b))), cbind(matrix(0, nrow(b), ncol(a)), b))
  }
  q <- length(layout$name)
  each <- lapply(seq_len(nrow(groups)), function(k) {
    beside(diag(1, length(spec$trend$names)), kronecker(t(groups[k, ]), diag(1, q)))
  })
  to_user <- beside(spec$trend$to_user, diag(1, q * ncol(groups)))
  suffix <- sub("^:\\(Intercept\\)$", "", paste0(":", colnames(groups)))
  rownames(to_user) <- c(spec$trend$names, sprintf("%s%s", layout$name, rep(suffix, each = q)))
  reported <- c(rep(TRUE, length(spec$trend$names)), rep(is.na(layout$fixed), ncol(groups)))
  list(each = each, to_user = to_user[reported, , drop = FALSE], reported = reported)
}

#' Fit, refine each pattern's scheme at that estimate, and fit again
#' @noRd
fit_pooled <- function(specs, maps, tol) {
  parts <- run_tasks(specs, function(spec) {
    scene <- spec_scene(spec)
    plan <- first_plan(spec, scene)
    list(
      spec = spec, plan = plan, design = scheme_design(spec, scene, plan),
      data = data_totals(spec, data_statistics(spec, scene))
    )
  }, label = "Integrating")
  first <- maximise_pooled(parts, maps)
  parts <- Map(function(part, map) {
    at <- list(theta = linear_predictor(map, first$theta), root = map %*% estimated_root(first))
    found <- converge(
      part$spec, spec_scene(part$spec), part$plan, part$data, tol / sqrt(length(parts)),
      part$design, function(design) at
    )
    replace(part, c("plan", "design", "error"), found[c("plan", "design", "error")])
  }, parts, maps)
  c(maximise_pooled(parts, maps), list(parts = parts))
}

maximise_pooled <- function(parts, maps) {
  objectives <- lapply(parts, function(part) pseudolikelihood(part$design, part$data))
  add_up <- function(f) Reduce(`+`, Map(f, seq_along(parts), maps))
  objective <- function(theta) {
    each <- Map(function(f, map) f(linear_predictor(map, theta)), objectives, maps)
    list(
      value = add_up(function(k, map) each[[k]]$value),
      score = add_up(function(k, map) drop(each[[k]]$score %*% map)),
      information = add_up(function(k, map) crossprod(map, each[[k]]$information %*% map))
    )
  }
  own <- coef_rules(parts[[1]]$spec)
  source <- apply(add_up(function(k, map) abs(map)), 2, which.max)
  rules <- lapply(own[c("fixed", "lower", "upper")], `[`, source)
  rules$penalty <- diag(0, length(source))
  empty <- add_up(function(k, map) drop((!parts[[k]]$data$empty) %*% abs(map))) == 0
  infinite <- fix_infinite(rules, empty, function(theta) {
    Reduce(join_extents, Map(pooled_extents, parts, maps, list(theta), list(source)))
  })
  rules$fixed <- infinite$fixed
  stacked <- do.call(rbind, maps)
  n <- sum(vapply(parts, function(part) part$data$n, 0))
  level <- log(max(n, 1) / sum(vapply(parts, function(part) area(part$spec$domain), 0)))
  start <- rep(own$start + level * (own$constant %||% 0), length(maps))
  theta <- or_zero(qr.coef(qr(stacked), start))
  estimate <- maximise(objective, ifelse(is.na(rules$fixed), theta, rules$fixed), rules)
  estimate$held <- held_columns(estimate, add_up(function(k, map) {
    spec <- parts[[k]]$spec
    crossprod(data_rows(spec, data_statistics(spec, spec_scene(spec)))$x %*% map)
  }))
  c(estimate, infinite["moot"])
}

#' One pattern's `column_extents()`, for the pooled coefficients
#' @param source Integer: the pattern's column that each of those multiplies.
#' @noRd
pooled_extents <- function(part, map, theta, source) {
  extents <- lapply(column_extents(part$design, linear_predictor(map, theta)), `[`, source)
  factor <- map[cbind(source, seq_along(source))]
  extents$occurs <- extents$occurs & factor != 0
  ends <- list(factor * extents$low, factor * extents$high)
  replace(extents, c("low", "high"), list(do.call(pmin, ends), do.call(pmax, ends)))
}

subfit <- function(part, args, map, pooled) {
  theta <- linear_predictor(map, pooled$theta)
  own <- pseudolikelihood(part$design, part$data)(theta)
  free <- is.finite(theta) & is_reported(part$spec)
  args$label <- "one of several patterns"
  suppressWarnings(classes = "gpp_warning_boundary", new_ppm(c(part, list(
    theta = theta, free = free, drifting = FALSE & free, information = own$information,
    plain_value = own$value
  )), args))
}
