# The errors of a fit with random effects, and their degrees of freedom.
#
# With A the information of the working likelihood, the errors of the coefficients and the standard
# effects have the covariance A^-1 B A^-1. B is the variance of the patterns' scores, plus I for the
# effects. A fixed estimate is linear in the effects, with some *loadings* w, so its variance has
# the derivative w' D_j w in each parameter of their covariance.

#' What a fit keeps of a result of `settle_spread()`
#' @param names Character: those of the effects.
#' @return List of the `levels`, in the effects as they were written; the `sandwich`, as
#'   `sandwich_parts()` gives it; each pattern's `directions`, and its `shifts` along the standard
#'   effects at its `places`; and what `effect_loadings()` needs.
#' @noRd
kept_random <- function(settled, names) {
  model <- settled$model
  state <- settled$state
  is_effect <- lapply(seq_along(model$links), function(k) {
    seq_len(ncol(state$maps[[k]])) > length(model$links[[k]]$target)
  })
  sandwich <- if (is.null(state$variances)) {
    list(root = state$root)
  } else {
    variance <- pooled_blocks(model$layout, state$maps, state$variances)
    sandwich_parts(list(slope = state$information, variance = variance), state$free)
  }
  is_kept <- Reduce(`|`, lapply(model$levels, `[[`, "kept"))
  list(
    levels = lapply(model$levels, reported_level, names), sandwich = sandwich,
    directions = lapply(model$directions, function(m) {
      `colnames<-`(m, names)[, is_kept, drop = FALSE]
    }),
    innermost = model$levels[[length(model$levels)]]$unit,
    shifts = Map(function(map, own) map[, own, drop = FALSE], state$maps, is_effect),
    places = Map(`[`, study_places(model$layout), is_effect),
    loadings = lapply(settled$moments, `[`, c("own", "shared")),
    entries = study_entries(model$layout$blocks), spread_root = inverse_root(settled$information)
  )
}

reported_level <- function(level, names) {
  covariance <- level$basis %*% tcrossprod(level$covariance, level$basis)
  covariance[!level$kept, ] <- covariance[, !level$kept] <- NA
  effects <- tcrossprod(level$effects, level$basis)
  list(
    covariance = structure(covariance, dimnames = list(names, names)),
    effects = structure(effects, dimnames = list(levels(level$unit), names)),
    is_correlated = level$is_correlated
  )
}

#' A function from some coefficients, fixed or standard effects, to the covariance of their errors
#' @noRd
random_covariance <- function(fit) {
  parts <- fit$random$sandwich
  names <- study_names(fit_study(fit))
  names <- c(names, rep("the random effects", parts$root$size - length(names)))
  function(wanted) sandwich_among(parts, wanted, names)
}

#' For each pattern, the directions in which its coefficients vary at random, or `NULL`
#' @noRd
random_directions <- function(fit) fit[["random"]]$directions %||% vector("list", length(fit$fits))

#' The covariance of the errors of one pattern's coefficients, with its own effects
#' @param own,link That pattern's fit, which may have more columns than it had, and its link.
#' @param covariance Result of `random_covariance()`.
#' @noRd
shifted_covariance <- function(fit, k, own, link, covariance) {
  columns <- lapply(list(fit$fits[[k]], own), function(one) trend_columns(one$spec$trend))
  rows <- c(match(columns[[1]], columns[[2]]), setdiff(seq_len(link$size), seq_along(columns[[2]])))
  shifts <- matrix(0, link$size, length(fit$random$places[[k]]))
  shifts[rows, ] <- fit$random$shifts[[k]]
  map <- cbind(link_matrix(link), shifts)
  product(product(map, covariance(c(link$target, fit$random$places[[k]]))), t(map))
}

#' The `loadings` of the rows of `map`, as columns, and a `root` of their working covariance
#' @noRd
effect_loadings <- function(random, map) {
  rows <- whitened_rows(map, random$sandwich$root)
  loadings <- Map(function(block, own) {
    product(block$shared, t(rows$shared)) + if (is.null(own)) 0 else product(block$own, t(own))
  }, random$loadings, rows$own)
  list(loadings = do.call(rbind, loadings), root = do.call(cbind, c(list(rows$shared), rows$own)))
}

#' Satterthwaite's degrees of freedom for each row of `map`
#' @noRd
random_df <- function(random, map) {
  most_entries <- 4e6
  entries <- random$entries
  size <- ceiling(most_entries / nrow(entries))
  as.double(unlist(lapply(batches(row_count(map), size), function(rows) {
    found <- effect_loadings(random, sparse_rows(map, rows))
    at <- function(end) found$loadings[entries[, end], , drop = FALSE]
    slopes <- rowsum(at("row") * at("column"), entries[, "parameter"])
    rounded_df(2 * rowSums(found$root^2)^2 / colSums(crossprod(random$spread_root, slopes)^2))
  })))
}

# Beyond this many degrees of freedom t is normal, and the number would show only rounding errors.
most_df <- 1e6

rounded_df <- function(df) ifelse(df > most_df, Inf, df)

#' The law of the joint test of the rows of `map`, by Kenward and Roger's (1997) two moments
#' @return As `hotelling_law()`, which stands in where F has no such moments.
#' @noRd
random_law <- function(random, map) {
  q <- row_count(map)
  found <- effect_loadings(random, map)
  loadings <- found$loadings %*% inverse_root(square_of(found$root))
  slopes <- parameter_squares(loadings, random$entries) %*% random$spread_root
  of_trace <- sum(colSums(slopes[c(diag(q)) == 1, , drop = FALSE])^2)
  of_entries <- sum(slopes^2)
  if (of_entries < 2 / most_df) {
    return(list(df = Inf, scale = 1))
  }
  law <- if (of_entries < q / 2) matched_law(q, of_trace, of_entries)
  if (isTRUE(law$df > 2 && law$scale > 0)) law else hotelling_law(q, of_entries)
}

#' @param a1,a2 Numbers: the variance of the trace of the estimated covariance, where its mean is I,
#'   and the sum of those of its entries.
#' @noRd
matched_law <- function(q, a1, a2) {
  b <- (a1 + 6 * a2) / (2 * q)
  g <- ((q + 1) * a1 - (q + 4) * a2) / ((q + 2) * a2)
  shares <- c(g, q - g, q + 2 - g) * b / (3 * q + 2 * (1 - g))
  mean <- 1 / (1 - a2 / q)
  variance <- 2 / q * (1 + shares[1]) / ((1 - shares[2])^2 * (1 - shares[3]))
  df <- 4 + (q + 2) / (q * variance / (2 * mean^2) - 1)
  list(df = df, scale = df / (mean * (df - 2)))
}
