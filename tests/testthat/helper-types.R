# Patterns of several types, and their designs written out naively.

typed_pattern <- function(n, types = 3, W = square(1), prob = NULL) {
  X <- runifpoint(n, W)
  labels <- sprintf("t%02d", seq_len(types))
  ppp(X$x, X$y, window = W, marks = factor(sample(labels, n, TRUE, prob), labels))
}

# The multitype Strauss statistic at locations of some types, leaving out the data point `self`.
naive_pair_counts <- function(X, at, type, r, self = integer()) {
  count <- nlevels(X$marks)
  close <- outer(at$x, X$x, `-`)^2 + outer(at$y, X$y, `-`)^2 <= r^2
  close[cbind(seq_along(self), self)] <- FALSE
  neighbours <- close %*% outer(as.integer(X$marks), seq_len(count), `==`)
  pairs <- which(upper.tri(diag(count), diag = TRUE), arr.ind = TRUE)
  apply(pairs, 1, function(pair) {
    (type == pair[1]) * neighbours[, pair[2]] + (type == pair[2] & pair[1] != pair[2]) *
      neighbours[, pair[1]]
  })
}

# A row for each type at each data point: whether it is `chosen`, and the statistic `S`.
naive_choices <- function(X, r) {
  count <- nlevels(X$marks)
  rows <- data.frame(point = rep(seq_len(X$n), count), type = rep(seq_len(count), each = X$n))
  rows[c("x", "y")] <- list(X$x[rows$point], X$y[rows$point])
  rows$marks <- factor(levels(X$marks)[rows$type], levels(X$marks))
  rows$chosen <- rows$marks == X$marks[rows$point]
  rows$S <- naive_pair_counts(X, rows, rows$type, r, rows$point)
  rows
}

# The Berman-Turner regression of a scheme: response `z`, weight `w` and statistic `S`.
naive_regression <- function(Q, r) {
  rows <- as.data.frame(Q)
  rows$z <- rows$is_data / rows$w
  rows$S <- naive_pair_counts(Q$data, rows, as.integer(rows$marks), r, seq_len(Q$data$n))
  rows
}

exact_glm <- function(formula, rows) {
  do.call(
    glm, list(formula, quasipoisson(), rows, rows$w, control = list(epsilon = 1e-9, maxit = 60))
  )
}

errors_of <- function(fit) sqrt(diag(quietly(vcov(fit))))
