# Records the interface of the installed build as text, for tests/testthat/test-released.R. Run it
# once for each release, with that release installed. It overwrites nothing.
library(gibbspp)
helpers <- new.env()
source("tests/testthat/helper-released.R", helpers)
grDevices::pdf(NULL)

version <- utils::packageVersion("gibbspp")
folder <- file.path("tests/testthat/fixtures", paste0("release-", version))
dir.create(folder, showWarnings = FALSE)

write_record <- function(name, lines) {
  file <- file.path(folder, name)
  stopifnot(!file.exists(file))
  title <- sprintf("# gibbspp %s, as data-raw/release-interface.R recorded it.", version)
  writeLines(c(title, "", lines), file)
}

# Code whose values share some facts. `fields` and `attributes` name the documented ones, and
# `all` names the facts to record in full. The class and any columns are always recorded.
cases <- function(..., fields = NULL, attributes = NULL, all = NULL) {
  lapply(eval(substitute(alist(...))), function(code) {
    list(code = code, chosen = list(fields = fields, attributes = attributes), all = all)
  })
}

case_lines <- function(case, env) {
  code <- gsub(" +", " ", deparse1(case$code))
  result <- helpers$run_recorded(code, env)
  readers <- helpers$fact_readers[c("class", "columns", case$all)]
  facts <- lapply(readers, function(read) read(result))
  for (fact in names(case$chosen)) {
    present <- helpers$fact_readers[[fact]](result)
    absent <- setdiff(case$chosen[[fact]], present)
    if (length(absent) > 0) stop(code, " lacks ", toString(absent))
    facts[[fact]] <- intersect(present, case$chosen[[fact]])
  }
  facts <- facts[lengths(facts) > 0]
  c(code, paste0("  ", names(facts), ": ", vapply(facts, paste, "", collapse = " | ")))
}

write_cases <- function(name, ...) {
  write_record(name, unlist(lapply(c(...), case_lines, helpers$released_inputs())))
}

functions <- helpers$public_functions()
functions <- functions[sort(names(functions), method = "radix")]
write_record("signatures.txt", unlist(Map(helpers$signature_line, functions, names(functions))))

trends <- cases(
  all = "coefficients",
  ppm(pines ~ 1), ppm(pines ~ x * y), ppm(pines ~ x - 1), ppm(pines ~ I(x^2) + log(y + 1)),
  ppm(pines ~ polynom(x, 3)), ppm(pines ~ polynom(x, y, 3)), ppm(pines ~ harmonic(x, y, 3)),
  ppm(pines ~ poly(x, 2)), ppm(pines ~ bs(x, 4) + ns(y, 2)), ppm(pines ~ I(x > 50)),
  ppm(pines ~ cut(x, c(-1, 30, 60, 100))), ppm(pines ~ factor(x > 50)),
  ppm(pines ~ height * soil), ppm(pines ~ polynom(height, 2)), ppm(pines ~ patchy),
  ppm(pines ~ slope + offset(height)), ppm(pines ~ pond), ppm(pines ~ plots),
  ppm(pines ~ road + bearing), ppm(typed ~ marks * x), ppm(typed ~ marks / soil - 1),
  ppm(typed ~ marks * polynom(x, y, 2)), ppm(sized ~ marks + x),
  ppm(pines ~ s(x, k = 4) + y, use.gam = TRUE), ppm(pines ~ te(x, y, k = 3), use.gam = TRUE)
)

# A name does not depend on the quadrature, so a coarse one will do.
interactions <- alist(
  pines = c(
    Poisson(), Strauss(7), Hardcore(), StraussHard(7), PairPiece(c(4, 7)), Softcore(0.5),
    LennardJones(), DiggleGratton(2, 9), DiggleGatesStibbard(7), Fiksel(9, 2, 0.2), Penttinen(4),
    Pairwise(ramp), Pairwise(function(d) array(c(d <= 4, d <= 8), c(dim(d), 2))),
    Geyer(7, 2), BadGey(c(4, 8), 2), SatPiece(c(4, 8), 2), Saturated(ramp), Triplets(12),
    AreaInter(4), AreaInter(4, clip = TRUE, grain = owin(c(-1, 1), c(-1, 1))), OrdThresh(110),
    Ord(function(a) exp(-a / 100)), Hybrid(Hardcore(), Geyer(7, 2)),
    Hybrid(Strauss(4), Strauss(8)), Hybrid(near = Strauss(4), far = BadGey(c(6, 9), 1)),
    Hybrid(Hybrid(Strauss(4), Geyer(6, 1)), AreaInter(4))
  ),
  typed = c(
    Strauss(7), MultiStrauss(radii), MultiStrauss(radii * c(NA, 1, 1, 1)), MultiHard(cores),
    MultiStraussHard(radii, cores), HierStrauss(radii), HierHard(cores),
    HierStrauss(radii, archy = c("oak", "ash")), HierStraussHard(radii, cores),
    Hybrid(MultiStrauss(radii), Geyer(5, 1)), AreaInter(c(oak = 4, ash = 3))
  )
)
families <- lapply(names(interactions), function(pattern) {
  lapply(as.list(interactions[[pattern]])[-1], function(interaction) {
    code <- bquote(ppm(.(as.name(pattern)) ~ 1, .(interaction), rbord = 10, nd = 12))
    list(code = code, all = "coefficients")
  })
})

estimators <- cases(
  all = "coefficients",
  ppm(pines ~ x, Strauss(7)), ppm(pines ~ x, Strauss(7), method = "logi"),
  ppm(pines ~ x, Strauss(7), method = "mle", nsim = 100),
  ppm(pines ~ x, Strauss(7), method = "ho", nsim = 100),
  ppm(pines ~ x, Strauss(7), method = "tf"), ppm(pines ~ x, Strauss(search_range(6, 8))),
  ppm(quadscheme(pines, nd = 12), ~x, Strauss(7)), ppm(sized ~ 1, DiscOverlap(3), tol = 1),
  ppm(sized ~ 1, AreaInter(function(m) 3 * m), tol = 1),
  kppm(redwood ~ x), kppm(redwood ~ polynom(x, y, 2), "MatClust"), kppm(redwood ~ x, "LGCP"),
  kppm(redwood ~ 1, "ShotNoise"), kppm(redwood ~ 1, method = "clik2"),
  kppm(redwood ~ 1, method = "palm"), kppm(redwood ~ x, method = "joint"),
  kppm(redwood ~ 1, method = "mle", clones = 2, iter = 50, chains = 2),
  mppm(Y ~ x, stands, Strauss(7)), mppm(Y ~ id, stands, Strauss(7), iformula = ~id),
  mppm(Y ~ age, stands, Hybrid(Strauss(4), Geyer(8, 1)), iformula = ~kind),
  mppm(Y ~ kind * x, stands),
  sample_posterior(ppm(pines ~ x, Strauss(4)), chains = 1, iter = 10, sweeps = 2),
  sample_posterior(kppm(redwood ~ x), chains = 1, iter = 10, dimyx = 4),
  sample_posterior(kppm(redwood ~ x, "LGCP"), chains = 1, iter = 10, dimyx = 4)
)
write_cases("coefficients.txt", trends, unlist(families, recursive = FALSE), estimators)

window_fields <- c("type", "xrange", "yrange", "units")
pattern_fields <- c("x", "y", "n", "window")
image_fields <- c(
  "v", "dim", "xcol", "yrow", "xstep", "ystep", "xrange", "yrange", "type", "units"
)
geometry <- c(
  cases(
    fields = window_fields,
    owin(), square(2), Window(pines), as.owin(c(0, 1, 0, 2)), erosion(square(1), 0.1)
  ),
  cases(
    fields = c(window_fields, "bdry"),
    disc(), dilation(pond, 1), union.owin(pond, square(50)), intersect.owin(pond, square(50)),
    setminus.owin(square(100), pond)
  ),
  cases(as.mask(pond, dimyx = 4), fields = c(window_fields, "m")),
  cases(
    fields = pattern_fields,
    cells, redwood, swedishpines, ppp(0.5, 0.5), as.ppp(cbind(0.5, 0.5), square(1)), pines[1:5],
    unmark(typed), shift(pines, c(1, 1)), rescale(pines), union.quad(quadscheme(pines, nd = 4))
  ),
  cases(
    fields = c(pattern_fields, "marks"),
    typed, superimpose(a = cells, b = cells), cut(sized, breaks = 2),
    read_ppp(write_ppp(typed, tempfile(fileext = ".csv")), Window(typed)),
    scanppp(write_ppp(sized, tempfile(fileext = ".txt")), Window(sized))
  ),
  cases(
    fields = image_fields,
    im(diag(2)), height, soil, exp(height) + 1, distmap(pines, dimyx = 4)
  ),
  cases(segments, as.psp(pond), fields = c("ends", "n", "window")),
  cases(plots, fields = "tiles"),
  cases(quadscheme(pines, nd = 4), fields = c("data", "dummy", "w")),
  cases(unitname(pines), fields = c("singular", "plural", "multiplier")),
  cases(split(typed), all = "names"),
  cases(pond$bdry[[1]], fields = c("x", "y")),
  cases(
    segments$ends, plots$tiles[[1]], road, bearing, road(pines), angles.psp(segments), area(pond),
    npoints(pines), marks(typed), bdist.points(pines), inside.owin(1, 1, pond), height[pines],
    dirichletAreas(pines), nndist(pines), nnwhich(pines), nndist(pines, k = 1:2),
    nnwhich(pines, k = 1:2), nndist(typed, by = marks(typed)), nncross(pines, pines),
    nncross(pines, pines, k = 1:2), pairdist(pines),
    with(pines, polynom(x, y, 2)), with(pines, harmonic(x, y, 2)),
    as.data.frame(typed), as.data.frame(height), as.data.frame(pond), as.data.frame(segments),
    as.data.frame(plots), as.data.frame(split(typed)), as.data.frame(quadscheme(pines, nd = 4))
  )
)

test_fields <- c("statistic", "p.value", "method", "data.name")
summaries <- c(
  cases(
    Kest(pines), Kest(pines, correction = c("none", "bord.modif")), Lest(pines), Kcross(typed),
    Kdot(typed), Lcross(typed), Ldot(typed), Kinhom(pines), Linhom(pines), Kcross.inhom(typed),
    Kdot.inhom(typed), Lcross.inhom(typed), Ldot.inhom(typed), pcf(pines), pcf(Kest(pines)),
    pcfcross(typed), pcfdot(typed), pcfinhom(pines), markcorr(sized), Gest(pines), Fest(pines),
    Jest(pines), Gest(pines, correction = "none"), Jest(pines, correction = "none"),
    Gcross(typed), Gdot(typed), Jcross(typed), Jdot(typed), rhohat(pines, "x"),
    as.function(Kest(pines)), Kmeasure(pines, 5, dimyx = 8), bw.diggle(pines),
    bw.ppl(pines, ns = 4), cusp_radius(pines), quadratcount(pines, 2),
    as.data.frame(quadrat.test(pines, 2)), as.data.frame(alltypes(typed)), alltypes(typed)[1, 2],
    density(split(typed), 10, dimyx = 4)
  ),
  cases(area_interaction_fg(redwood, 0.02), all = "names"),
  cases(alltypes(typed), fields = c("fns", "which")),
  cases(
    attributes = "sigma",
    density(pines, 10, dimyx = 4), density(pines, 10, at = "points"), ksmooth.ppp(pines, 10)
  ),
  cases(density(pines, varcov = diag(100, 2), dimyx = 4), attributes = "varcov"),
  cases(quadrat.test(pines, 2), fields = c(test_fields, "observed", "expected", "residuals")),
  cases(berman.test(pines, "x"), cdf.test(pines, "x"), fields = test_fields)
)

fits <- c(
  cases(fit <- ppm(pines ~ x, Strauss(7)), null <- ppm(pines ~ 1, rbord = 7), fields = "maxlogpl"),
  cases(searched <- ppm(pines ~ 1, Strauss(search_range(6, 8))), fields = "irregular"),
  cases(
    all = "names",
    searched$irregular, predict(fit, ngrid = 4, interval = "confidence"),
    predict(ppm(typed ~ marks), ngrid = 4)
  ),
  cases(integration_error(fit), all = "names", attributes = "maxlogpl"),
  cases(logLik(fit), attributes = c("df", "nobs")),
  cases(logLik(ppm(pines ~ 1, Strauss(7), method = "ho", nsim = 100)), attributes = "error"),
  cases(fitted(ppm(quadscheme(pines, nd = 4))), attributes = "n_data"),
  cases(vcov(fit), confint(fit), coef(summary(fit)), drop1(fit), add1(fit, ~ . + y), all = "rows"),
  cases(
    Strauss(7), Hybrid(Hardcore(), Strauss(7)), search_range(1, 2), summary(fit), fitted(fit),
    as.data.frame(summary(fit)), predict(fit, ngrid = 4), predict(fit, locations = pines),
    predict(fit, locations = pines, se = TRUE), AIC(fit), extractAIC(fit), formula(fit),
    terms(fit), model.matrix(fit), model.frame(fit), update(fit, ~1), emend(fit), valid.ppm(fit),
    reach(fit), anova(null, fit), anova(null, update(null, ~x)), drop1(fit, test = "Chisq")
  ),
  cases(
    profile <- profilepl(data.frame(r = 6:7), Strauss, pines),
    fields = c("param", "prof", "iopt", "fit")
  ),
  cases(boot <- bootstrap_ppm(fit, 4), fields = c("estimate", "replicates")),
  cases(plr_test(null, fit, nsim = 4), fields = c(test_fields, "p.values", "simulated")),
  cases(plr_test(null, fit, nsim = 4)$p.values, all = "names"),
  cases(
    profile$fit, as.data.frame(profile), boot$replicates, as.data.frame(boot), confint(boot),
    vcov(boot), pooled <- mppm(Y ~ kind, stands, Strauss(7)), coef(summary(pooled)),
    confint(pooled), vcov(pooled), logLik(pooled), anova(pooled), subfits(pooled)[[1]],
    simulate(pooled)
  ),
  cases(thomas <- kppm(redwood ~ x), fields = "clustpar"),
  cases(
    all = "names",
    thomas$clustpar, kppm(redwood, clusters = "MatClust")$clustpar,
    kppm(redwood, clusters = "LGCP")$clustpar, kppm(redwood, clusters = "ShotNoise")$clustpar
  ),
  cases(
    chains <- sample_posterior(thomas, chains = 2, iter = 10, dimyx = 4),
    fields = c("draws", "field")
  ),
  cases(
    coef(summary(thomas)), confint(thomas), predict(thomas, ngrid = 4), residuals(thomas),
    simulate(thomas), chains$draws, chains$field, summary(chains), confint(chains), vcov(chains),
    as.data.frame(chains), simulate(chains), predictive_check(chains, nsim = 4)
  )
)

simulations <- c(
  cases(
    rpoispp(10), rpoispp(10, nsim = 2), rmpoispp(c(a = 5, b = 5)), runifpoint(5), rpoint(5),
    rthin(pines, 0.5), rStrauss(20, 0.5, 0.05), rHardcore(20, 0.05),
    rStraussHard(20, 0.5, 0.05, 0.02), rDiggleGratton(20, 0.02, 0.05), rmhmodel(fit),
    model <- rmhmodel(cif = "strauss", par = c(beta = 20, gamma = 0.5, r = 0.05), w = owin()),
    rperfect(model), rmh(model, rmhstart(n.start = 5), rmhcontrol(nrep = 100)),
    rmh_trace(rmh(fit, nrep = 100)), simulate(fit, nrep = 100),
    simulate(fit, nrep = 100, drop = TRUE), envelope(fit, Gest, 4)
  ),
  cases(rmh(model, nrep = 100, nsave = 50), attributes = "saved"),
  cases(
    attributes = c("parents", "parentid"),
    rThomas(5, 0.05, 3), rMatClust(5, 0.05, 3), rshot_noise(5, 0.05, 3),
    rNeymanScott(5, 0.1, function(x, y) list(x = x + 0.05, y = y))
  ),
  cases(rLGCP(mu = 3, var = 1, scale = 0.1, dimyx = 8), attributes = "Lambda"),
  cases(
    envelope(pines, nsim = 4, savefuns = TRUE, savepatterns = TRUE),
    attributes = c("alpha", "simfuns", "simpatterns")
  ),
  cases(envelope(pines, nsim = 4, global = TRUE), attributes = c("alpha", "p.value"))
)

diagnostics <- c(
  cases(
    attributes = "error",
    Kcom(fit, 0:3), Kres(fit, 0:3), Gcom(fit, 0:3), Gres(fit, 0:3), Kres(null, 0:3)
  ),
  cases(
    measure <- residuals(fit), as.data.frame(measure), integral.msr(measure),
    Smooth.msr(measure, dimyx = 4), as.data.frame(residuals(ppm(typed ~ marks))),
    Smooth.msr(residuals(fit, "score"), dimyx = 4), psstA(fit, 0:3), psstG(fit, 0:3),
    psstT(fit, 0:3), psst(ppm(cells, nd = 4), function(X, r) X$n * r, r = 1:2 / 10),
    lurking(null, "x"), parres(update(null, ~x), "x"),
    qqplot.ppm(null, 4, dimyx = 4), dfbetas(fit), influence(fit),
    leverage(fit, dimyx = 4)
  ),
  cases(diagnose.ppm(null, plot.it = FALSE), fields = c("residuals", "x", "y", "smooth")),
  cases(
    found <- hybrid_search(null, r = c(4, 7), max_steps = 1),
    fields = c("fit", "path", "fits", "scans")
  ),
  cases(found$path, found$scans[[1]], as.data.frame(found))
)
write_cases("results.txt", geometry, summaries, fits, simulations, diagnostics)

write_cases("suggested.txt", cases(
  fit <- ppm(typed ~ marks, Strauss(7)), thomas <- kppm(redwood),
  pooled <- mppm(Y ~ 1, stands, Strauss(7)),
  chains <- sample_posterior(thomas, chains = 2, iter = 10, dimyx = 4),
  generics::tidy(fit, conf.int = TRUE), generics::tidy(thomas), generics::tidy(pooled),
  generics::glance(fit), generics::glance(thomas), generics::glance(pooled),
  generics::augment(fit), generics::augment(thomas), generics::augment(pooled),
  coda::as.mcmc.list(chains), posterior::as_draws(chains),
  sf::st_as_sf(typed), sf::st_as_sf(pond), sf::st_as_sf(segments)
))
