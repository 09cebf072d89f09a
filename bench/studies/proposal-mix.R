# Effective samples per second of processor time, over the share of shifts `p` and the share of
# those that are short steps, `local`. The default of rmhcontrol() should be near the best for
# the slowest statistic of every model.
models <- c(chain_models, list(dense = list(cif = "hardcore", par = list(beta = 3000, hc = 0.07))))
mixes <- expand.grid(p = c(0.1, 0.3, 0.5, 0.8), local = c(0, 0.8, 1))
mixes <- rbind(c(0, 0), mixes)

rates <- function(start, p, local) {
  time <- system.time(X <- rmh(model_in(start$model, start$side), list(x.start = as_pattern(start)),
    nrep = 4e6, p = p, local = local, verbose = FALSE
  ))[["user.self"]]
  sizes <- effective_size(as.matrix(rmh_trace(X)[-1]))
  c(n = sizes[1], slowest = min(sizes)) / time
}

results <- do.call(rbind, lapply(names(models), function(name) {
  start <- equilibrium_points(models[[name]], 300)
  found <- cbind(model = name, mixes, t(mapply(rates, list(start), mixes$p, mixes$local)))
  cbind(found, share_of_best = found$slowest / max(found$slowest))
}))
report(results, "proposal-mix-rates", print = FALSE)

shares <- matrix(results$share_of_best, ncol = length(models), dimnames = list(NULL, names(models)))
report(cbind(mixes, shares, worst = apply(shares, 1, min)), "proposal-mix")
