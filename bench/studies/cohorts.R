# The size and power of compare_interactions(), beside the usual method: a summary of the cross-type
# L-function for each image, and then a mixed model. Cohorts are drawn from pools of subjects.
radius <- 0.05
types <- letters[1:6]
pool_size <- 300
cohorts <- c("6" = 100, "25" = 40)

# About 300 cells. Types keep to themselves a little, and the last has about five cells.
usual_beta <- c(190, 130, 100, 60, 30, 9)
usual_strengths <- matrix(-0.3, 6, 6, dimnames = list(types, types)) + diag(0.2, 6)

#' The usual log strengths, with `change` added for some pairs
changed <- function(from, to, change) {
  strengths <- usual_strengths
  strengths[from, to] <- strengths[to, from] <- usual_strengths[from, to] + change
  strengths
}

#' Two images of a subject, whose log strengths vary by 0.1 and whose abundances by 30%
#' @param holes Count: discs without cells in each image. The window does not show them.
#' @param radii Number or matrix: the true ranges.
new_subject <- function(strengths = usual_strengths, beta = usual_beta, holes = 0, radii = radius) {
  deviation <- matrix(stats::rnorm(36, 0, 0.1), 6)
  deviation[lower.tri(deviation)] <- t(deviation)[lower.tri(deviation)]
  par <- list(
    beta = beta * exp(stats::rnorm(6, 0, 0.3)), gamma = exp(pmin(strengths + deviation, 0)),
    radii = radii
  )
  lapply(1:2, function(image) {
    gaps <- lapply(seq_len(holes), function(k) disc(0.12, stats::runif(2), npoly = 16))
    tissue <- Reduce(setminus.owin, gaps, square(1))
    X <- rmh(rmhmodel(cif = "straussm", par = par, w = tissue, types = types))
    ppp(X$x, X$y, c(0, 1), c(0, 1), marks = marks(X))
  })
}

new_pool <- function(...) lapply(seq_len(pool_size), function(k) new_subject(...))

#' A study with `count` subjects from each pool; none is in both groups
draw_cohort <- function(pools, count) {
  chosen <- split(sample(pool_size, 2 * count), rep(1:2, each = count))
  subjects <- c(pools[[1]][chosen[[1]]], pools[[2]][chosen[[2]]])
  list(Y = do.call(c, subjects), case = gl(2 * count, 2), group = gl(2, 2 * count))
}

by_model <- function(study) {
  as.data.frame(compare_interactions(study, ~group, MultiStrauss(radius), subject = "case"))
}

#' The p-value for a pair from the mean of L(r) - r up to the radius
by_summary <- function(study, pair) {
  r <- seq(0, radius, length.out = 11)
  images <- data.frame(study[c("case", "group")], u = vapply(study$Y, function(X) {
    if (any(table(marks(X))[pair] == 0)) return(NA_real_)
    mean((Lcross(X, pair[1], pair[2], r = r, correction = "isotropic")$iso - r)[-1])
  }, 0))
  fit <- nlme::lme(u ~ group, stats::na.omit(images), ~ 1 | case, control = list(opt = "optim"))
  summary(fit)$tTable["group2", "p-value"]
}

percent <- function(flags) 100 * mean(flags, na.rm = TRUE)

size_row <- function(count, name, pools) {
  studies <- replicate(cohorts[[as.character(count)]], draw_cohort(pools, count), FALSE)
  found <- lapply(studies, by_model)
  p <- unlist(lapply(found, `[[`, "p.value"))
  data.frame(
    groups_differ_in = name, subjects = sprintf("%d + %d", count, count), tests = sum(!is.na(p)),
    model = percent(p < 0.05),
    any_discovery = percent(sapply(found, function(own) any(own$p.adjusted < 0.05, na.rm = TRUE))),
    summary = percent(sapply(studies, by_summary, c("a", "b")) < 0.05)
  )
}

#' Two images that follow no Gibbs model. Types a and c lie in the same nests, and b in others.
#' @param kept Numeric: the share of each type's cells that is left.
nested_subject <- function(kept = rep(1, 6)) {
  lapply(1:2, function(image) {
    nests <- lapply(c(a = 12, b = 8), function(size) rThomas(12, 0.03, size))
    others <- lapply(c(c = 0, d = 90, e = 50, f = 20), rpoispp)
    X <- do.call(superimpose, c(nests, others))
    marks(X)[marks(X) == "a" & stats::runif(X$n) < 0.3] <- "c"
    X[stats::runif(X$n) < kept[marks(X)]]
  })
}

usual <- new_pool()
nested_pool <- function(...) lapply(seq_len(pool_size), function(k) nested_subject(...))
nulls <- list(
  nothing = list(usual, usual),
  abundance = list(usual, new_pool(beta = usual_beta * c(0.5, 2, 1, 2, 0.5, 2))),
  holes = list(usual, new_pool(holes = 6)),
  thinning = list(nested_pool(), nested_pool(c(0.5, 1, 1, 1, 1, 1)))
)
report(do.call(rbind, lapply(names(nulls), function(name) {
  do.call(rbind, lapply(c(6, 25), size_row, name, nulls[[name]]))
})), "cohorts-size")

#' How often each method finds `pair` at 5%, and the share of the model's discoveries that are false
#' @param strengths Matrix: those of the second group.
power_row <- function(name, pair, strengths, ...) {
  pools <- list(if (...length() > 0) new_pool(...) else usual, new_pool(strengths, ...))
  each <- replicate(cohorts[["6"]], {
    study <- draw_cohort(pools, 6)
    found <- by_model(study)
    is_null <- (strengths == usual_strengths)[cbind(found$from, found$to)]
    discoveries <- which(found$p.adjusted < 0.05)
    false_share <- sum(is_null[discoveries]) / max(length(discoveries), 1)
    c(
      model = isTRUE(found$p.value[found$from == pair[1] & found$to == pair[2]] < 0.05),
      summary = by_summary(study, pair) < 0.05,
      false_discoveries = if (any(is_null)) false_share else NA
    )
  })
  data.frame(change = name, pair = paste(pair, collapse = ", "), t(100 * rowMeans(each)))
}

short <- replace(usual_strengths * 0 + radius, cbind(1:2, 2:1), radius / 3)
report(rbind(
  power_row("a and b by -0.3", c("a", "b"), changed("a", "b", -0.3)),
  power_row("c and d by -0.7", c("c", "d"), changed("c", "d", -0.7)),
  power_row("a with b and with c by -2", c("b", "c"), changed("a", c("b", "c"), -2)),
  power_row("a and b by -2, within a third", c("a", "b"), changed("a", "b", -2), radii = short),
  power_row("all pairs by -0.3", c("a", "b"), usual_strengths - 0.3)
), "cohorts-power")
