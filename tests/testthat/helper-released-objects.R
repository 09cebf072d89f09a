# What is asked of the objects that a release saved; data-raw/release-objects.R saves them.
#
# A question is code in `x`, the object. Its answer must be the release's, to rounding, unless it
# is wrapped in `roughly()`. What depends on a random stream is asked only for its shape.
# Questions may be added, but one that a release has answered must keep its name and meaning.

roughly <- function(value, within) structure(list(value = value, within = within), class = "rough")

# Two integrals, each with a standard deviation below half of the default `tol`, differ by less
# than this many standard errors: it is over four standard deviations of their difference.
integration_slack <- 3 * 0.05

# A standard error that is integrated afresh states no error. It may move by `tol` of itself.
integrated_share <- 0.05

# One from 100 simulations has a relative error of 1 / sqrt(200), so two differ by about 0.1.
simulated_share <- 4 * 0.1

standard_errors <- function(fit) sqrt(diag(vcov(fit)))

rough_errors <- function(fit, share) {
  errors <- standard_errors(fit)
  errors <- errors[is.finite(errors)]
  roughly(errors, share * errors)
}

rough_refit <- function(fit, refit = update(fit)) {
  errors <- standard_errors(fit)
  known <- is.finite(errors)
  roughly(coef(refit)[known], integration_slack * errors[known])
}

# The raw residual has a variance near the number of points.
rough_residual <- function(measure, n) roughly(integral.msr(measure), integration_slack * sqrt(n))

rough_k_residual <- function(fit) {
  K <- Kres(fit, r = c(0, 0.1) * diff(Window(fit)$xrange), correction = "border")
  roughly(K$bres[2], integration_slack * K$bsd[2])
}

prints <- function(x) length(utils::capture.output(print(x))) > 0

draws <- function(x, ...) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  plot(x, ...)
  length(grDevices::recordPlot()[[1]]) > 0
}

is_pattern <- function(X) inherits(X, "gpp_ppp") && all(inside.owin(X$x, X$y, Window(X)))

is_curve <- function(x) inherits(x, "gpp_fv") && any(is.finite(x[[2]]))

# The conditional intensity under a stored interaction, with coefficients that no fit has chosen.
family_intensity <- function(interaction) {
  X <- released_inputs()$typed
  fit <- ppm(X, ~1, interaction, rbord = 10, nd = 8)
  sites <- shift(X[1:10], c(0.7, 2.3))
  predict(fit, locations = sites, type = "cif", new.coef = rep(0.1, length(coef(fit))))
}

read_written <- function(x) {
  path <- withr::local_tempfile(fileext = paste0(".", x$type))
  writeBin(x$bytes, path)
  read_ppp(path, x$window)
}

model_questions <- alist(
  coef = coef(x), formula = deparse1(formula(x)), nobs = nobs(x),
  fitted = fitted(x, dataonly = TRUE), predict = predict(x, ngrid = 4),
  residual = rough_residual(residuals(x), nobs(x))
)

class_questions <- list(
  gpp_owin = alist(area = area(x), inside = inside.owin(1:9 * 10, 1:9 * 10, x)),
  gpp_ppp = alist(
    area = area(x), nearest = nndist(x), units = unclass(unitname(x)), subset = x[1:2],
    parents = attr(x, "parentid"), intensity = attr(x, "Lambda"), saved = attr(x, "saved"),
    trace = rmh_trace(x), continues = is_pattern(rmh(x, nrep = 100))
  ),
  gpp_im = alist(lookup = x[gibbspp::swedishpines], levels = levels(x)),
  gpp_psp = alist(angles = angles.psp(x), distance = distfun(x)(50, 50)),
  gpp_tess = alist(areas = vapply(x$tiles, area, 0)),
  gpp_spatial_function = alist(values = x(1:9 * 10, 9:1 * 10)),
  gpp_unitname = alist(fields = unclass(x)),
  gpp_quad = alist(points = union.quad(x), fit = coef(ppm(x, ~1, Strauss(7)))),
  gpp_interaction = alist(reach = reach(x), intensity = family_intensity(x)),
  gpp_search_range = alist(searches = names(coef(ppm(gibbspp::swedishpines, ~1, Strauss(x))))),
  gpp_ppm = c(model_questions, alist(
    maxlogpl = x$maxlogpl, irregular = x$irregular, reach = reach(x), valid = valid.ppm(x),
    error = integration_error(x), cif = predict(x, ngrid = 4, type = "cif"),
    logLik = logLik(x), errors = rough_errors(x, integrated_share), refit = rough_refit(x),
    simulates = is_pattern(simulate(x, nrep = 100, drop = TRUE)), plot = draws(x, ngrid = 4)
  )),
  gpp_kppm = c(model_questions, alist(
    clustpar = x$clustpar, errors = rough_errors(x, integrated_share),
    refit = names(update(x)$clustpar), simulates = is_pattern(simulate(x, drop = TRUE))
  )),
  gpp_mppm = alist(
    coef = coef(x), logLik = logLik(x), errors = rough_errors(x, integrated_share),
    AIC = is.finite(AIC(x)), anova = rownames(anova(x))[1], subfits = lapply(subfits(x), coef),
    fitted = lapply(subfits(x), fitted), simulates = vapply(simulate(x), is_pattern, NA)
  ),
  gpp_fit_summary = alist(coef = coef(x)),
  gpp_profile = alist(prof = x$prof, best = x$iopt, coef = coef(x$fit), refit = rough_refit(x$fit)),
  gpp_bootstrap = alist(estimate = x$estimate, vcov = vcov(x), confint = confint(x)),
  gpp_posterior = alist(
    draws = x$draws, field = x$field, coef = coef(x), vcov = vcov(x), confint = confint(x),
    summary = prints(summary(x)), simulates = is_pattern(simulate(x, drop = TRUE)),
    check = is_curve(predictive_check(x, nsim = 4))
  ),
  gpp_rmhmodel = alist(
    simulates = is_pattern(rmh(x, nrep = 100)), statistics = names(rmh_trace(rmh(x, nrep = 10)))
  ),
  gpp_msr = alist(
    integral = rough_residual(x, sum(as.data.frame(x)$atom)),
    smooths = class(Smooth.msr(x, dimyx = 4))[1]
  ),
  gpp_diagnosis = alist(x = x$x, y = x$y, smooth = mean(x$smooth)),
  gpp_search = alist(coef = lapply(x$fits, coef), scans = x$scans, refit = rough_refit(x$fit)),
  gpp_fv = alist(
    value = as.function(x)(6.5), alpha = attr(x, "alpha"), p.value = attr(x, "p.value")
  ),
  gpp_fasp = alist(entry = x[1, 2]),
  gpp_optimum = alist(value = as.numeric(x)),
  htest = alist(statistic = x$statistic, p.value = x$p.value),
  written_file = alist(pattern = read_written(x))
)

# The slower questions are put to one fit of each kind.
deep_questions <- alist(
  AIC = roughly(AIC(x), 2 * integrated_share * (AIC(x) + 2 * c(logLik(x)))),
  drop1 = drop1(x)["Df"], anova = anova(update(x, ~1), x)$Df, Kres = rough_k_residual(x),
  lurking = is_curve(lurking(x, "y", plot.it = FALSE, tol = 1)), dfbetas = dim(dfbetas(x)),
  summary = prints(summary(x))
)
deep_fits <- c(
  "poisson", "strauss", "hybrid", "classical", "multitype", "numeric_marks", "raster_gaps",
  "regions"
)

# These covariances are stored, or are sums over the data, so they cannot move.
exact_covariance <- alist(vcov = vcov(x), confint = confint(x))

# Where the estimator is random, or jumps, the general questions ask too much.
refit_shape <- alist(refit = names(coef(update(x))))
simulated_likelihood <- c(refit_shape, alist(
  logLik = with(list(value = logLik(x)), roughly(value, 4 * sqrt(2) * attr(value, "error")))
))
special_questions <- list(
  poisson = exact_covariance, strauss = exact_covariance, classical = exact_covariance,
  cloned = exact_covariance, thomas = alist(summary = prints(summary(x))),
  logi = refit_shape, searched = refit_shape, tensor = refit_shape,
  smooth = c(refit_shape, exact_covariance),
  mle = c(simulated_likelihood, exact_covariance), ho = simulated_likelihood,
  tf = c(refit_shape, alist(errors = rough_errors(x, simulated_share)))
)

# Every object is asked these, if its class has the method.
method_questions <- alist(print = prints(x), plot = draws(x), as.data.frame = as.data.frame(x))

questions_for <- function(object, name) {
  has_method <- function(generic) {
    !is.null(utils::getS3method(generic, class(object)[1], optional = TRUE))
  }
  questions <- c(
    special_questions[[name]], if (name %in% deep_fits) deep_questions,
    do.call(c, unname(class_questions[class(object)])),
    method_questions[vapply(names(method_questions), has_method, NA)]
  )
  questions[!duplicated(names(questions))]
}

# Values without this package's classes and attributes, which may gain entries.
plain <- function(x) {
  if (inherits(x, "gpp_im")) {
    return(plain(as.matrix(x)))
  }
  if (inherits(x, "gpp_ppp")) x <- as.data.frame(x)
  if (is.list(x)) {
    return(lapply(x, plain))
  }
  kept <- c("names", "dim", "dimnames", if (inherits(x, c("factor", "Date"))) c("levels", "class"))
  attributes(x) <- attributes(x)[intersect(names(attributes(x)), kept)]
  x
}

ask <- function(question, object) {
  answer <- suppressMessages(suppressWarnings(eval(question, list(x = object))))
  if (!inherits(answer, "rough")) answer <- list(value = answer)
  list(value = plain(answer$value), within = answer$within)
}

# Drops the columns and entries that came after the release.
recorded_part <- function(value, recorded) {
  if (!is.list(value) || !is.list(recorded)) {
    return(value)
  }
  if (!is.null(names(recorded))) value <- value[names(value) %in% names(recorded)]
  if (length(value) == length(recorded)) value[] <- Map(recorded_part, value, recorded)
  value
}

answer_faults <- function(question, object, recorded) {
  if (is.null(question)) {
    return("is no longer asked")
  }
  answer <- tryCatch(ask(question, object), error = identity)
  if (inherits(answer, "error")) {
    return(paste("fails:", conditionMessage(answer)))
  }
  if (!is.null(answer$within)) {
    return(nearness_fault(answer$value, recorded, answer$within))
  }
  same <- all.equal(recorded, recorded_part(answer$value, recorded), tolerance = 1e-6)
  if (!isTRUE(same)) paste("differs:", same)
}
