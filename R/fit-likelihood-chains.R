# The chains behind the Monte Carlo likelihood.
#
# An *ensemble* is a pair of chains for one law, with their draws of the sufficient statistic. A
# pattern's *run* has one for each stage of a hierarchy. If the points outside the window are
# missing data, it has one for those too, given the data. The chains start from the data, and go on
# from where they were when the coefficients change.

chain_count <- 2

# A sweep is a step for each point, but at least this many.
least_sweep <- 100

# Sweeps between draws, to begin with: about the correlation time of a Poisson process.
least_gap <- 5

# A chain with this many times the points of the largest pattern has run away.
likelihood_crowding <- 4

# The points that R holds at once, to evaluate the trend at them.
most_held_points <- 2e6

#' Where the chains run, and what they are given
#' @return List of the layout of the `process` and of the `unseen` points.
#' @noRd
likelihood_layouts <- function(spec) {
  W <- spec$X$window
  sites <- spec_sites(spec)
  fixed <- sites_at(sites, !spec$used)
  if (spec$correction != "missing") {
    return(list(process = list(whole = W, free = spec$domain, fixed = fixed)))
  }
  margin <- 2 * finite_reach(spec$interaction)
  if (margin == 0 || is_tied_to_window(spec$interaction) || model_stages(spec)[1] >= 0) {
    fail(
      "The missing-data correction needs an interaction of finite reach, with no hierarchy, that
       extends beyond the window.", "correction"
    )
  }
  whole <- dilation(W, margin, polygonal = TRUE)
  is_all <- fills_area(spec$domain, area(W))
  free <- if (is_all) whole else setminus.owin(whole, setminus.owin(W, spec$domain))
  list(
    process = list(whole = whole, free = free, fixed = fixed),
    unseen = list(whole = whole, free = setminus.owin(whole, W), fixed = sites)
  )
}

#' A run that has drawn nothing yet
#' @param largest Number: the points of the study's largest pattern.
#' @param gap The fewest steps between draws, or `NULL` for `least_gap` sweeps.
#' @noRd
new_run <- function(spec, largest = spec$X$n, gap = NULL) {
  layouts <- likelihood_layouts(spec)
  data <- sites_at(spec_sites(spec), spec$used)
  stages <- model_stages(spec)
  ensembles <- lapply(seq_along(stages), function(k) {
    fixed <- stage_given(layouts$process$fixed, data, stages, k)
    new_ensemble(spec, layouts, "process", stages[k], fixed, stage_sites(data, stages, k), gap)
  })
  if (!is.null(layouts$unseen)) {
    unseen <- new_ensemble(spec, layouts, "unseen", -1, layouts$unseen$fixed, join_sites(), gap)
    ensembles <- c(ensembles, list(unseen))
  }
  list(
    spec = spec, layouts = layouts, ensembles = ensembles, largest = largest,
    statistic = site_statistics(spec, spec_scene(spec))$statistic
  )
}

#' Each type of a hierarchy is drawn given the observed earlier types
#' @noRd
stage_given <- function(fixed, observed, stages, k) {
  earlier <- if (k > 1) stage_sites(observed, stages, seq_len(k - 1))
  join_sites(stage_sites(fixed, stages, seq_len(k)), earlier)
}

#' @param law String: the name of its layout.
#' @param data Sites: the observed free points.
#' @noRd
new_ensemble <- function(spec, layouts, law, slice, fixed, data, gap) {
  free <- layouts[[law]]$free
  guide <- data
  if (!is.null(layouts$unseen)) {
    # Points that were not seen are about as dense as those that were.
    margin <- layouts$unseen$free
    unseen <- runifpoint(ceiling(sum(spec$used) * area(margin) / area(spec$domain)), margin)
    guide <- list(x = c(data$x, unseen$x), y = c(data$y, unseen$y))
  }
  sweep <- max(length(guide$x), least_sweep)
  gap <- gap %||% (least_gap * sweep)
  list(
    law = law, sign = if (law == "unseen") -1 else 1, slice = slice, fixed = fixed, data = data,
    states = rep(list(data), chain_count), grid = patch_grid(spec, free, guide),
    sweep = sweep, gap = gap, shortest_gap = gap, rigour = 1
  )
}

#' The run at other coefficients: it keeps its states, and drops its draws
#' @noRd
centred_run <- function(run, theta) {
  run$theta <- theta
  run$is_compiled <- FALSE
  run$ensembles <- lapply(run$ensembles, function(ensemble) {
    sample <- ensemble[["sample"]]
    if (!is.null(sample)) {
      # Chains that did not settle say nothing of the gap that is needed elsewhere.
      share <- if (sample$settled) min(sample$time / most_time, 1) else 0
      ensemble$gap <- max(ceiling(share * ensemble$gap), ensemble$shortest_gap)
    }
    ensemble[c("totals", "residuals", "sample")] <- NULL
    replace(ensemble, "due", first_draws(ensemble$grid, length(theta)))
  })
  run
}

#' The run with a job for each layout, and the `observed` statistic
#' @noRd
compiled_run <- function(run) {
  if (run$is_compiled) {
    return(run)
  }
  model <- fitted_model(run)
  run$jobs <- lapply(stats::setNames(nm = names(run$layouts)), function(law) {
    likelihood_job(run, model, run$layouts[[law]], run[["jobs"]][[law]])
  })
  run$is_compiled <- TRUE
  run$observed <- run[["observed"]] %||% observed_statistic(run)
  run
}

#' @param last The job at the coefficients before, or `NULL`.
#' @return List of the `compiled` model, its `moves`, and the `design` on its table.
#' @noRd
likelihood_job <- function(run, model, layout, last) {
  control <- complete_control(list(), model)
  compiled <- explaining_margin(run$spec, {
    compile_model(model, layout$free, control$periodic, layout$whole)
  })
  count <- max(run$largest * area(layout$whole) / area(model$window), sum(compiled$trend$totals))
  compiled$runaway <- runaway_limits(model, layout$free, count, likelihood_crowding, run$statistic)
  job <- list(model = model, layout = layout, compiled = compiled, control = control)
  table_shape <- function(job) job$compiled$trend[c("mesh", "marks")]
  is_same <- identical(table_shape(job), table_shape(last))
  list(
    compiled = compiled, moves = chain_moves(job),
    design = if (is_same) last$design else survey_design(run$spec, compiled$trend)
  )
}

#' The value of an expression that needs the trend wherever the missing points may lie
#' @noRd
explaining_margin <- function(spec, expression) {
  tryCatch(expression, gpp_error_covariate = function(e) {
    if (spec$correction != "missing") stop(e)
    fail(c(
      "The missing-data correction needs the trend up to
       {figures(2 * finite_reach(spec$interaction))} outside the window, where it has no value.",
      i = "Extend the covariates, or use {.code correction = \"border\"}."
    ), "covariate")
  })
}

#' The design at each entry of a trend table, in a column each; and its `offset`
#' @noRd
table_design <- function(spec, table) {
  cells <- cpp_mesh_cells(table$mesh, FALSE, new_runner())
  sites <- cross_sites(cells, table$marks)
  inside <- rep(cells$area > 0, length(table$marks))
  found <- trend_design(spec$trend, sites_at(sites, inside))
  design <- matrix(0, ncol(found$x), length(inside))
  design[, inside] <- t(found$x)
  list(design = design, offset = replace(rep(-Inf, length(inside)), inside, found$offset))
}

#' The `rows` of `gpp::TableDesign`, and whether they are the design `is_exact`ly
#'
#' If they are not, R evaluates the design at the points of each draw.
#' @noRd
survey_design <- function(spec, table) {
  most_entries <- 2e7
  if (length(table$values) * length(spec$trend$names) > most_entries) {
    return(list(rows = matrix(0, 0, 0), is_exact = FALSE))
  }
  is_exact <- !table$mesh$partition$smooth && is.null(spec$setting$mark_range)
  list(rows = table_design(spec, table)$design, is_exact = is_exact)
}

#' The data's sufficient statistic, given the fixed points
#'
#' It is a draw after no steps, so that the data and the chains are measured by one rule.
#' @noRd
observed_statistic <- function(run) {
  job <- run$jobs$process
  job$design$is_exact <- FALSE
  own <- Filter(function(ensemble) ensemble$law == "process", run$ensembles)
  Reduce(`+`, lapply(own, function(ensemble) {
    ensemble[c("gap", "grid")] <- list(0, whole_grid(ensemble$grid))
    drop(draw_chains(ensemble, run$spec, job, list(ensemble$data), 1, 0)[[1]]$totals[, -1])
  }))
}

#' Run a chain from each of the `states`, for `count` draws
#' @return For each: its `last` state, and matrices of the `totals` and `residuals` with a row for
#'   each patch of each draw. The first column is of the count; see `gpp::Survey`.
#' @noRd
draw_chains <- function(ensemble, spec, job, states, count, seeds) {
  masses <- job$compiled$trend$totals
  if (ensemble$slice >= 0) masses[-(ensemble$slice + 1)] <- 0
  plan <- c(job$moves, list(
    only_slice = ensemble$slice, gap = ensemble$gap, count = count, fixed = ensemble$fixed,
    typical = ensemble$data, keep_points = !job$design$is_exact, grid = ensemble$grid,
    design = job$design$rows, nodes = ensemble$grid$nodes,
    chances = masses / max(sum(masses), .Machine$double.xmin)
  ))
  found <- cpp_draw_statistics(job$compiled, plan, states, seeds, new_runner("Simulating"))
  lapply(check_gave_up(found), function(chain) {
    totals <- matrix(chain$totals, count * patch_count(plan$grid), byrow = TRUE)
    residuals <- matrix(chain$residuals, ncol = ncol(totals), byrow = TRUE)
    if (plan$keep_points) {
      trend <- trend_totals(spec$trend, chain$points, totals[, 1])
      totals <- cbind(totals[, 1], trend, totals[, -seq_len(1 + nrow(plan$design)), drop = FALSE])
    }
    list(totals = totals, residuals = residuals, last = chain$last)
  })
}

#' The sums of the design over runs of `sites`
#' @param counts Numeric: the length of each run.
#' @noRd
trend_totals <- function(trend, sites, counts) {
  width <- length(trend$names)
  owner <- rep(seq_along(counts), counts)
  totals <- matrix(0, length(counts), width)
  for (rows in batches(length(owner), ceiling(most_held_points / max(width, 10)))) {
    x <- trend_design(trend, sites_at(sites, rows))$x
    totals <- totals + group_sums(x, owner[rows], length(counts))
  }
  totals
}

#' The ensemble with the draws that were `due`
#'
#' Its rows go patch by patch, then chain by chain, then draw by draw.
#' @noRd
extended_ensemble <- function(ensemble, spec, job) {
  size <- if (job$design$is_exact) Inf else ceiling(most_held_points / chain_count / ensemble$sweep)
  patches <- patch_count(ensemble$grid)
  for (count in lengths(batches(ensemble$due, min(size, ensemble$due)))) {
    chains <- draw_chains(ensemble, spec, job, ensemble$states, count, draw_seeds(chain_count))
    ensemble$states <- lapply(chains, `[[`, "last")
    by_draw <- order(rep(seq_len(count), each = patches, times = chain_count))
    for (name in c("totals", if (length(ensemble$grid$nodes) > 0) "residuals")) {
      rows <- do.call(rbind, lapply(chains, `[[`, name))
      ensemble[[name]] <- rbind(ensemble[[name]], rows[by_draw, , drop = FALSE])
    }
  }
  replace(ensemble, "due", 0)
}

draw_count <- function(ensemble) {
  NROW(ensemble[["totals"]]) / patch_count(ensemble$grid) / chain_count
}

sweep_count <- function(ensemble) draw_count(ensemble) * ensemble$gap / ensemble$sweep

# The gap between draws follows the correlation time, to keep that below this many draws.
most_time <- 5

#' The ensemble with every other draw, and twice the gap, if its draws are far from independent
#' @noRd
thinned_ensemble <- function(ensemble) {
  count <- draw_count(ensemble)
  is_ample <- count >= 2 * first_draws(ensemble$grid, ncol(ensemble$totals) - 1)
  if (ensemble$sample$time < most_time || !is_ample) {
    return(ensemble)
  }
  kept <- rep(rev(seq_len(count)) %% 2 == 1, each = patch_count(ensemble$grid) * chain_count)
  for (name in intersect(c("totals", "residuals"), names(ensemble))) {
    ensemble[[name]] <- ensemble[[name]][kept, , drop = FALSE]
  }
  ensemble$gap <- 2 * ensemble$gap
  ensemble$sample <- new_sample(ensemble)
  thinned_ensemble(ensemble)
}

#' The run with the draws that were due, and a new `sample` of each ensemble, unless it `ran_away`
#' @noRd
extended_run <- function(run) {
  run <- compiled_run(run)
  extend <- function(ensemble) {
    if (ensemble$due == 0) {
      return(ensemble)
    }
    ensemble <- extended_ensemble(ensemble, run$spec, run$jobs[[ensemble$law]])
    ensemble$sample <- new_sample(ensemble)
    thinned_ensemble(ensemble)
  }
  tryCatch(
    replace(run, "ensembles", list(lapply(run$ensembles, extend))),
    gpp_error_runaway = function(e) replace(run, "ran_away", TRUE)
  )
}

has_run_away <- function(run) isTRUE(run[["ran_away"]])

# Few draws foretell the need poorly, so a run grows by at most the second factor at a time.
run_growth <- c(1.15, 4)

#' The run, with draws due in each ensemble that needs more
#' @param need Function of an ensemble: the factor by which it should grow.
#' @noRd
grown_run <- function(run, need) {
  run$ensembles <- lapply(run$ensembles, function(ensemble) {
    factor <- need(ensemble)
    if (factor > 1) {
      factor <- clamp(factor * sqrt(run_growth[1]), run_growth[1], run_growth[2])
      ensemble$due <- ceiling((factor - 1) * draw_count(ensemble))
    }
    ensemble
  })
  run
}

#' The run, once no ensemble has any `need`, or one has run away
#' @param most_sweeps Number: an ensemble that has run this long has none.
#' @noRd
grown_until <- function(run, most_sweeps, need) {
  while (any(vapply(run$ensembles, `[[`, 0, "due") > 0)) {
    run <- extended_run(run)
    if (has_run_away(run)) break
    run <- grown_run(run, function(ensemble) {
      min(need(ensemble), most_sweeps / sweep_count(ensemble))
    })
  }
  run
}
