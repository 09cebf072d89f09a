# The mean count, and the mean number of pairs within r with translation weights.
expect_moments <- function(patterns, intensity, r, excess) {
  size <- area(patterns[[1]])
  seen <- sapply(patterns, function(X) {
    K <- Kest(X, r = c(0, r), correction = "translate")$trans[-1]
    c(X$n / size, if (X$n > 1) K * X$n * (X$n - 1) / size^2 else 0 * r)
  })
  expected <- c(intensity, intensity^2 * (pi * r^2 + excess))
  expect_near(rowMeans(seen), expected, 4 * apply(seen, 1, sd) / sqrt(length(patterns)))
}
