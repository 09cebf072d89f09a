#' Score models on data that they were not fitted to
#'
#' Splits the data into folds, fits each model without each fold, and scores it on that fold. It
#' compares models that are not nested, and the strengths on a penalty's path.
#'
#' The score is the log pseudolikelihood of the held-out points,
#' \eqn{\sum_i \log \hat\lambda(x_i, x) - \int \hat\lambda(u, x) du}, or its conditional form after
#' `method = "conditional"`. Higher is better. The folds are made in one of three ways.
#'
#' * `"blocks"`: rectangles, at least eight times the reach wide if there is room. The fit leaves
#'   out a margin of one reach about them too, so that no pair of points is on both sides.
#' * `"thinning"`: each point falls in a fold at random. The model is fitted to the other points
#'   alone, and its intensity given those, times `1 / (folds - 1)`, predicts the fold.
#' * `"pattern"`, for [mppm()]: whole patterns. Coefficients that only a held-out pattern can give,
#'   such as its own intercepts, are fitted to it.
#'
#' Each fit chooses the smoothness of a [SmoothPair()] again, but keeps the radii, hard cores and
#' smooth trend terms of the whole fit. A point of a type or level that its fold's fit never saw is
#' left out of every model's score. A pair of types that was never seen gives `-Inf`; a ridge avoids
#' that.
#'
#' @param ... Results of [ppm()] or of [mppm()], on the same data and domain, perhaps named. For
#'   `plot()`, passed to the plotting function.
#' @param by `"blocks"`, `"thinning"` or `"pattern"`. By default the last if there are as many
#'   patterns as folds, and otherwise the first.
#' @param folds Whole number, at least 2.
#' @param x Result of `cross_validate()`.
#' @return A data frame with a row for each `model`, and each `lambda` of its penalty's path. It has
#'   the `score`, summed over the folds; its `difference` from the best; and the `std.error` of
#'   that, from the spread between the folds. The attribute `best` is the best row, `folds` has each
#'   fold's scores, and `left_out` counts the points that were not scored.
#' @references Roberts, D. R. and others (2017) Cross-validation strategies for data with temporal,
#'   spatial, hierarchical, or phylogenetic structure. *Ecography* 40, 913-929.
#'
#'   Cronie, O., Moradi, M. and Biscio, C. A. N. (2024) A cross-validation-based statistical theory
#'   for point processes. *Biometrika* 111, 625-641.
#' @examples
#' X <- rStrauss(500, 0.3, 0.03)
#' poisson <- ppm(X ~ 1, rbord = 0.03)
#' strauss <- ppm(X ~ 1, Strauss(0.03))
#' cross_validate(poisson, strauss)
#'
#' lasso <- ppm(X ~ x * y, Strauss(0.03), penalty = "lasso", penalise = "both")
#' scores <- cross_validate(lasso, by = "thinning", folds = 3)
#' plot(scores)
#' update(lasso, lambda = attr(scores, "best")$lambda)
#' @export
cross_validate <- function(..., by = NULL, folds = 5) {
  if (...length() == 0) fail("Give one or more fits.")
  fits <- lapply(list(...), check_any_fit, "...")
  labels <- vapply(as.list(substitute(list(...)))[-1], data_label, "")
  labels <- make.unique(ifelse(rlang::names2(fits) == "", labels, rlang::names2(fits)))
  check_comparable(fits)
  studies <- lapply(fits, fit_study)
  folds <- check_count(folds, min = 2)
  usual <- if (length(studies[[1]]$specs) >= folds) "pattern" else "blocks"
  by <- check_choice(by %||% usual, c("blocks", "thinning", "pattern"), "by")
  splits <- make_splits(studies, by, folds)
  models <- Map(validated_model, fits, studies)
  each <- run_tasks(splits, score_split, models, label = "Cross-validating", random = TRUE)
  score_table(each, models, labels, by)
}

#' What it takes to fit a model again: its `study`, `args` and the plans to start `from`
#' @noRd
validated_model <- function(fit, study) {
  fits <- pattern_fits(fit)
  if (!is.null(fits[[1]]$spec$quad)) {
    fail("Cross-validation needs converged fits: leave out the scheme or {.arg nd}.")
  }
  args <- fits[[1]]$args
  args$interaction <- fits[[1]]$spec$interaction
  args$lambda <- fit[["penalty"]]$path$lambda
  list(
    study = study, links = study_pooling(study)$links, args = args,
    data = lapply(unname(fits), function(own) own$args$data),
    plans = lapply(unname(fits), `[[`, "plan")
  )
}

#' The scores of all the models on one split
#' @return List of a vector of `scores` for each model, and the count `left_out`.
#' @noRd
score_split <- function(split, models) {
  trained <- lapply(models, train_model, split)
  unseen <- lapply(seq_along(split$tested), function(k) {
    Reduce(`|`, Map(unseen_points, models, trained, MoreArgs = list(split = split, k = k)))
  })
  scores <- Map(function(model, found) {
    parts <- lapply(seq_along(split$tested), function(k) test_part(model, split, k, unseen[[k]]))
    links <- model$links[split$tested]
    thetas <- fill_own_coefs(found, parts, links)
    vapply(seq_len(ncol(thetas)), function(i) {
      sum(mapply(held_out_score, parts, lapply(links, linked_coefs, thetas[, i])))
    }, 0)
  }, models, trained)
  list(scores = scores, left_out = sum(unlist(unseen)))
}

#' @return List of `thetas`, with a column for each strength; the `open` directions, of which the
#'   training data say nothing; and the chosen `theta`, with a flag for whether its trend `drifts`.
#' @noRd
train_model <- function(model, split) {
  study <- model$study
  kept <- split$trained
  study$specs <- Map(training_spec, study$specs[kept], split$parts[kept])
  study$groups$weights <- study$groups$weights[kept, , drop = FALSE]
  from <- list(parts = lapply(model$plans[kept], function(plan) list(scheme = plan)))
  args <- c(model$args, list(each_data = model$data[kept]))
  found <- quietly(estimate_model(study, args, from))
  open <- if (split$by == "pattern") {
    blocked_null(found$information, which(!is.infinite(found$theta)), column_scale(found))$null
  }
  thetas <- found$study[["penalty"]]$thetas
  list(thetas = if (length(thetas) > length(found$theta)) thetas else as.matrix(found$theta),
    open = open, theta = found$theta, drifts = any(trend_part(study, found$drifting)))
}

#' Flags for the points of a tested pattern at which the trained trend is zero
#' @noRd
unseen_points <- function(model, trained, split, k) {
  pattern <- split$tested[k]
  spec <- model$study$specs[[pattern]]
  theta <- trend_part(spec, linked_coefs(model$links[[pattern]], trained$theta))
  eta <- log_trend(spec$trend, theta, spec_sites(spec))
  # An empty reference level is on its way to minus infinity, and has gone further than this.
  drifted <- 12
  least <- if (trained$drifts && any(is.finite(eta))) {
    stats::median(eta[is.finite(eta)]) - drifted
  } else {
    -Inf
  }
  !is.na(eta) & eta <= least & is_tested_point(spec, split$parts[[pattern]])
}

#' The held-out `data` of one pattern and their `design`, whose integral has a `share`
#' @param unseen Logical: the points to leave out.
#' @noRd
test_part <- function(model, split, k, unseen) {
  pattern <- split$tested[k]
  whole <- model$study$specs[[pattern]]
  own <- split$parts[[pattern]]
  points <- which(is_tested_point(whole, own) & !unseen)
  spec <- testing_spec(whole, own)
  if (is.null(spec)) {
    return(NULL)
  }
  scene <- spec_scene(spec)
  sites <- sites_at(spec_sites(whole), points)
  self <- if (is.null(own$held)) points else 0 * points
  rows <- site_rows(spec, scene, sites, self)
  scheme <- if (model$args$method == "conditional") {
    replace(choice_scheme(whole, points), "self", list(self))
  } else {
    resumed_scheme(first_scheme(spec, scene), model$plans[[pattern]])
  }
  list(
    data = list(total = sparse_total(rows$x), offset = sum(rows$offset), n = length(points)),
    design = scheme_design(spec, scene, scheme, share = 1 / length(split$tested)),
    share = if (is_plan(scheme)) own$share %||% 1 else 1
  )
}

held_out_score <- function(part, theta) {
  if (is.null(part)) {
    return(0)
  }
  design <- part$design
  coefs <- type_coefs(design$layout, theta)
  convex <- if (is_plan(design$scheme)) {
    part$share * sum(type_totals(design, theta))
  } else {
    sum_batches(design, add = `+`, function(blocks) {
      sum(blocks[[1]]$count * type_chances(blocks, coefs)$log_total)
    })
  }
  offset <- part$data$offset + part$data$n * log(part$share)
  seen <- linear_predictor(t(part$data$total), theta) + offset
  if (isTRUE(seen > -Inf)) seen - convex else -Inf
}

#' The trained coefficients, moved in their open directions to suit the tested patterns
#' @param links Those of the `parts`.
#' @noRd
fill_own_coefs <- function(trained, parts, links) {
  thetas <- or_zero(trained$thetas)
  if (length(trained$open) == 0) {
    return(thetas)
  }
  own <- lapply(links, function(link) linked_rows(link, trained$open[link$target, , drop = FALSE]))
  acting <- lapply(own, function(rows) which(colSums(abs(rows) > 1e-8) > 0))
  pooling <- new_pooling(lapply(acting, column_link), ncol(trained$open))
  none <- numeric(pooling$size)
  rules <- list(
    fixed = NA * none, lower = none - Inf, upper = none + Inf, precision = path_precision
  )
  shift <- none
  for (i in seq_len(ncol(thetas))) {
    objectives <- Map(function(part, link, rows, columns) {
      shifted_objective(part, linked_coefs(link, thetas[, i]), rows[, columns, drop = FALSE])
    }, parts, links, own, acting)
    shift <- or_zero(maximise(pooled_objective(pooling, objectives), shift, rules)$theta)
    thetas[, i] <- thetas[, i] + trained$open %*% shift
  }
  thetas
}

#' A part's objective as a function of the steps along some `directions` from `theta`
#'
#' Points that `theta` forbids make the value infinite whatever the steps, so they are passed over.
#' @noRd
shifted_objective <- function(part, theta, directions) {
  part$data$total[is.infinite(theta)] <- 0
  function(steps) {
    found <- part_result(part, theta + drop(directions %*% steps))
    information <- crossprod(directions, found$information %*% directions)
    list(
      value = found$value - part$data$offset, score = drop(found$score %*% directions),
      information = information,
      scale = drop((found[["scale"]] %||% diag(found$information)) %*% directions^2)
    )
  }
}

score_table <- function(each, models, labels, by) {
  scores <- matrix(unlist(lapply(each, `[[`, "scores")), ncol = length(each))
  lambdas <- lapply(models, function(model) model$args$lambda %||% NA_real_)
  total <- rowSums(scores)
  best <- which.max(total)
  differences <- t(t(scores) - scores[best, ])
  table <- data.frame(
    model = rep(labels, lengths(lambdas)), lambda = unlist(lambdas, use.names = FALSE),
    score = total,
    difference = finite_or_na(total - total[best]),
    std.error = finite_or_na(sqrt(ncol(scores)) * apply(differences, 1, stats::sd))
  )
  if (any(total == -Inf)) {
    caution(c(
      "{.field {unique(table$model[total == -Inf])}} gave no chance to some held-out points.",
      i = "Their kind of pair was never seen in the other folds. A {.arg penalty} avoids that."
    ), "boundary")
  }
  structure(table,
    class = c("gpp_validation", "data.frame"), best = table[best, ], folds = scores, by = by,
    left_out = sum(vapply(each, `[[`, 0, "left_out"))
  )
}
