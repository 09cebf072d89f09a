#' Control a Markov chain simulation
#'
#' `rmhcontrol()` says how [rmh()] runs its chain, and `rmhstart()` where it
#' starts. A list of the same entries does as well as either.
#'
#' @section Run length:
#' With no `nrep`, the chain records the number of points and the sufficient
#' statistics every two sweeps; a sweep is one step for each point, and at least
#' 250. It has settled when the later half of this trace spans 15 integrated
#' autocorrelation times \eqn{\tau = 1 + 2 \sum_k \rho_k} of each. It then runs
#' for \eqn{5\tau} more. If it has not settled after
#' `options(gibbspp.max_sweeps)`, by default 20,000, it warns.
#'
#' No rule can see a mode that the chain has never visited. For a strongly
#' attractive model, compare chains from sparse and dense starts.
#'
#' @section Methods:
#' * `"metropolis"`: births, deaths and shifts. With 8,000 points or more, the
#'   window is cut into blocks that are updated on all threads.
#' * `"tempering"`: the same, moving up and down a ladder of lower activities at
#'   which a dense hard core can rearrange. Only steps of the model itself
#'   count.
#' * `"constant_death"`, `"constant_birth"`: birth-and-death processes in
#'   continuous time. A step is a fixed time, about that of one event.
#' * `"alternating"`: for a fixed number of points, each step deletes one and
#'   draws another from the conditional intensity.
#'
#' @param ... A list, or an earlier result, to start from.
#' @param p Probability of a shift. `p = 1` fixes the number of points.
#' @param q Probability of a death, given that it is not a shift.
#' @param nrep Whole number of steps, or `NULL` to run until settled.
#' @param expand The window in which to simulate before clipping: a factor of
#'   area of at least 1, a window, or an [rmhexpand()]. By default a stationary
#'   model gets a margin of twice its reach. No margin is added to a fit with
#'   correction `"none"`, or with `periodic`, `x.start`, `x.cond` or a fixed number.
#' @param periodic Flag: wrap the rectangle into a torus. By default, only for a
#'   fit with the periodic correction.
#' @param ptypes The probability of proposing each type. By default, its share
#'   of the trend. It changes only the speed.
#' @param x.cond What to condition on. A point pattern in a smaller window fixes
#'   all that lies in that window. Other points, or a list of `x`, `y` and any
#'   `marks`, are just included. A type of a hierarchical model is drawn given
#'   the fixed points of its own and earlier types.
#' @param fixall Flag: with `p = 1`, also fix the number of each type.
#' @param nverb Whole number: above 0, show the progress bar from the start.
#' @param nsave,nburn Whole numbers: save the state every `nsave` steps, from
#'   step `nburn`. A chain in blocks saves its last finished round.
#' @param track Flag: record the trace at every step.
#' @param pstage `"block"` or `"start"`. Both give the same chain, as proposals
#'   are drawn when they are needed.
#' @param method String.
#' @param local The share of shifts that are short steps. The others jump to a
#'   place drawn from the trend.
#' @param n.start Whole number of free points to start with, or one for each
#'   type. It is scaled up with the window, unless the number is fixed.
#' @param x.start Point pattern, or list of `x`, `y` and any `marks`.
#' @return A list for [rmh()].
#' @references Geyer, C. J. and Moller, J. (1994) Simulation procedures and
#'   likelihood inference for spatial point processes. *Scandinavian Journal of
#'   Statistics* 21, 359-373.
#'
#'   Baddeley, A. J. and van Lieshout, M. N. M. (1995) Area-interaction point
#'   processes. *Annals of the Institute of Statistical Mathematics* 47,
#'   601-619, section 4.
#' @examples
#' fit <- ppm(cells ~ 1, Strauss(0.1))
#' rmh(fit, rmhstart(n.start = 42), rmhcontrol(p = 1))
#' rmh(fit, control = list(x.cond = cells[square(0.5)]))
#' @export
rmhcontrol <- function(..., p = NULL, q = NULL, nrep = NULL, expand = NULL,
                       periodic = NULL, ptypes = NULL, x.cond = NULL,
                       fixall = NULL, nverb = NULL, nsave = NULL, nburn = NULL,
                       track = NULL, pstage = NULL, method = NULL,
                       local = NULL) {
  control <- merge_settings(mget(names(formals(rmhcontrol))[-1]), "control", ...)
  checks <- list(
    p = check_probability, local = check_probability, q = check_death_share,
    periodic = check_flag, fixall = check_flag, track = check_flag,
    nrep = check_steps_count, nverb = check_steps_count,
    nburn = check_steps_count, nsave = check_count,
    pstage = function(x, arg) check_choice(x, c("block", "start"), arg),
    method = function(x, arg) check_choice(x, chain_methods, arg)
  )
  control$x.cond <- from_gis(control$x.cond)
  if (!inherits(control$expand, "gpp_rmhexpand")) control$expand <- from_gis(control$expand)
  for (name in intersect(names(control), names(checks))) {
    control[[name]] <- checks[[name]](control[[name]], arg = name)
  }
  control
}

#' @rdname rmhcontrol
#' @export
rmhstart <- function(..., n.start = NULL, x.start = NULL) {
  start <- merge_settings(mget(c("n.start", "x.start")), "start", ...)
  if (length(start) > 1) {
    fail("Give {.arg n.start} or {.arg x.start}, not both.")
  }
  start$x.start <- from_gis(start$x.start)
  for (count in start$n.start) check_count(count, min = 0, arg = "n.start")
  start
}

chain_methods <- c(
  "metropolis", "tempering", "constant_death", "constant_birth", "alternating"
)

check_probability <- function(x, arg = deparse1(substitute(x))) {
  check_number(x, min = 0, max = 1, arg = arg)
}

check_death_share <- function(x, arg) {
  if (check_probability(x, arg) %in% 0:1) {
    fail_argument(x, arg, "strictly between 0 and 1")
  }
  x
}

check_steps_count <- function(x, arg) {
  check_number(x, min = 0, max = 1e15, whole = TRUE, arg = arg)
}

#' The named settings laid over a list in `...`, without those that are unset
#' @noRd
merge_settings <- function(named, arg, ...) {
  settings <- check_entries(only_unnamed(...) %||% list(), names(named), arg)
  named <- Filter(Negate(is.null), named)
  settings[names(named)] <- named
  Filter(Negate(is.null), settings)
}

#' A control with every default filled in
#' @noRd
complete_control <- function(control, model) {
  method <- control$method %||% "metropolis"
  proposals <- intersect(c("p", "q", "local", "ptypes"), names(control))
  if (!method %in% c("metropolis", "tempering")) {
    if (method == "alternating" && identical(control[["p"]], 1)) {
      proposals <- setdiff(proposals, "p")
    }
    if (length(proposals) > 0) {
      fail("{.arg {proposals}} do{?es/} not apply to the {method} method.")
    }
  }
  defaults <- list(
    p = if (method == "alternating") 1 else 0.1, q = 0.5, local = 0.8,
    periodic = model$edge == "periodic", fixall = FALSE, track = FALSE,
    nverb = 0, nsave = 0, nburn = control$nsave %||% 0, method = method
  )
  defaults[names(control)] <- control
  check_control(defaults)
}

check_control <- function(control) {
  if (control$fixall && control$p < 1) {
    fail("{.code fixall = TRUE} needs {.code p = 1}.")
  }
  if (control$method == "tempering" && control$p == 1) {
    fail("Tempering changes the number of points, so it needs {.arg p} below 1.")
  }
  if (control$nburn > 0 && control$nsave == 0) {
    fail("{.arg nburn} applies only with {.arg nsave}.")
  }
  if (control$nburn > (control$nrep %||% Inf)) {
    fail("No state would be saved: the first is due at step {control$nburn}, after the last.")
  }
  check_tracking(control)
}

check_tracking <- function(control) {
  if (control$track && is.null(control$nrep)) {
    fail("{.code track = TRUE} needs {.arg nrep}.")
  }
  if (control$track) check_limit(control$nrep, "points", "records of the trace")
  control
}
