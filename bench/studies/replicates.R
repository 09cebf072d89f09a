# For mppm() on two groups of five patterns: how often its 5% tests reject a true null, and how
# often it warns that the patterns differ.
replicates <- 200
group <- gl(2, 5)
radius <- 0.05

# The p-value of a `term`, and whether the fit warned.
test_of <- function(term, ...) {
  warned <- FALSE
  p <- withCallingHandlers(summary(mppm(...))$coefficients[term, "p.value"], warning = function(w) {
    warned <<- warned || inherits(w, "gpp_warning_heterogeneity")
    invokeRestart("muffleWarning")
  })
  c(p = p, warned = warned)
}

sizes <- function(name, draw, term, random, ...) {
  each <- sapply(seq_len(replicates), simplify = "array", function(i) {
    data <- list(Y = replicate(length(group), draw(), simplify = FALSE), group = group)
    cbind(
      plain = test_of(term, Y ~ group, data, ...),
      random = test_of(term, Y ~ group, data, ..., random = random),
      subject = test_of(term, Y ~ group, data, ..., subject = "id")
    )
  })
  data.frame(
    patterns = name, t(100 * rowMeans(each["p", , ] < 0.05)),
    warned = 100 * mean(each["warned", "plain", ])
  )
}

poisson <- function(sd) function() rpoispp(100 * exp(rnorm(1, 0, sd)))
strauss <- function(level_sd, strength_sd) {
  function() {
    gamma <- exp(min(0, rnorm(1, -1, strength_sd)))
    rStrauss(200 * exp(rnorm(1, 0, level_sd)), gamma, radius)
  }
}
strengths <- function(name, draw) {
  sizes(name, draw, "Interaction:group2", ~ Interaction | id, Strauss(radius), iformula = ~group)
}

report(rbind(
  sizes("Poisson, alike", poisson(0), "group2", ~ 1 | id),
  sizes("Poisson, intensity varies by 20%", poisson(0.2), "group2", ~ 1 | id),
  sizes("Strauss, beta varies by 30%", strauss(0.3, 0), "group2", ~ 1 | id, Strauss(radius)),
  strengths("Strauss, alike", strauss(0, 0)),
  strengths("Strauss, gamma varies by 40%", strauss(0, 0.4))
), "replicates-size")

# False alarms where the chi-squared law is most in doubt: few points, strong pairs and rare types.
alarms <- function(name, draw, formula, ...) {
  warned <- sapply(seq_len(replicates), function(i) {
    test_of(1, formula, list(Y = draw()), ...)[["warned"]]
  })
  data.frame(patterns = name, warned = 100 * mean(warned))
}
typed <- function() rmpoispp(c(100, 50, 5, 1), types = letters[1:4], nsim = 10)
geyer <- rmhmodel(
  cif = "geyer", par = list(beta = 40, gamma = 1.6, r = radius, sat = 2), w = square(1)
)

report(rbind(
  alarms("30 Strauss of 15 points", \() rStrauss(25, 0.2, 0.12, nsim = 30), Y ~ 1, Strauss(0.12)),
  alarms("10 clustered Geyer", \() rmh(geyer, nsim = 10), Y ~ 1, Geyer(radius, 2)),
  alarms("10 with rare types", typed, Y ~ marks, MultiStrauss(radius)),
  alarms("the same, conditional", typed, Y ~ id * marks, MultiStrauss(radius),
    method = "conditional"
  )
), "replicates-alarms")
