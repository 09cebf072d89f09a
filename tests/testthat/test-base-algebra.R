random_sparse <- function(rows, columns) {
  matrix(rnorm(rows * columns) * (runif(rows * columns) < 0.3), rows)
}

test_that("sparse matrices agree with dense ones", {
  set.seed(1)
  for (shape in list(c(1, 1), c(7, 3), c(3000, 70))) {
    a <- random_sparse(shape[1], shape[2])
    b <- random_sparse(shape[1], shape[2])
    w <- runif(shape[1])
    x <- as_sparse(a)
    rows <- sample(shape[1], 5, TRUE)
    kept <- seq_len(shape[2]) %% 2 == 1
    expect_equal(as_dense(x), a)
    expect_equal(as_dense(sparse_rows(x, rows)), a[rows, , drop = FALSE])
    expect_equal(as_dense(sparse_columns(x, kept)), a[, kept, drop = FALSE])
    expect_equal(as_dense(stack_sparse(list(x, as_sparse(b)))), rbind(a, b))
    expect_equal(as_dense(sparse_sum(list(x, as_sparse(b)), c(2, -1))), 2 * a - b)
    expect_equal(sparse_cross(x, w), crossprod(a, w * a))
    expect_equal(sparse_cross(x, w, as_sparse(b)), crossprod(a, w * b))
    expect_equal(sparse_total(x, w), colSums(w * a))
    expect_equal(
      sparse_times(x, t(b[rows, , drop = FALSE])), tcrossprod(a, b[rows, , drop = FALSE])
    )
  }
  expect_equal(
    linear_predictor(as_sparse(rbind(c(1, 0, 2), c(1, 1, 0))), c(3, -Inf, NA)), c(3, -Inf)
  )
})

test_that("large matrices are inverted as small ones are", {
  set.seed(2)
  x <- matrix(rnorm(400 * 290), 400) * rep(10^runif(290, -4, 4), each = 400)
  m <- crossprod(x)
  expect_equal(crossprod(inverse_root(m), m %*% inverse_root(m)), diag(290))
  expect_equal(solve_positive(m, m[, 7]) * sqrt(diag(m) / m[7, 7]), diag(290)[, 7])
  unit <- cov2cor(m)
  expect_equal(largest_eigenvalue(unit), eigen(unit)$values[1], tolerance = 0.05)
  x[, 200] <- x[, 3] / sd(x[, 3]) - x[, 150] / sd(x[, 150])
  expect_equal(which(aliased_columns(crossprod(x))), 200)
})

# Four patterns with two coefficients each of their own, and three that they share.
random_study <- function(shuffled = sample(11)) {
  links <- lapply(1:4, function(k) column_link(shuffled[c(1:3, 2 * k + 2:3)]))
  x <- lapply(1:4, function(k) cbind(1, matrix(rnorm(40), 10)))
  list(links = links, x = x)
}

pooled_cross <- function(study) {
  dense <- Map(in_study, study$x, study$links, 11)
  pooling <- new_pooling(study$links, 11)
  list(
    dense = crossprod(do.call(rbind, dense)), x = do.call(rbind, dense),
    blocked = pool_sums(pooling, function(k) list(m = crossprod(study$x[[k]])))$m
  )
}

test_that("eliminating blocks gives what the whole matrix does", {
  set.seed(3)
  for (trial in 1:5) {
    order <- sample(11)
    m <- pooled_cross(random_study(order))
    v <- pooled_cross(random_study(order))
    free <- runif(11) < 0.8
    inverse <- diag(0, 11)
    inverse[free, free] <- solve(m$dense[free, free])
    b <- rnorm(11)
    root <- blocked_root(m$blocked, free)
    wanted <- sample(11, 6)
    expect_equal(blocked_diagonal(m$blocked), diag(m$dense))
    expect_equal(solve_blocked(m$blocked, b, free), drop(inverse %*% b))
    expect_equal(tcrossprod(dense_root(root)), inverse)
    expect_equal(colour_blocked(root, wanted = wanted), inverse[wanted, wanted])
    expect_equal(
      colour_blocked(root, whiten_blocked(v$blocked, root), wanted),
      (inverse %*% v$dense %*% inverse)[wanted, wanted]
    )
  }
})

test_that("the aliased columns are the last, whichever are eliminated first", {
  set.seed(4)
  for (trial in 1:10) {
    study <- random_study()
    study$x <- lapply(study$x, function(x) replace(x, col(x) == 4, 1))
    study$x[[2]][, 5] <- 2
    m <- pooled_cross(study)
    expect_equal(blocked_aliases(m$blocked, 1:11), is.na(unname(qr.coef(qr(m$x), rnorm(40)))))
  }
})
