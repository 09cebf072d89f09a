# Standard errors from the differences between subjects: the bias-reduced sandwich, CR2.
#
# In the basis where the information is I, subject i has the information B_i and the score s_i, with
# what its patterns have of their own eliminated. If the scores' variances were in proportion to the
# B_i, those at the estimate would have the covariances B_i - B_i B_i and -B_i B_j. So the variance
# is the sum of the squares of (I - B_i)^(-1/2) s_i, and its own variance follows from those too.
#
# The eigenvalues of B_i are *leverages*. Along one of 1, no other subject has anything to say.

# Leverages within this of 0 or of 1 are taken as that.
leverage_rounding <- 1e-8

# An estimate has no standard error if more than this share of its variance is from such directions.
most_lone_share <- 0.01

#' The subject of each pattern, as a factor
#' @param each List: the arguments for each pattern.
#' @noRd
read_subjects <- function(subject, each) {
  subjects <- pattern_classes(subject, each, "subject")
  if (nlevels(subjects) < 2) {
    fail("{.arg subject} needs two or more subjects, but {.field {subject}} has one value.")
  }
  subjects
}

#' @param level List with one named factor: the outermost units of the random effects.
#' @noRd
check_within_subjects <- function(level, subjects) {
  spans <- tapply(subjects, level[[1]], function(own) length(unique(own)) > 1)
  if (any(spans)) {
    fail("Each group of {.arg random} must lie within one subject, but {.field {names(level)}}
          {some_of(names(which(spans)))} does not.")
  }
}

#' What a fit keeps of its subjects
#' @param units List of the `pooling`, the `root` of the inverse information, and each unit's
#'   objective in `results`. A unit is a pattern, or the patterns that share random effects.
#' @param subjects Factor: that of each unit.
#' @return List of the `root`; the `leverages` of each subject; and a matrix with a column of
#'   adjusted `scores` for each.
#' @noRd
subject_terms <- function(units, subjects) {
  size <- ncol(units$root$core)
  each <- lapply(split_indices(subjects), function(members) {
    score <- numeric(size)
    information <- diag(0, size)
    for (k in members) {
      root <- pattern_root(units$root, units$pooling, k)
      root <- root[, ncol(root) - size + seq_len(size), drop = FALSE]
      score <- score + drop(crossprod(root, units$results[[k]]$score))
      information <- information +
        cross_product(root, product(units$results[[k]]$information, root))
    }
    own <- leverages_of(information)
    c(own, list(score = own$vectors %*% (crossprod(own$vectors, score) / sqrt(1 - own$values))))
  })
  list(
    root = units$root, leverages = lapply(each, `[`, c("values", "vectors")),
    lone = do.call(cbind, lapply(each, `[[`, "lone")),
    scores = do.call(cbind, lapply(each, `[[`, "score"))
  )
}

#' The eigen-`values` and `vectors` of B between 0 and 1, and the `lone` vectors at 1
#'
#' A subject has only some of the coefficients, so a pivoted factor first finds the rank.
#' @noRd
leverages_of <- function(information) {
  if (max(0, diag(information)) < leverage_rounding) {
    none <- matrix(0, nrow(information), 0)
    return(list(values = numeric(), vectors = none, lone = none))
  }
  # It warns whenever the rank is not full.
  factor <- suppressWarnings(chol(information, pivot = TRUE, tol = leverage_rounding^1.5))
  factor <- factor[seq_len(attr(factor, "rank")), order(attr(factor, "pivot")), drop = FALSE]
  parts <- eigen(square_of(factor), symmetric = TRUE)
  vectors <- function(kept) {
    cross_product(factor, parts$vectors[, kept, drop = FALSE]) /
      rep(sqrt(parts$values[kept]), each = ncol(factor))
  }
  is_lone <- parts$values > 1 - leverage_rounding
  is_mixed <- parts$values > leverage_rounding & !is_lone
  list(values = parts$values[is_mixed], vectors = vectors(is_mixed), lone = vectors(is_lone))
}

#' The rows of `map` in the basis of a blocked root
#' @return List of matrices: the `shared` columns, and those that each block has of its `own`.
#' @noRd
whitened_rows <- function(map, root) {
  map$width <- as.integer(root$size)
  is_used <- seq_len(root$size) %in% (map$column + 1L)
  own <- Map(function(block, columns) {
    if (any(is_used[columns])) {
      sparse_times(sparse_columns(map, seq_len(root$size) %in% columns), block)
    }
  }, root$blocks, root$own)
  list(shared = sparse_times(map, shared_columns(root)), own = own)
}

#' The `shared` part of `whitened_rows()`, and the `lone` part, which rests on single subjects
#' @noRd
subject_rows <- function(terms, map) {
  rows <- whitened_rows(map, terms$root)
  list(
    shared = rows$shared, lone = do.call(cbind, c(list(product(rows$shared, terms$lone)), rows$own))
  )
}

rests_on_one <- function(rows) {
  lone <- rowSums(rows$lone^2)
  lone > most_lone_share * rowSums(rows$shared^2)
}

#' Flags for a fit's internal coefficients that rest on a single subject
#' @noRd
lone_coefs <- function(fit) {
  if (!has_subjects(fit)) {
    return(FALSE)
  }
  rests_on_one(subject_rows(fit$subjects, sparse_diagonal(rep(1, length(fit$theta)))))
}

#' @param terms Result of `subject_terms()`.
#' @noRd
subject_covariance <- function(terms, map) {
  check_dense(row_count(map), row_count(map))
  rows <- subject_rows(terms, map)
  effects <- product(rows$shared, terms$scores)
  covariance <- square_of(effects)
  is_lone <- rests_on_one(rows)
  covariance[is_lone, ] <- covariance[, is_lone] <- NA
  covariance
}

warn_of_lone_subjects <- function(names, column) {
  if (length(names) > 0) {
    caution(c(
      "No standard error for {.field {some_of(names)}}: each rests on a single {.field {column}}.",
      i = "How subjects differ cannot be told from one. The other estimates are not affected."
    ), "subject")
  }
}

#' Bell and McCaffrey's degrees of freedom for each row of `map`
#' @noRd
subject_df <- function(terms, map) {
  most_entries <- 4e6
  rows <- subject_rows(terms, map)
  df <- rep(NA_real_, row_count(map))
  open <- which(!rests_on_one(rows) & rowSums(rows$shared^2) > 0)
  for (some in batches(length(open), ceiling(most_entries / max(1, length(terms$scores))))) {
    shares <- subject_shares(terms, rows$shared[open[some], , drop = FALSE])
    own <- vapply(shares$own, function(m) rowSums(m^2), numeric(length(some)))
    own <- matrix(own, length(some))
    df[open[some]] <- vapply(seq_along(some), function(j) {
      pulls <- matrix(shares$pulls[j, , ], ncol = ncol(own))
      between <- sum(smaller_gram(pulls)^2) - sum(colSums(pulls^2)^2)
      sum(own[j, ])^2 / (sum(own[j, ]^2) + max(0, between))
    }, 0)
  }
  df
}

#' Roots of the covariances of the subjects' adjusted scores along some rows
#' @return The covariance is the square of `own` within a subject. Between two it is minus the
#'   product of their `pulls`, which is an array of rows by coefficients by subjects.
#' @noRd
subject_shares <- function(terms, rows) {
  own <- lapply(terms$leverages, function(b) {
    product(rows, b$vectors) * rep(sqrt(b$values), each = nrow(rows))
  })
  pulls <- Map(function(m, b) {
    product(m, t(b$vectors) * sqrt(b$values / (1 - b$values)))
  }, own, terms$leverages)
  list(own = own, pulls = array(unlist(pulls), c(dim(rows), length(own))))
}

#' `t(m) %*% m` or `m %*% t(m)`, which have the same sum of squares
#' @noRd
smaller_gram <- function(m) if (nrow(m) < ncol(m)) square_of(m) else cross_product(m)

#' The law of the joint test of the rows of `map`, as Pustejovsky and Tipton (2018) give it
#'
#' With G_ij the covariance of the adjusted scores of two subjects, the variances of the sandwich's
#' entries add up to the sum of tr(G_ij G_ij) + tr(G_ij)^2.
#' @return As `hotelling_law()`.
#' @noRd
subject_law <- function(terms, map) {
  q <- row_count(map)
  if (q >= ncol(terms$scores)) {
    return(list(fault = sprintf("that needs more than %d subjects", ncol(terms$scores))))
  }
  rows <- subject_rows(terms, map)
  whiten <- t(inverse_root(square_of(cbind(rows$shared, rows$lone))))
  if (largest_eigenvalue(square_of(whiten %*% rows$lone)) > most_lone_share / 2) {
    return(list(fault = "what is tested rests on a single subject"))
  }
  shares <- subject_shares(terms, whiten %*% rows$shared)
  noise <- function(m) sum(m * t(m)) + sum(diag(m))^2
  within <- vapply(seq_along(shares$own), function(i) {
    noise(tcrossprod(shares$own[[i]])) - noise(tcrossprod(matrix(shares$pulls[, , i], q)))
  }, 0)
  hotelling_law(q, sum(within) + pair_noise(shares$pulls))
}

#' The sum over all i and j of tr(G G) + tr(G)^2, where G is `pulls[, , i] %*% t(pulls[, , j])`
#'
#' The first sum is the same with the coefficients and the subjects exchanged, so its cost is linear
#' in whichever are more.
#' @noRd
pair_noise <- function(pulls) {
  size <- dim(pulls)
  traces <- sum(smaller_gram(matrix(pulls, ncol = size[3]))^2)
  if (size[3] < size[2]) pulls <- aperm(pulls, c(1, 3, 2))
  kept <- dim(pulls)[1:2]
  check_dense(prod(kept), prod(kept))
  products <- array(square_of(matrix(pulls, prod(kept))), c(kept, kept))
  traces + sum(products * aperm(products, c(3, 2, 1, 4)))
}
