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
#'   such as its own intercepts, are fitted to it, so the models should be alike in those.
#'
#' Each fit chooses the smoothness of a [SmoothPair()] again, but keeps the radii, hard cores and
#' smooth trend terms of the whole fit. A point of a type or level that its fold's fit never saw is
#' left out of every model's score. A pair of types that was never seen gives `-Inf`; a ridge avoids
#' that.
#'
#' @param ... Results of [ppm()] or of [mppm()], on the same data and domain, perhaps named. For
#'   `plot()`, passed to the plotting function.
#' @param by `"blocks"`, `"thinning"` or `"pattern"`. By default the last if there are as many
#'   patterns as folds and the models are so alike, and otherwise the first.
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
  for (fit in fits) refuse_random(fit, "Cross-validation", "its refits have no random effects")
  studies <- lapply(fits, fit_study)
  folds <- check_count(folds, min = 2)
  by <- choose_splitting(by, studies, folds)
  warn_of_flattery(fits, labels)
  splits <- make_splits(studies, by, folds)
  models <- Map(validated_model, fits, studies)
  each <- run_tasks(splits, score_split, models, label = "Cross-validating", random = TRUE)
  score_table(each, models, labels, by)
}

#' The way to split, checked
#' @noRd
choose_splitting <- function(by, studies, folds) {
  count <- length(studies[[1]]$specs)
  is_uneven <- differ(studies, function(study) lengths(study_pooling(study)$own))
  usual <- if (count >= folds && !is_uneven) "pattern" else "blocks"
  by <- check_choice(by %||% usual, c("blocks", "thinning", "pattern"), "by")
  if (by == "pattern" && count == 1) fail("Folds of whole patterns are for fits from {.fn mppm}.")
  if (by == "pattern" && is_uneven) {
    caution(c(
      "The models differ in the coefficients that each pattern has of its own.",
      i = 'Those are fitted to the held-out pattern, which favours the model with most. Use
           {.code by = "blocks"}.'
    ), "chosen")
  }
  is_levelled <- function(study) !is.null(study$trend$constant) || is_conditional(first_spec(study))
  if (by == "thinning" && !all(vapply(studies, is_levelled, NA))) {
    fail("Thinning lowers the intensity, so each trend needs an intercept. Use blocks.")
  }
  by
}

#' Warn where only some of the models took a distance from all the data
#' @noRd
warn_of_flattery <- function(fits, labels) {
  has_chosen <- vapply(lapply(fits, first_fit), function(fit) {
    cores <- lapply(fit$args$interaction$components, function(own) {
      own$par[intersect(names(own$par), names(which(family_of(own)$roles == "hard core")))]
    })
    length(all_choices(fit)) > 0 || any(vapply(unlist(cores, FALSE), is_left_to_data, NA))
  }, NA)
  if (any(has_chosen) && !all(has_chosen)) {
    caution(c(
      "{.field {labels[has_chosen]}} took a distance from all the data, the held-out points too.",
      i = "That alone raises a score by a few units."
    ), "chosen")
  }
}

is_left_to_data <- function(core) is.null(core) || (length(core) == 1 && is.na(core))

#' What it takes to fit a model again: its `study`, `args` and the plans to start `from`
#' @noRd
validated_model <- function(fit, study) {
  fits <- pattern_fits(fit)
  if (!is.null(fits[[1]]$spec$quad)) {
    fail("Cross-validation needs converged fits: leave out the scheme or {.arg nd}.")
  }
  args <- fits[[1]]$args
  args$interaction <- fits[[1]]$spec$interaction
  lambdas <- fit[["penalty"]]$path$lambda
  args$lambda <- lambdas %||% args$lambda
  list(
    study = study, links = study_pooling(study)$links, args = args, theta = fit$theta,
    lambdas = lambdas %||% NA_real_,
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
    parts <- if (!any(unlist(unseen))) found[["parts"]]
    parts <- parts %||% test_parts(model, split, unseen)
    links <- model$links[split$tested]
    thetas <- found$thetas
    if (!is.null(found[["open"]])) {
      thetas <- fill_own_coefs(thetas, found$open, found$shift, parts, links)
    }
    vapply(seq_len(ncol(thetas)), function(i) {
      sum(mapply(held_out_score, parts, lapply(links, linked_coefs, thetas[, i])))
    }, 0)
  }, models, trained)
  list(scores = scores, left_out = sum(unlist(unseen)))
}

#' @return List of `thetas`, with a column for each strength; the chosen `theta`; and a flag for
#'   whether its trend `is_extreme`. Where tested patterns have coefficients of their own, also the
#'   `open` directions, the `shift` along them to start from, and the tested `parts`.
#' @noRd
train_model <- function(model, split) {
  study <- model$study
  kept <- split$trained
  study$specs <- Map(training_spec, study$specs[kept], split$parts[kept])
  study$groups$weights <- study$groups$weights[kept, , drop = FALSE]
  from <- list(parts = lapply(model$plans[kept], function(plan) list(scheme = plan)))
  args <- c(model$args, list(each_data = model$data[kept]))
  found <- quietly(estimate_model(study, args, from))
  thetas <- if (length(model$lambdas) > 1) found$study$penalty$thetas else as.matrix(found$theta)
  trained <- list(
    thetas = with_finite_trend(study, thetas), theta = with_finite_trend(study, found$theta),
    is_extreme = any(trend_part(study, found$drifting | is.infinite(found$theta)))
  )
  links <- model$links[split$tested]
  open <- if (split$by == "pattern") open_directions(found, unlist(lapply(links, `[[`, "target")))
  if (length(open) == 0) {
    return(trained)
  }
  parts <- test_parts(model, split, FALSE)
  shift <- starting_shift(model, trained$theta, open, parts, links)
  c(trained, list(open = open, shift = shift, parts = parts))
}

#' Flags for the points of a tested pattern at which the trained trend is zero
#' @noRd
unseen_points <- function(model, trained, split, k) {
  # An empty level is on its way to minus infinity, and has gone further than this.
  drifted <- 12
  pattern <- split$tested[k]
  spec <- model$study$specs[[pattern]]
  if (!trained$is_extreme) {
    return(logical(spec$X$n))
  }
  level_of <- function(theta) {
    own_log_trend(spec, trend_part(spec, linked_coefs(model$links[[pattern]], theta)))
  }
  whole <- drop(with_finite_trend(model$study, model$theta))
  gap <- level_of(trained$theta + (trained[["shift"]] %||% 0)) - level_of(whole)
  is.finite(gap) & gap < -drifted & is_tested_point(spec, split$parts[[pattern]])
}

#' The log trend at each point; in a conditional fit, less that of the likeliest type there
#' @noRd
own_log_trend <- function(spec, theta) {
  sites <- spec_sites(spec)
  own <- log_trend(spec$trend, theta, sites)
  if (!is_conditional(spec)) {
    return(own)
  }
  each <- lapply(mark_nodes(spec$setting, 1), function(mark) {
    log_trend(spec$trend, theta, cross_sites(sites, mark))
  })
  own - do.call(pmax, each)
}

#' @param unseen List with the flags of each tested pattern, or `FALSE`.
#' @noRd
test_parts <- function(model, split, unseen) {
  Map(function(k, flags) test_part(model, split, k, flags), seq_along(split$tested), unseen)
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

score_table <- function(each, models, labels, by) {
  scores <- matrix(unlist(lapply(each, `[[`, "scores")), ncol = length(each))
  lambdas <- lapply(models, `[[`, "lambdas")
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
