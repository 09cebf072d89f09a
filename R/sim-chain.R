# Runs the chains of rmh(): from checked arguments to sites and traces.

#' Everything that the chains need
#' @param control Result of `complete_control()`.
#' @param resume The `info` of an earlier result, or `NULL`.
#' @noRd
chain_job <- function(model, start, control, resume = NULL) {
  confined <- control$p == 1 || control$periodic || !is.null(start$x.start)
  layout <- resume$layout %||%
    simulation_layout(model, control$expand, confined, control$x.cond)
  if (layout$clipped && control$p == 1) {
    fail("A fixed number of points cannot be simulated in an expanded window.")
  }
  if (control$p == 1 && length(start) == 0 && is.null(resume)) {
    start$n.start <- fitted_count(model, layout)
  }
  compiled <- compile_model(model, layout$free, control$periodic, layout$whole)
  check_method(control$method, compiled)
  compiled <- with_type_shares(compiled, control$ptypes, model$setting)
  start <- resume$start %||% start_state(model, start, control, layout, compiled)
  check_size(model, layout, compiled, control, start)
  list(
    model = model, layout = layout, compiled = compiled, control = control,
    start = start
  )
}

# As many points in all as the data had, for their area.
fitted_count <- function(model, layout) {
  if (is.null(model$intensity)) {
    fail("A fixed number of points needs {.arg n.start} or {.arg x.start}.")
  }
  max(0, round(area(model$window) * model$intensity) - length(layout$fixed$x))
}

check_method <- function(method, compiled) {
  if (method %in% c("constant_death", "alternating") && compiled$ceiling > 15) {
    fail(c(
      "The {method} method needs a usable bound on the conditional intensity,
       and this model has none.",
      i = "Use {.code method = \"metropolis\"}."
    ))
  }
  if (method == "constant_birth" && is.infinite(compiled$reach)) {
    fail("The constant_birth method needs an interaction of finite reach.")
  }
}

# The table then proposes types in those shares, and a type's energy undoes it.
with_type_shares <- function(compiled, ptypes, setting) {
  if (is.null(ptypes)) {
    return(compiled)
  }
  if (is.null(setting$types) || !is.numeric(ptypes) || !all(is.finite(ptypes) & ptypes > 0)) {
    fail("{.arg ptypes} must be a positive probability for each type.")
  }
  ptypes <- by_type(ptypes, setting$types, "ptypes")
  mass <- compiled$trend$totals
  factor <- ifelse(mass > 0, ptypes / sum(ptypes) * sum(mass) / mass, 1)
  compiled$trend$values <- t(t(compiled$trend$values) * factor)
  compiled$type_energy <- -log(factor)
  compiled
}

#' @return List of given `sites`, the `counts` to add at random, whether to
#'   `sow` instead, and whether the counts were `asked` for.
#' @noRd
start_state <- function(model, start, control, layout, compiled) {
  state <- list(sites = join_sites(), counts = numeric(), sow = FALSE)
  if (!is.null(start$x.start)) {
    sites <- placed_sites(start$x.start, model$setting, layout$whole, "x.start")
    # Within a region that is conditioned on, the condition replaces the start.
    state$sites <- sites_at(sites, window_covers(layout$free, sites$x, sites$y) &
      !complex(real = sites$x, imaginary = sites$y) %in%
        complex(real = layout$fixed$x, imaginary = layout$fixed$y))
  } else if (!is.null(start$n.start)) {
    state$counts <- start_counts(start$n.start, model, control, layout)
    state$asked <- TRUE
  } else if (!is.null(model$intensity) && compiled$ceiling > 0) {
    state$counts <- round(model$intensity * area(layout$free))
  } else {
    state$sow <- TRUE
  }
  what <- if (is.null(start$x.start)) "`x.cond`" else "the starting pattern"
  check_sites_allowed(compiled, model, join_sites(state$sites, layout$fixed), what)
  state
}

start_counts <- function(counts, model, control, layout) {
  types <- model$setting$types
  if (length(counts) > 1) counts <- by_type(counts, types %||% "", "n.start")
  by_types <- control$fixall || model_stages(model)[1] >= 0 && control$p == 1
  if (by_types && length(counts) != max(1, length(types))) {
    fail("To fix the number of each type, give {.arg n.start} for each.")
  }
  round(counts * area(layout$whole) / area(model$window))
}

# Refuses at once what would end in a long wait and an error.
check_size <- function(model, layout, compiled, control, start) {
  room <- packing_limit(model, layout$free)
  wanted <- sum(start$counts)
  check_limit(wanted, "points")
  if (control$p == 1 && wanted > room) {
    fail(
      "{wanted} points cannot fit: the hard core leaves room for at most
       {room}.", "hard_core"
    )
  }
  mass <- sum(compiled$trend$totals)
  if (control$p < 1) check_explosion(model, mass)
  if (control$nsave > 0 && !is.null(control$nrep)) {
    snapshots <- control$nrep / control$nsave
    check_limit(snapshots * min(mass, room, 100), "points", "saved points")
  }
}

# Once crowded, a saturated or area model is a Poisson process again.
check_explosion <- function(model, mass) {
  crowded <- mass * exp(sum(unlist(ask_with(model$interaction, "crowded", model$psi))))
  if (isTRUE(crowded > limit("points"))) {
    fail(c(
      "The model would explode, to about {format(crowded, digits = 2)} points.",
      i = "Lower {.field beta} or the attraction, add a hard core, or raise
           {.code options(gibbspp.max_points)}."
    ), "limit")
  }
}

#' @param fixed,start Lists of sites, one for each chain.
#' @param slice The type to simulate, from 0; or -1 for all.
#' @noRd
run_stage <- function(job, slice, fixed, start, verbose) {
  control <- job$control
  counts <- job$start$counts
  if (slice >= 0) {
    mass <- job$compiled$trend$totals
    if (length(counts) == 1) counts <- round(counts * mass / sum(mass))
    counts <- counts[slice + 1][length(counts) > 0]
  }
  settings <- c(chain_moves(job), control[c("method", "nsave", "nburn")], list(
    nrep = control$nrep %||% -1, only_slice = slice,
    most_sweeps = limit("sweeps"), track = control$track,
    counts = pmin(counts, packing_limit(job$model, job$layout$free)),
    sow = job$start$sow
  ))
  tasks <- list(fixed = fixed, start = start, seeds = draw_seeds(length(fixed)))
  run_compiled(tasks, if (verbose) "Simulating", function(tasks, runner) {
    check_gave_up(cpp_run_chains(
      job$compiled, settings, tasks$fixed, tasks$start, tasks$seeds, runner
    ))
  })
}

#' The proposals, as `gpp::Moves`
#' @noRd
chain_moves <- function(job) {
  c(job$control[c("p", "q", "local")], list(
    step = step_length(job), fixall = job$control$fixall && !is.null(job$model$setting$types)
  ))
}

# About the interaction distance, but no more than two spacings of the points.
step_length <- function(job) {
  W <- job$layout$free
  intensity <- job$model$intensity %||% (sum(job$compiled$trend$totals) / area(W))
  reach <- if (job$compiled$reach > 0) job$compiled$reach else Inf
  core <- min(own_hard_cores(job$model$interaction, job$model$psi))
  spacing <- max(1 / sqrt(intensity), core)
  min(reach, 2 * spacing, shorter_side(window_frame(W)) / 2)
}

#' Run `nsim` chains through all their stages
#' @return For each: the free `sites`, `saved` states, `trace` and flags; and the mean and
#'   variance of the `count` in the later half of the trace.
#' @noRd
run_chains <- function(job, nsim, verbose = TRUE) {
  stages <- model_stages(job$model)
  names <- c("step", "n", coef_layout(job$model$interaction)$name)
  chains <- rep(list(list(sites = join_sites(), settled = TRUE, placed = TRUE, count = 0)), nsim)
  for (k in seq_along(stages)) {
    given <- stage_sites(job$layout$fixed, stages, seq_len(k))
    fixed <- lapply(chains, function(chain) join_sites(given, chain$sites))
    start <- rep(list(stage_sites(job$start$sites, stages, k)), nsim)
    results <- run_stage(job, stages[k], fixed, start, verbose)
    chains <- Map(function(chain, result) {
      trace <- matrix(result$trace, ncol = length(names), byrow = TRUE)
      colnames(trace) <- names
      later <- trace[seq_len(nrow(trace)) > nrow(trace) / 2, "n"]
      trace[, 1] <- trace[, 1] + max(0, chain$trace[, 1])
      trace[, 2] <- trace[, 2] + length(chain$sites$x)
      list(
        sites = join_sites(chain$sites, result$sites),
        saved = lapply(result$saved, function(s) join_sites(chain$sites, s)),
        trace = rbind(chain$trace, trace),
        count = chain$count + c(mean(later), mean((later - mean(later))^2)),
        settled = chain$settled && result$settled,
        placed = chain$placed && result$placed
      )
    }, chains, results)
  }
  warn_of_chains(chains, job)
  chains
}

warn_of_chains <- function(chains, job) {
  unsettled <- sum(!vapply(chains, `[[`, NA, "settled"))
  if (unsettled > 0) {
    caution(c(
      "{unsettled} of {length(chains)} chains had not settled after
       {format(limit('sweeps'))} sweeps.",
      i = "Plot {.fn rmh_trace}, and try {.code method = \"tempering\"} or a
           longer run."
    ), "unsettled")
  }
  if (isTRUE(job$start$asked) && !all(vapply(chains, `[[`, NA, "placed"))) {
    caution("The hard core left no room for all of {.arg n.start}.", "start")
  }
}
