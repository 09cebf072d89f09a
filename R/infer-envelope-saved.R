# The simulations that an envelope keeps, and their use in another envelope or a test.

# An envelope stored by 0.1.0 has no class of its own.
is_envelope <- function(x) {
  inherits(x, "envelope") || (inherits(x, "gpp_fv") && !is.null(attr(x, "alpha")))
}

has_saved_curves <- function(x) !is.null(attr(x, "simfuns"))

#' Attach to an envelope the curves or patterns of its run
#' @noRd
with_simulations <- function(table, run, savefuns, savepatterns) {
  if (savefuns) attr(table, "simfuns") <- simulated_table(run$observed, run$curves)
  if (savepatterns) {
    if (length(run$patterns) == 0) fail_unsaved("savepatterns")
    attr(table, "simpatterns") <- as_simulations(run$patterns, FALSE)
    attr(table, "datapattern") <- run$X
  }
  table
}

# The attribute `observed` lets a later use see whether the envelope has been changed.
simulated_table <- function(observed, curves) {
  columns <- stats::setNames(split(curves, col(curves)), paste0("sim", seq_len(ncol(curves))))
  table <- new_fv(c(unclass(observed)[1], columns), fv_name(observed), "sim1", names(columns),
    units = attr(observed, "units"), alim = attr(observed, "alim")
  )
  structure(table, observed = fv_values(observed))
}

fail_unsaved <- function(flag) {
  fail(c(
    "The envelope has not kept the simulations that this needs.",
    i = "Make it with {.code {flag} = TRUE}."
  ))
}

saved_patterns <- function(x, needs_data = FALSE) {
  if (is.null(attr(x, "simpatterns")) || (needs_data && is.null(attr(x, "datapattern")))) {
    fail_unsaved("savepatterns")
  }
  c(unclass(attr(x, "simpatterns")))
}

#' What an envelope simulated: a `label`, and the flag `random`
#' @noRd
saved_origin <- function(x) {
  info <- attr(x, "einfo")
  random <- info[["csr"]] %||% ("theo" %in% names(x))
  label <- if (random) "complete spatial randomness" else "the given process"
  list(label = info[["process"]] %||% label, random = random)
}

saved_count <- function(x) {
  if (has_saved_curves(x)) {
    return(length(attr(x, "simfuns")) - 1)
  }
  if (is.null(attr(x, "simpatterns"))) fail_unsaved("savefuns")
  length(attr(x, "simpatterns"))
}

check_nothing_to_compute <- function(args, fix.n, fix.marks) {
  if (length(args) > 0 || check_flag(fix.n) || check_flag(fix.marks)) {
    fail(c(
      "The curves are taken from the envelope, so other arguments cannot change them.",
      i = "Give {.arg fun} to compute new curves from saved patterns."
    ))
  }
}

#' The run of the first `nsim` curves that an envelope has saved
#' @noRd
saved_run <- function(x, nsim, transform, env) {
  simulated <- own_fv(attr(x, "simfuns"))
  original <- attr(simulated, "observed") %||% x[["obs"]]
  if (is.null(x[["obs"]]) || !identical(x[["obs"]], original) || !same_argument(x, simulated)) {
    fail(c(
      "The envelope has been changed, so its saved curves no longer match it.",
      i = "To change all the curves, use {.arg transform}."
    ))
  }
  if (nsim > saved_count(x)) {
    fail("The envelope has {saved_count(x)} curve{?s}, but {.arg nsim} is {nsim}.")
  }
  kept <- 1 + seq_len(nsim)
  own <- unclass(x)[intersect(c(attr(x, "argu"), "theo", "obs"), names(x))]
  whole <- fv_like(structure(x, valu = "obs"), c(own, unclass(simulated)[kept]))
  whole <- transformed_fv(whole, transform, env, names(whole)[-1])
  c(saved_origin(x), list(
    observed = whole[names(own)], curves = unname(as.matrix(plain_frame(whole)[-seq_along(own)])),
    rejected = 0, patterns = unclass(attr(x, "simpatterns"))[seq_len(nsim)],
    X = attr(x, "datapattern")
  ))
}
