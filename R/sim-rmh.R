#' Simulate a Gibbs process by a Markov chain
#'
#' Simulates a fitted model or an [rmhmodel()] by the Metropolis-Hastings
#' algorithm. By default the chain runs until its trace has settled.
#'
#' A birth is proposed at \eqn{u} with density proportional to the trend, whose
#' integral is \eqn{B}. With \eqn{n} points, and births as likely as deaths, it
#' is accepted with probability
#' \eqn{\min\{1, B \exp(\theta \cdot T(u, x)) / (n + 1)\}}; a death has the
#' inverse ratio. The cost of a step does not grow with \eqn{n}.
#'
#' The trend is tabulated first, on the cells that the fit integrated over. That is
#' exact if it is made of images, windows, tessellations and polygons. Otherwise
#' the table is linear in each cell, and is refined until it moves no sum over the
#' points by 0.1 standard errors; a trend too rough for that draws a warning.
#' Numeric marks are cut into slices where the trend jumps, and finely where it is steep.
#'
#' Where a lone point would attract another by a factor of more than 3.3, 70% of
#' the births are proposed at those distances from a point, and the ratio allows for that.
#'
#' Each chain has its own generator, seeded from R's. So [set.seed()] fixes the
#' result on any number of threads; see [gibbspp_options].
#'
#' @section Fits that do not reproduce their data:
#' Pseudolikelihood does not make a model simulate as many points as the data have. It
#' warns if the chains' mean count is off by more than 10%, and by more than three times
#' the count's standard deviation. [predictive_check()] looks further.
#'
#' A fit that attracts may run away towards a packed window. Its chain is stopped with an
#' error at ten times the data's count; at half the densest packing of its hard core; or
#' when a clump binds its points far more tightly than any in the data. Give `nrep` to
#' watch such a chain, or `rmhmodel(fit)` to let it run.
#'
#' @param model Fitted model, `rmhmodel` or list for [rmhmodel()]. A pattern
#'   that `rmh()` returned continues its chain.
#' @param start,control Lists for [rmhstart()] and [rmhcontrol()].
#' @param ... Further arguments of [rmhcontrol()], such as `nrep`. For
#'   `simulate()`, arguments of `rmh()`. For `plot()`, graphical parameters.
#' @param w,window Window to simulate in, in place of the model's. The covariates
#'   must cover it.
#' @param newdata,covariates Named list that replaces some covariates of a fit.
#' @param singlerun Flag: take the patterns from one chain, every `nsave` steps
#'   from step `nburn`. They are then dependent.
#' @param new.coef Coefficients to use in place of a fit's own.
#' @param project Flag: [emend()] an invalid fit instead of refusing it.
#' @param saveinfo Flag: keep the trace and what is needed to continue.
#' @param verbose,progress Flag: show the progress of a long run.
#' @param snoop Flag: plot each saved state in turn, waiting for Enter in an
#'   interactive session. By default these are the first 100 steps.
#' @inheritParams rpoispp
#' @param object Fitted model.
#' @param seed `NULL`, or a seed for this call alone.
#' @param X Pattern that `rmh()` returned.
#' @param x A trace.
#' @return A point pattern, or a list of them. With `nsave`, a pattern's
#'   attribute `saved` lists the snapshots.
#'
#'   `rmh_trace()` gives a data frame of the step, the number of free points and
#'   their sufficient statistics, before any clipping.
#' @references Geyer, C. J. and Moller, J. (1994) Simulation procedures and
#'   likelihood inference for spatial point processes. *Scandinavian Journal of
#'   Statistics* 21, 359-373.
#' @examples
#' X <- rmh(list(
#'   cif = "strauss", par = list(beta = 100, gamma = 0.5, r = 0.07),
#'   w = square(1)
#' ))
#' plot(X)
#' plot(rmh_trace(rmh(X, nrep = 10000)))
#'
#' plot(simulate(ppm(swedishpines ~ 1, Strauss(7)), nsim = 4))
#' @export
rmh <- function(model, start = NULL, control = NULL, ..., w = NULL, nsim = 1,
                drop = TRUE, new.coef = NULL, project = FALSE, saveinfo = TRUE,
                verbose = TRUE, snoop = FALSE, newdata = NULL) {
  if (inherits(model, "gpp_ppm") && is_conditional(model$spec)) {
    check_relabelling(c(start, control, w, newdata, list(...)), project, snoop)
    return(draw_types(with_new_coef(model, new.coef), nsim, drop))
  }
  start <- rmhstart(start)
  control <- rmhcontrol(control, ...)
  if (check_flag(snoop)) {
    control <- utils::modifyList(list(nrep = 100, nsave = 1), control)
  }
  fit <- if (inherits(model, "gpp_ppm") && is.null(c(new.coef, newdata))) model
  resume <- if (inherits(model, "ppp")) chain_info(model, "model")
  if (is.null(resume)) {
    if (is_list_without_window(model)) w <- w %||% start$x.start[["window"]]
    model <- model_to_simulate(model, w, new.coef, project, newdata)
  } else {
    control <- resumed_control(resume, control, c(start, w, new.coef, newdata))
    model <- resume$model
  }
  job <- chain_job(model, start, complete_control(control, model), resume)
  if (job$control$nverb > 0) rlang::local_options(cli.progress_show_after = 0)
  job$compiled$runaway <- fitted_runaway(fit, job, start)
  chains <- run_chains(job, check_patterns(nsim, job$compiled), check_flag(verbose))
  warn_of_count(fit, job, chains)
  info <- if (check_flag(saveinfo)) list(control = control, trace = resume$trace)
  patterns <- lapply(chains, chain_pattern, job, info)
  if (snoop) step_through(attr(patterns[[1]], "saved"))
  as_simulations(patterns, drop)
}

is_list_without_window <- function(model) {
  is_unplaced(model) || !is.object(model) && is.list(model) && is.null(model[["w"]])
}

model_to_simulate <- function(model, w = NULL, new.coef = NULL, project = FALSE, newdata = NULL) {
  if (inherits(model, "gpp_ppm")) {
    if (check_flag(project) && length(fit_faults(model)) > 0) {
      model <- stats::update(model, emend = TRUE)
    }
    model <- with_new_coef(model, new.coef)
  } else if (!is.null(new.coef) || !isFALSE(project)) {
    fail("{.arg new.coef} and {.arg project} apply only to a fitted model.")
  }
  rmhmodel(model, w = w, newdata = newdata)
}

chain_info <- function(X, arg) {
  attr(X, "info") %||% fail(
    "{.arg {arg}} has no chain: it must come straight from {.fn rmh}, with
     {.code saveinfo = TRUE}."
  )
}

resumed_control <- function(resume, control, others) {
  if (length(others) > 0 ||
    any(c("expand", "periodic", "x.cond") %in% names(control))) {
    fail("A continued chain keeps its state, model, window and conditions.")
  }
  kept <- resume$control
  kept[c("nrep", "nsave", "nburn", "track")] <- NULL
  if (!is.null(control$method)) {
    # A fixed number of points, p = 1, is a condition and not a choice of proposals.
    kept[c(if (!identical(kept[["p"]], 1)) "p", "q", "local", "ptypes")] <- NULL
  }
  kept[names(control)] <- control
  kept
}

#' A chain's last state, with its snapshots and what continues it
#' @param info List of the user's `control` and any earlier `trace`, or `NULL`.
#' @noRd
chain_pattern <- function(chain, job, info) {
  pattern <- function(sites) {
    final_pattern(join_sites(job$layout$fixed, sites), job$model, job$layout)
  }
  X <- pattern(chain$sites)
  control <- job$control
  if (control$nsave > 0) {
    steps <- control$nburn + control$nsave * (seq_along(chain$saved) - 1)
    attr(X, "saved") <- new_panels(stats::setNames(
      lapply(chain$saved, pattern), sprintf("Iteration_%.0f", steps)
    ))
  }
  if (is.null(info)) {
    return(X)
  }
  trace <- chain$trace
  if (!is.null(info$trace)) {
    trace[, 1] <- trace[, 1] + max(info$trace[, 1])
    trace <- rbind(info$trace, trace[-1, , drop = FALSE])
  }
  structure(X, info = list(
    model = job$model, layout = job$layout, control = info$control,
    trace = trace,
    start = list(sites = chain$sites, counts = numeric(), sow = FALSE)
  ))
}

#' Plot each state, marking the points that came and went
#' @param states Named list of patterns.
#' @noRd
step_through <- function(states) {
  place <- function(X) complex(real = X$x, imaginary = X$y)
  before <- place(states[[1]])
  for (name in names(states)) {
    now <- place(states[[name]])
    plot(states[[name]], main = sub("_", " ", name))
    graphics::points(now[!now %in% before], pch = 16, col = "#0072B2")
    graphics::points(before[!before %in% now], pch = 4, col = "#D55E00")
    before <- now
    if (interactive() && readline("Enter for the next step, q to stop: ") == "q") {
      break
    }
  }
}

#' @rdname rmh
#' @importFrom stats simulate
#' @export
simulate.gpp_ppm <- function(object, nsim = 1, seed = NULL, ..., drop = FALSE, w = NULL,
                             window = NULL, newdata = NULL, covariates = NULL, singlerun = FALSE,
                             verbose = TRUE, progress = verbose) {
  local_seed(seed)
  w <- either_of(w, window, "w", "window")
  newdata <- either_of(newdata, covariates, "newdata", "covariates")
  check_flag(verbose)
  check_flag(progress)
  if (...length() == 0 && is_poisson(object$spec$interaction) && !is_conditional(object$spec)) {
    return(draw_independent(rmhmodel(object, w = w, newdata = newdata), NULL, NULL, nsim, drop))
  }
  run <- function(...) rmh(object, ..., w = w, newdata = newdata, verbose = progress)
  if (check_flag(singlerun)) {
    return(as_simulations(states_of_one_chain(run, check_count(nsim), ...), drop))
  }
  run(..., nsim = nsim, drop = drop)
}

#' `nsim` states of one chain, evenly spaced
#' @param run Function: `rmh()` of the model.
#' @noRd
states_of_one_chain <- function(run, nsim, ..., control = NULL, nsave = NULL, nburn = NULL,
                                nrep = NULL) {
  control <- rmhcontrol(control, nsave = nsave, nburn = nburn, nrep = nrep)
  nrep <- control[["nrep"]]
  if (is.null(c(control$nsave, nrep))) fail("A single run needs {.arg nsave} or {.arg nrep}.")
  gaps <- if (is.null(control$nburn)) nsim else max(nsim - 1, 1)
  control$nsave <- control$nsave %||% floor((nrep - (control$nburn %||% 0)) / gaps)
  span <- (nsim - 1) * control$nsave
  control$nburn <- control$nburn %||% if (is.null(nrep)) control$nsave else nrep - span
  control$nrep <- control$nburn + span
  if (control$nsave < 1 || control$nburn < 0 || control$nrep > (nrep %||% Inf)) {
    fail("{.arg nrep} is too few steps for {nsim} pattern{?s} at that spacing.")
  }
  unclass(attr(run(..., control = control), "saved"))
}

#' @rdname rmh
#' @export
rmh_trace <- function(X) {
  trace <- as.data.frame(chain_info(X, "X")$trace)
  structure(trace, class = c("gpp_trace", "data.frame"))
}

#' @rdname rmh
#' @export
plot.gpp_trace <- function(x, ...) {
  shown <- utils::head(names(x)[-1], 12)
  old <- graphics::par(
    mfrow = grDevices::n2mfrow(length(shown)), mar = c(4, 4, 1, 1)
  )
  on.exit(graphics::par(old))
  for (name in shown) {
    draw_with(graphics::plot.default, list(
      x = x$step, y = x[[name]], type = "l", xlab = "Step",
      ylab = if (name == "n") "Points" else gsub("^Hybrid|[.]$", "", name)
    ), ...)
  }
  invisible(x)
}
