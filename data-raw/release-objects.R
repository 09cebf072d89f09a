# Saves objects of every class and estimator as the installed build makes them, with its answers
# to the questions in helper-released-objects.R. Run it once for each release, with that release
# installed. It overwrites nothing.
library(gibbspp)
helpers <- new.env()
source("tests/testthat/helper-released.R", helpers)
source("tests/testthat/helper-released-objects.R", helpers)
grDevices::pdf(NULL)

file <- sprintf("tests/testthat/fixtures/release-%s/objects.rds", packageVersion("gibbspp"))
stopifnot(!file.exists(file))

geometry <- alist(
  rectangle = Window(pines), holed = setminus.owin(square(100), pond),
  mask = as.mask(pond, dimyx = 8), unmarked = pines, typed = typed,
  tabled = `marks<-`(pines, value = data.frame(kind = marks(typed), size = marks(sized))),
  numeric_image = patchy, factor_image = soil, logical_image = height > 1, segments = segments,
  tessellation = plots, distance = road, point_distance = distfun(pines, k = 2),
  window_distance = distfun(pond), angle = bearing, units = unitname(pines),
  panels = split(typed), overview = summary(typed), scheme = quadscheme(pines, nd = 6)
)

# Every family, with parameters that suit `typed`.
interactions <- alist(
  poisson = Poisson(), strauss = Strauss(7), hardcore = Hardcore(), straush = StraussHard(7),
  pair_piece = PairPiece(c(4, 7)), softcore = Softcore(0.5), lennard = LennardJones(),
  diggra = DiggleGratton(2, 9), dgs = DiggleGatesStibbard(7), fiksel = Fiksel(9, 2, 0.2),
  penttinen = Penttinen(4), pairwise = Pairwise(ramp), geyer = Geyer(7, 2),
  badgey = BadGey(c(4, 8), 2), sat_piece = SatPiece(c(4, 8), 2), saturated = Saturated(ramp),
  triplets = Triplets(12), area = AreaInter(4), ord_thresh = OrdThresh(110),
  grain = AreaInter(4, clip = TRUE, grain = owin(c(-1, 1), c(-1, 1))),
  ord = Ord(function(a) exp(-a / 100)), multi = MultiStrauss(radii), multi_hard = MultiHard(cores),
  multi_straush = MultiStraussHard(radii, cores), hier = HierStrauss(radii, archy = 2:1),
  hier_hard = HierHard(cores), hier_straush = HierStraussHard(radii, cores),
  hybrid = Hybrid(core = Hardcore(), far = Geyer(8, 1))
)
names(interactions) <- paste0("family_", names(interactions))

fits <- alist(
  poisson = ppm(pines ~ polynom(x, y, 2)),
  strauss = ppm(pines ~ x, Strauss(7)),
  hybrid = ppm(pines ~ harmonic(x, y, 1), Hybrid(Hardcore(), Geyer(7, 1)), correction = "none"),
  periodic = ppm(pines ~ ns(x, 2), Strauss(7), correction = "periodic"),
  translate = ppm(pines ~ 1, Strauss(7), correction = "translate"),
  subset = ppm(pines ~ 1, Penttinen(4), subset = square(70)),
  emended = ppm(redwood ~ 1, Strauss(0.05), emend = TRUE),
  infinite = ppm(cells ~ 1, Strauss(0.05)),
  classical = ppm(pines ~ x, Strauss(7), nd = 12),
  covariate_table = local({
    Q <- quadscheme(pines, nd = 12)
    ppm(Q, ~east, Strauss(7), covariates = data.frame(east = union.quad(Q)$x))
  }),
  logi = ppm(pines ~ x, Strauss(7), method = "logi"),
  mle = ppm(pines ~ 1, Strauss(7), method = "mle", nsim = 100),
  ho = ppm(pines ~ 1, Strauss(7), method = "ho", nsim = 100),
  tf = ppm(pines ~ 1, Strauss(7),
    method = "tf", test_functions = list(~slope, Strauss(7), function(u, X) u$x / 100)
  ),
  searched = ppm(pines ~ 1, Strauss(search_range(6, 8))),
  smooth = ppm(redwood ~ s(x, k = 5), use.gam = TRUE),
  tensor = ppm(redwood ~ te(x, y, k = 3), use.gam = TRUE),
  multitype = ppm(typed ~ marks * soil, MultiStrauss(radii)),
  numeric_marks = ppm(sized ~ marks, DiscOverlap(3)),
  raster_gaps = ppm(pines ~ patchy + offset(height), Strauss(7)),
  regions = ppm(pines ~ pond + plots),
  functions = ppm(pines ~ road + slope + west,
    data = list(west = function(x, y, edge) x < edge), covfunargs = list(edge = 48)
  ),
  empty_level = ppm(`marks<-`(typed, value = factor(marks(typed), c("ash", "elm", "oak"))) ~ marks),
  thomas = kppm(redwood ~ x),
  matern = kppm(redwood ~ 1, "MatClust", statistic = "pcf"),
  lgcp = kppm(redwood ~ 1, "LGCP", model = "matern", nu = 1.5),
  shot_noise = kppm(redwood ~ 1, "ShotNoise"),
  clik2 = kppm(redwood ~ 1, method = "clik2"),
  palm = kppm(redwood ~ 1, "LGCP", method = "palm"),
  joint = kppm(redwood ~ x, method = "joint"),
  cloned = kppm(redwood ~ 1, method = "mle", clones = 2, iter = 50, chains = 2),
  replicated = mppm(Y ~ age + x, stands, Strauss(7), iformula = ~kind)
)

# These may name the objects above.
results <- alist(
  range = search_range(6, 8), fit_summary = summary(strauss),
  profile = profilepl(expand.grid(r = 6:7, sat = 1:2), Geyer, pines),
  bootstrap = bootstrap_ppm(strauss, 10),
  exchange = sample_posterior(strauss, chains = 2, iter = 10, sweeps = 2),
  cluster_posterior = sample_posterior(thomas, chains = 2, iter = 10, dimyx = 4),
  field_posterior = sample_posterior(lgcp, chains = 2, iter = 10, dimyx = 4),
  listed_model = rmhmodel(list(
    cif = c("hardcore", "strauss"), w = Window(pines), trend = exp(height),
    par = list(list(beta = 0.003, hc = 2), list(gamma = 0.5, r = 7))
  )),
  fitted_model = rmhmodel(multitype),
  chain = rmh(rmh(listed_model, nrep = 100), nrep = 100),
  snapshots = rmh(strauss, nrep = 100, nsave = 50), trace = rmh_trace(chain),
  clusters = rThomas(5, 0.05, 3), cox = rLGCP(mu = 3, var = 1, scale = 0.1, dimyx = 8),
  measure = residuals(strauss), score_measure = residuals(classical, "score"),
  diagnosis = diagnose.ppm(classical, plot.it = FALSE),
  search = hybrid_search(ppm(pines ~ 1), r = c(4, 7), max_steps = 1),
  envelope = envelope(pines, nsim = 4, r = 0:10, savefuns = TRUE),
  global_envelope = envelope(strauss, Lest, nsim = 4, r = 0:10, global = TRUE),
  k_function = Kest(pines, r = 0:10), k_residual = Kres(strauss, 0:10),
  array = alltypes(typed, r = 0:10), bandwidth = bw.ppl(pines, ns = 4),
  counts = quadratcount(pines, 3), tile_counts = quadratcount(pines, tess = plots),
  quadrat_test = quadrat.test(pines, 3), covariate_test = berman.test(pines, "x")
)

inputs <- helpers$released_inputs()
made <- new.env(parent = inputs)
recipes <- c(geometry, interactions, fits, results)
stopifnot(!anyDuplicated(names(recipes)))
set.seed(1)
for (name in names(recipes)) made[[name]] <- suppressWarnings(eval(recipes[[name]], made))
objects <- mget(names(recipes), made)

for (type in c("csv", "tsv", "txt", "dat", "xlsx")) {
  X <- made$tabled[1:4]
  marks(X) <- cbind(marks(X), label = c("007", "a, b", NA, "=1"), day = as.Date("2024-02-27") + 1:4)
  path <- write_ppp(X, tempfile(fileext = paste0(".", type)))
  objects[[paste0("file_", type)]] <- structure(class = "written_file", list(
    type = type, bytes = readBin(path, "raw", file.size(path)), window = Window(X)
  ))
}

classes <- grep("^gpp_", getNamespaceInfo("gibbspp", "S3methods")[, 2], value = TRUE)
stopifnot(classes %in% unlist(lapply(objects, class)))

# A question that the release refuses is listed here, and not put to later builds.
answers_of <- function(object, name) {
  answers <- lapply(helpers$questions_for(object, name), function(question) {
    tryCatch(helpers$ask(question, object)$value, error = identity)
  })
  refused <- vapply(answers, inherits, NA, "error")
  for (question in names(answers)[refused]) {
    message(name, ", ", question, ": ", conditionMessage(answers[[question]]))
  }
  answers[!refused & lengths(answers) > 0]
}

# Saved before any question is put, and questioned as a later session would find them.
saved <- serialize(objects, NULL)
answers <- Map(answers_of, unserialize(saved), names(objects))
saveRDS(list(objects = unserialize(saved), answers = answers), file, compress = "xz")
