# Work on the user's future plan: launching it, and stopping it once any part has failed.

# Asking for the plan that is already set keeps its dead workers.
restart_code <- "old <- future::plan(\"sequential\"); future::plan(old)"

#' `f(group, ...)` for each group, as futures
#' @param args List: the `...`.
#' @param report Function of the share done.
#' @noRd
on_workers <- function(groups, f, args, report) {
  settings <- options()[startsWith(names(options()), "gibbspp.")]
  settings$gibbspp.stop_file <- tempfile("stop")
  shared <- session_objects(list(f, args))
  launch <- function(k) {
    job <- list(work = f, args = c(groups[k], args), settings = settings, run = as_worker)
    names(job$args) <- c("", rlang::names2(args))
    own <- session_objects(groups[[k]])
    globals <- c(list(.gpp_job = job), shared, own[!names(own) %in% names(shared)])
    future::future(quote(.gpp_job$run(.gpp_job)),
      substitute = FALSE, globals = globals, seed = NULL
    )
  }
  rlang::local_options(future.globals.maxSize = getOption("future.globals.maxSize", Inf))
  tryCatch(
    gather_futures(length(groups), launch, report, settings$gibbspp.stop_file),
    FutureError = function(e) {
      fail(c(
        "A parallel worker failed, so there is no result.",
        x = "{conditionMessage(e)}",
        i = "It may have run out of memory or time.",
        i = "Restart the workers with {.code {restart_code}}."
      ), "worker")
    }
  )
}

# The pause between looks at the workers is this share of the time so far, within these seconds.
poll_share <- 0.01
poll_seconds <- c(0.002, 1)

#' The values of `count` futures
#'
#' Each is launched only when a worker is free, so that none starts after a failure. An error or
#' an interrupt cancels those that are running.
#' @param launch Function of the future's number.
#' @noRd
gather_futures <- function(count, launch, report, stop_file) {
  futures <- list()
  running <- integer()
  on.exit(cancel_futures(futures[running], stop_file))
  workers <- worker_count()
  began <- proc.time()[[3]]
  while (length(futures) < count || length(running) > 0) {
    if (length(futures) < count && length(running) < workers) {
      futures <- c(futures, list(launch(length(futures) + 1)))
      running <- c(running, length(futures))
      next
    }
    done <- Filter(function(k) future::resolved(futures[[k]]), running)
    running <- setdiff(running, done)
    lapply(futures[done], raise_failure)
    report((length(futures) - length(running)) / count)
    pause <- clamp(poll_share * (proc.time()[[3]] - began), poll_seconds[1], poll_seconds[2])
    if (length(done) == 0) Sys.sleep(pause)
  }
  # Taking the values last relays the warnings in the order of the tasks.
  lapply(futures, future::value)
}

raise_failure <- function(future) {
  is_error <- function(signalled) inherits(signalled$condition, "error")
  if (any(vapply(future::result(future)$conditions, is_error, NA))) future::value(future)
}

# Workers that can see the file stop at their next task or report of progress. future can also
# interrupt them, wherever they are, in the versions that have cancel().
cancel_futures <- function(futures, stop_file) {
  if (length(futures) == 0) {
    return(invisible())
  }
  file.create(stop_file, showWarnings = FALSE)
  if ("cancel" %in% getNamespaceExports("future")) {
    cancel <- getExportedValue("future", "cancel")
    # The failure of a dead worker to answer must not hide the error that led here.
    for (future in futures) try(suppressWarnings(cancel(future)), silent = TRUE)
  }
}

stop_if_cancelled <- function() {
  stop_file <- getOption("gibbspp.stop_file")
  if (!is.null(stop_file) && file.exists(stop_file)) fail("The work was cancelled.", "cancelled")
}

# A worker uses no more threads than it was given cores.
as_worker <- function(job) {
  rlang::local_options(!!!job$settings)
  rlang::local_options(gibbspp.threads = min(thread_count(), future::availableCores()))
  do.call(job$work, job$args, quote = TRUE)
}
