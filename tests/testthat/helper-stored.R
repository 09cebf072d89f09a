# One of each object that users store, and what is asked of each when it is opened.

stored_examples <- function() {
  W <- setminus.owin(square(1), disc(0.1, c(0.5, 0.5), npoly = 8))
  typed <- rmpoispp(c(a = 40, b = 30), win = W)
  soil <- as.im(function(x, y) factor(x > y), W, dimyx = 8)
  road <- distfun(psp(0.1, 0.1, 0.9, 0.3, window = W)) # nolint: object_usage_linter.
  weight <- 2
  helper <- function(x) weight * x
  slope <- function(x, y) helper(x) * sqrt(y) # nolint: object_usage_linter.
  strauss <- ppm(swedishpines ~ polynom(x, y, 2), Strauss(7))
  clustered <- kppm(redwood ~ x)
  list(
    pattern = typed, image = soil, scheme = quadscheme(cells, nd = 8),
    summary = Kest(cells, r = 0:4 / 20),
    chain = rmh(strauss, nrep = 100),
    fits = list(
      strauss = strauss,
      covariates = ppm(typed ~ marks + soil + road + slope, MultiStraussHard(matrix(0.08, 2, 2))),
      hybrid = ppm(swedishpines ~ bs(x, 4), Hybrid(Hardcore(), AreaInter(4), Geyer(9, 1))),
      user = ppm(swedishpines ~ 1, Pairwise(function(d) d <= 3 * weight)),
      classical = ppm(cells ~ 1, Softcore(0.3), nd = 12),
      smooth = ppm(redwood ~ s(x, k = 5), use.gam = TRUE),
      likelihood = ppm(swedishpines ~ 1, Strauss(7), method = "mle", nsim = 100),
      clustered = clustered
    ),
    others = list(
      profile = profilepl(data.frame(r = 5:8), Strauss, swedishpines),
      replicated = mppm(Y ~ id, list(cells, redwood), Geyer(0.1, 1)),
      bootstrap = bootstrap_ppm(strauss, 10),
      posterior = suppressWarnings(sample_posterior(clustered, chains = 2, iter = 10, dimyx = 4))
    )
  )
}

stored_answers <- function(objects) {
  printed <- function(x) length(utils::capture.output(print(x))) > 0
  list(
    tables = lapply(objects[c("pattern", "image", "scheme", "summary")], as.data.frame),
    trace = rmh_trace(rmh(objects$chain, nrep = 0)),
    fits = lapply(objects$fits, function(fit) {
      list(
        coef = coef(fit), fitted = c(fitted(fit)), vcov = vcov(fit), printed = printed(fit),
        simulates = inherits(simulate(fit, drop = TRUE), "ppp"), updates = length(coef(update(fit)))
      )
    }),
    profile = as.data.frame(objects$others$profile),
    others = lapply(objects$others[-1], confint), printed = vapply(objects$others, printed, NA)
  )
}

stored_type_examples <- function() {
  plots <- replicate(2, rmpoispp(c(a = 70, b = 50, c = 40)), simplify = FALSE)
  X <- plots[[1]] # nolint: object_usage_linter.
  geyer <- MultiGeyer(0.08, 2)
  ridge <- ppm(X ~ marks, geyer, penalty = "ridge", lambda = 1)
  list(
    fits = list(
      geyer = ppm(X ~ marks * x, geyer), ridge = ridge,
      lasso = ppm(X ~ marks, geyer, penalty = "lasso", lambda = 0.5),
      conditional = ppm(X ~ marks, MultiStrauss(0.08), method = "conditional"),
      study = mppm(Y ~ id * marks, plots, geyer),
      conditional_study = mppm(Y ~ id * marks, plots, geyer, method = "conditional")
    ),
    smooth = ppm(swedishpines ~ 1, SmoothPair(14, k = 5)),
    scores = cross_validate(ridge, folds = 2)
  )
}

stored_cohort_examples <- function() {
  cells <- data.frame(image = gl(8, 120), x = runif(960), y = runif(960), cellType = gl(3, 1, 960))
  cells$case <- (as.integer(cells$image) + 1) %/% 2
  cells$group <- factor(cells$case > 2)
  study <- as_study(cells, window = "tissue")
  list(
    study = study, found = compare_interactions(study, ~group, MultiStrauss(0.1), "case"),
    fits = list(
      random = mppm(Y ~ group, study, Strauss(0.05), random = ~ 1 | case / id),
      subject = mppm(Y ~ group, study, Strauss(0.05), subject = "case")
    )
  )
}

stored_cohort_answers <- function(objects) {
  withr::local_pdf(NULL)
  list(
    areas = vapply(objects$study[2:3, ]$Y, function(X) area(Window(X)), 0),
    table = as.data.frame(objects$found), subjects = subject_estimates(objects$found),
    drawn = plot(objects$found, pair = 1:2), best = names(plot(objects$found, 1:2, "images")),
    fits = lapply(objects$fits, function(fit) {
      list(limits = confint(fit), own = coef(subfits(fit)[[2]]), updated = coef(update(fit)))
    })
  )
}

stored_type_answers <- function(objects) {
  list(
    fits = lapply(objects$fits, function(fit) {
      list(
        coef = coef(fit), fitted = unlist(fitted(fit)), updated = coef(update(fit)),
        table = as.data.frame(interaction_table(fit)),
        printed = length(utils::capture.output(print(fit))) > 0
      )
    }),
    potential = as.data.frame(pair_potential(objects$smooth, r = 4:13)),
    scores = as.data.frame(objects$scores)
  )
}
