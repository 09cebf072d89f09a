# Replicated work. It runs here, or on the workers of the user's future plan,
# with the same result: each task's seed is drawn before any task runs.

#' `lapply(tasks, f, ...)`, with a progress bar
#' @param label String shown beside the bar, or `NULL` for no bar.
#' @param random Flag: whether `f` draws random numbers.
#' @param here Flag: never use workers, as `f` may need the user's own session.
#' @noRd
run_tasks <- function(tasks, f, ..., label = NULL, random = FALSE, here = FALSE) {
  jobs <- lapply(tasks, list)
  if (random) jobs <- Map(c, jobs, draw_seeds(length(jobs)) %% .Machine$integer.max)
  report <- new_runner(label)$report
  if (here || worker_count() < 2 || length(jobs) < 2) {
    return(run_jobs(jobs, f, ..., report = report))
  }
  groups <- lapply(even_groups(length(jobs), 4 * worker_count()), function(k) jobs[k])
  do.call(c, on_workers(groups, run_jobs, list(f = f, ...), report))
}

# A job is a task and perhaps its seed.
run_jobs <- function(jobs, f, ..., report = identity) {
  one <- function(job) {
    stop_if_cancelled()
    if (length(job) > 1) local_seed(job[[2]], "Mersenne-Twister", "Inversion", "Rejection")
    f(job[[1]], ...)
  }
  stats::setNames(lapply(seq_along(jobs), function(i) {
    report((i - 1) / length(jobs))
    one(jobs[[i]])
  }), names(jobs))
}

#' Run compiled tasks, which share out the threads themselves
#' @param tasks List of vectors or lists, each with an entry for each task.
#' @param f Function of such a list and a runner, giving a list of results.
#' @noRd
run_compiled <- function(tasks, label, f) {
  count <- length(tasks[[1]])
  runner <- new_runner(label)
  if (worker_count() < 2 || count < 2) {
    return(f(tasks, runner))
  }
  groups <- lapply(even_groups(count, worker_count()), function(k) lapply(tasks, `[`, k))
  do.call(c, on_workers(groups, run_share, list(f = f), runner$report))
}

run_share <- function(tasks, f) f(tasks, new_runner())

even_groups <- function(n, count) batches(n, ceiling(n / count))

worker_count <- function() {
  if (isNamespaceLoaded("future")) min(future::nbrOfWorkers(), 1000) else 1
}

#' Set the seed until `env` exits
#' @param ... The kinds of generator, as for `set.seed()`.
#' @noRd
local_seed <- function(seed, ..., env = parent.frame()) {
  if (is.null(seed)) {
    return(invisible())
  }
  old <- globalenv()$.Random.seed
  restore <- function() {
    rm(".Random.seed", envir = globalenv())
    if (!is.null(old)) list2env(list(.Random.seed = old), globalenv())
  }
  set.seed(check_number(seed, whole = TRUE), ...)
  on_exit_of(env, restore)
}
