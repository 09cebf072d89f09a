# For multitype models: how often 95% intervals cover, and which pairs the default lasso keeps.
replicates <- 200
types <- 6
gamma <- diag(0.3, types) + 1
gamma[cbind(c(1, 2, 3, 4), c(2, 1, 4, 3))] <- c(1.3, 1.3, 0.6, 0.6)
truth <- log(gamma[upper.tri(gamma, diag = TRUE)])
patterns <- rmh(nsim = replicates, rmhmodel(
  cif = "geyerm", w = square(1),
  par = list(beta = 300 * 0.75^seq_len(types), gamma = gamma, radii = 0.03, sat = 2)
))

pairs_by <- function(X, ...) {
  suppressWarnings(interaction_table(ppm(X ~ marks, MultiGeyer(0.03, 2), ...)))
}

coverage <- lapply(c("mpl", "logi", "conditional"), function(method) {
  covered <- sapply(patterns, function(X) {
    with(pairs_by(X, method = method), abs(estimate - truth) < qnorm(0.975) * std.error)
  })
  each <- 100 * rowMeans(covered, na.rm = TRUE)
  data.frame(method = method, mean = mean(each), least = min(each), most = max(each))
})
report(do.call(rbind, coverage), "many-types-coverage")

kept <- sapply(patterns[1:50], function(X) pairs_by(X, penalty = "lasso")$estimate != 0)
is_between <- !(diag(types) == 1)[upper.tri(gamma, diag = TRUE)]
report(data.frame(
  true_pairs_kept = mean(kept[truth != 0 & is_between, ]),
  null_pairs_kept = mean(kept[truth == 0, ])
), "many-types-lasso")

potential <- function(d) -2 * exp(-(d / 0.02)^2) * (d < 0.06)
model <- rmhmodel(cif = Pairwise(potential), par = list(beta = 900, coef = 1), w = square(1))
covered <- sapply(rmh(model, nsim = 100), function(X) {
  curve <- pair_potential(ppm(X ~ 1, SmoothPair(0.06), tol = 0.1), r = 1:11 / 200)
  with(curve, ifelse(is.finite(estimate), lower < potential(r) & potential(r) < upper, NA))
})
report(data.frame(r = 1:11 / 200, covered = 100 * rowMeans(covered, na.rm = TRUE)), "smooth-pair")
