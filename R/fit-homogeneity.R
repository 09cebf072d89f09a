# A score test of whether the patterns of an mppm() are replicates, as its standard errors assume.
#
# In each pattern the coefficients are made orthogonal in turn, its own first. The score along each
# then has mean 0 and variance phi (1 - h), where h is its leverage in the study and phi the ratio
# of a pseudolikelihood's score variance to its information. For each coefficient, the squares of
# those scores add up over the patterns to a chi-squared statistic.

# The chance of a warning on true replicates is at most this, over all the coefficients.
homogeneity_level <- 0.01

# Many patterns can prove an excess of variance below this ratio, which moves a standard error by
# a tenth. An estimated phi may be out by as much.
least_excess <- 1.25

# A pattern speaks of a coefficient if it expects as much information as this many points give,
least_witnesses <- 2

# and if the fit leaves at least this share of its score's variance.
least_residual_share <- 0.05

# Phi is pooled over no more patterns than make up both of these, as its sums over pairs are slow.
dispersion_sample <- c(patterns = 12, points = 5000)

#' Test whether the patterns differ by more than chance
#' @param fit Result of `mppm()`.
#' @param results List: each pattern's objective at its estimate.
#' @param data List: each pattern's `data_totals()`.
#' @return List with the flag `differ`. If they do, it has the `coefficient` that shows it best, the
#'   `ratio` of its variance to that of chance, and the adjusted `p`.
#' @noRd
test_homogeneity <- function(fit, results, data) {
  if (length(results) < 2) {
    return(list(differ = FALSE))
  }
  scores <- residual_scores(fit, results, data)
  # Phi is taken as 1 or more, so it need not be found unless the patterns differ without it.
  verdict <- judge_scores(scores, 1)
  if (verdict$differ && !is_poisson(first_fit(fit)$spec$interaction)) {
    verdict <- judge_scores(scores, pooled_dispersions(fit, scores))
  }
  c(verdict, list(has_random = has_random(fit)))
}

#' Each pattern's scores in orthogonal directions, less what the study's coefficients can explain
#' @return List of results of `orthogonal_scores()`, each with its `left`, which is 1 - h.
#' @noRd
residual_scores <- function(fit, results, data) {
  names <- lapply(fit$fits, function(own) all_coef_names(own$spec))
  all_jumps <- squared_jumps(data, names)
  jumps <- lapply(names, function(own) all_jumps[own])
  fixed <- fixed_scores(fit, Map(without_directions, results, random_directions(fit)), jumps)
  if (!has_random(fit)) {
    return(fixed)
  }
  Map(joined_scores, fixed, scores_within_groups(fit, results, jumps))
}

own_flags <- function(k, pooling) {
  linked_flags(pooling$links[[k]], seq_len(pooling$size) %in% pooling$own[[k]])
}

#' `residual_scores()` in the directions that do not vary at random
#' @noRd
fixed_scores <- function(fit, results, jumps) {
  pooling <- fit_pooling(fit)
  sums <- pool_sums(pooling, function(k) results[[k]][c("score", "information", "scale")])
  is_open <- is.finite(fit$theta) & !fit$drifting & study_reported(fit_study(fit))
  is_open <- is_open & !blocked_aliases(sums$information, which(is_open), sums$scale)
  root <- blocked_root(sums$information, is_open)
  # A penalty, a bound or another estimator leaves a total score, which is no sign of variation.
  step <- solve_blocked(sums$information, sums$score, is_open)
  lapply(seq_along(results), function(k) {
    own <- after_shift(results[[k]], linked_coefs(pooling$links[[k]], step))
    scores <- orthogonal_scores(own, order(!own_flags(k, pooling)), jumps[[k]])
    with_left(scores, pattern_root(root, pooling, k))
  })
}

after_shift <- function(result, shift) {
  replace(result, "score", list(result$score - drop(result$information %*% shift)))
}

#' @param root Matrix: a root of the covariance of what was fitted to the scores.
#' @noRd
with_left <- function(scores, root) {
  c(scores[names(scores) != "loadings"], list(left = 1 - rowSums(product(scores$loadings, root)^2)))
}

#' `residual_scores()` along the random effects, which the patterns of one group should share
#' @noRd
scores_within_groups <- function(fit, results, jumps) {
  pooling <- fit_pooling(fit)
  along <- Map(function(k, directions) {
    along_effects(results[[k]], directions, own_flags(k, pooling), jumps[[k]])
  }, seq_along(results), random_directions(fit))
  for (members in split_indices(fit$random$innermost)) {
    total <- function(name) Reduce(`+`, lapply(along[members], `[[`, name))
    root <- partial_root(total("information"), total("scale"))
    step <- root %*% crossprod(root, total("score"))
    along[members] <- lapply(along[members], function(own) {
      with_left(orthogonal_scores(after_shift(own, step), seq_along(own$score), own$jumps), root)
    })
  }
  along
}

#' A pattern's objective in its random effects, with its own coefficients eliminated
#' @noRd
along_effects <- function(result, directions, is_own, jumps) {
  own <- if (any(is_own)) diag(length(is_own))[, is_own, drop = FALSE]
  result <- without_directions(result, own)
  scale <- drop(crossprod(directions^2, result$scale))
  # An effect's jump is a mean of those of its columns, by their information.
  shares <- result$scale * (directions != 0)
  jumps <- colSums(directions^2 * jumps * shares) / pmax(colSums(shares), 1e-300)
  list(
    score = drop(crossprod(directions, result$score)), scale = scale,
    information = cross_product(directions, product(result$information, directions)),
    projection = if (any(is_own)) result$projection %*% directions else directions,
    jumps = stats::setNames(replace(jumps, jumps == 0, 1), paste(colnames(directions), within_mark))
  )
}

within_mark <- "within the groups"

#' A root of the inverse information, with rows of 0 for the aliased columns
#' @noRd
partial_root <- function(information, scale) {
  kept <- !aliased_columns(information, scale)
  root <- matrix(0, length(kept), sum(kept))
  root[kept, ] <- inverse_root(information[kept, kept, drop = FALSE])
  root
}

joined_scores <- function(first, second) {
  Map(function(a, b) if (is.matrix(a)) cbind(a, b) else c(a, b), first, second)
}

#' A pattern's objective, with the coefficients free to move along the columns of `directions`
#' @return It has a `scale`; and any `projection` takes a direction to what is left of it.
#' @noRd
without_directions <- function(result, directions) {
  result$scale <- column_scale(result)
  if (is.null(directions)) {
    return(result)
  }
  information <- result$information
  among <- cross_product(directions, product(information, directions))
  root <- directions %*% partial_root(among, drop(crossprod(directions^2, result$scale)))
  loadings <- product(information, root)
  result$projection <- diag(nrow(root)) - product(root, t(loadings))
  result$score <- drop(crossprod(result$projection, result$score))
  result$information <- information - square_of(loadings)
  result
}

#' The square of what one point typically adds to each score
#' @param names List: those of each pattern's coefficients.
#' @return Named numeric vector.
#' @noRd
squared_jumps <- function(data, names) {
  least_variation <- 1e-8
  each <- lapply(data, function(own) {
    cbind(own$squares, own$entries, own$total, rep(own$n, length(own$total)))
  })
  sums <- rowsum(do.call(rbind, each), unlist(names))
  square <- ifelse(sums[, 2] > 0, sums[, 1] / sums[, 2], 1)
  # The mean of a covariate that every point has goes with the intercept.
  variance <- square - (sums[, 3] / sums[, 4])^2
  is_centred <- sums[, 2] > 0 & sums[, 2] == sums[, 4] & variance > least_variation * square
  stats::setNames(ifelse(is_centred, variance, square), rownames(sums))
}

#' One pattern's scores along its coefficients, each made orthogonal to those before it
#' @param order Integer: the coefficients, from the first to the last.
#' @param jumps Result of `squared_jumps()` for them.
#' @return List of each direction's `name`; its score `z`, at unit information; the `count` of
#'   points that its information is worth; and matrices of the `directions`, as columns, and of the
#'   `loadings`, which are their products with the information, as rows.
#' @noRd
orthogonal_scores <- function(result, order, jumps) {
  least <- pmax(least_witnesses * jumps, alias_share * result$scale)
  found <- cpp_cholesky(result$information[order, order, drop = FALSE], least[order])
  factor <- found$factor[!found$skipped, !found$skipped, drop = FALSE]
  kept <- order[!found$skipped]
  directions <- matrix(0, length(order), length(kept))
  if (length(kept) > 0) directions[kept, ] <- cpp_triangular_inverse(factor)
  list(
    name = names(jumps)[kept], z = drop(crossprod(directions, result$score)),
    count = unname(diag(factor)^2 / jumps[kept]),
    directions = if (is.null(result$projection)) directions else result$projection %*% directions,
    loadings = cross_product(directions, result$information)
  )
}

#' Phi for each of the patterns' `scores` in turn, pooled over the patterns by coefficient
#' @noRd
pooled_dispersions <- function(fit, scores) {
  mean_points <- stats::nobs(fit) / length(scores)
  count <- max(dispersion_sample[["patterns"]], dispersion_sample[["points"]] / mean_points)
  chosen <- evenly_chosen(which(lengths(lapply(scores, `[[`, "z")) > 0), ceiling(count))
  excess <- lapply(chosen, function(k) {
    directions <- scores[[k]]$directions
    colSums(directions * product(excess_variance(fit$fits[[k]], 0), directions))
  })
  weight <- joined_field(scores[chosen], "count")
  sums <- rowsum(cbind(weight * unlist(excess), weight), joined_field(scores[chosen], "name"))
  pooled <- pmax(1, 1 + sums[, 1] / sums[, 2])
  phi <- pooled[match(joined_field(scores, "name"), rownames(sums))]
  replace(phi, is.na(phi), max(pooled, pair_dispersion))
}

joined_field <- function(items, name) unlist(lapply(items, `[[`, name), use.names = FALSE)

#' The verdict of `test_homogeneity()`, given phi
#'
#' A score from few points has a long tail. So its square gives way to twice the exponent of
#' Bennett's bound, which is the Poisson deviance of a count that far above its mean.
#' @noRd
judge_scores <- function(scores, phi) {
  left <- joined_field(scores, "left")
  count <- joined_field(scores, "count") / phi
  counts <- left > least_residual_share & count >= least_witnesses
  if (!any(counts)) {
    return(list(differ = FALSE))
  }
  z <- joined_field(scores, "z") / sqrt(phi)
  share <- abs(z) / sqrt(count)
  deviance <- 2 * count * ((1 + share) * log1p(share) - share)
  terms <- cbind(deviance, left, square = z^2)[counts, , drop = FALSE]
  sums <- rowsum(terms, joined_field(scores, "name")[counts])
  df <- sums[, "left"]
  log_p <- stats::pchisq(sums[, "deviance"], pmax(df, 1), lower.tail = FALSE, log.p = TRUE)
  log_p <- ifelse(sums[, "deviance"] > least_excess * df, log_p + log(nrow(sums)), 0)
  worst <- which.min(log_p)
  if (log_p[worst] > log(homogeneity_level)) {
    return(list(differ = FALSE))
  }
  list(
    differ = TRUE, coefficient = rownames(sums)[worst],
    ratio = sums[worst, "square"] / df[[worst]], p = exp(log_p[[worst]])
  )
}

#' What to say of a fit whose patterns differ by more than it allows for; or `NULL`
#' @noRd
heterogeneity_text <- function(fit) {
  verdict <- fit[["homogeneity"]]
  if (!isTRUE(verdict$differ)) {
    return(NULL)
  }
  c(
    sprintf(
      "The patterns differ by more than %s: in %s, with %s times the variance (p %s). So standard
       errors and p-values may be far too small.",
      if (isTRUE(verdict$has_random)) "chance and their random effects explain" else "chance",
      verdict$coefficient, figures(verdict$ratio, 2),
      if (verdict$p < 1e-6) "< 1e-06" else paste("=", figures(verdict$p, 2))
    ),
    if (endsWith(verdict$coefficient, within_mark)) {
      "Nest the patterns in the groups of `random`, as in `case/id`, or give `subject`. Check too
       that no two subjects share a name."
    } else if (isTRUE(verdict$has_random)) {
      "Add to `random` what varies, or give `subject`."
    } else {
      'Give mppm() `random = ~ 1 | id`, with whatever else varies; or `subject = "id"`, or the
       column that says whose each pattern is.'
    }
  )
}

#' @param signal `caution` or `caution_once`.
#' @return The text.
#' @noRd
warn_of_heterogeneity <- function(fit, signal = caution_once) {
  text <- heterogeneity_text(fit)
  if (!is.null(text)) signal(c("{text[1]}", i = "{text[2]}"), "heterogeneity")
  invisible(text)
}

#' The value of a refit that the user did not ask for, without that warning
#' @noRd
as_replicates <- function(expression) {
  suppressWarnings(expression, classes = "gpp_warning_heterogeneity")
}
