# What compiled code needs to run long work: threads, progress and seeds.

thread_count <- function() {
  check_count(getOption("gibbspp.threads", 2), arg = "gibbspp.threads")
}

# Seconds.
bar_delay <- 0.05

#' Describe a compiled job to `gpp::Runner`
#' @param label String shown beside the progress bar, or `NULL` for no bar.
#' @param env Environment whose exit closes the bar.
#' @return List of `threads` and `report`, a function of the share done.
#' @noRd
new_runner <- function(label = NULL, env = parent.frame()) {
  force(env)
  bar <- NULL
  # Making a bar takes longer than much of the work that reports to one.
  delay <- min(bar_delay, getOption("cli.progress_show_after", bar_delay))
  due <- if (!is.null(label)) proc.time()[[3]] + delay
  report <- function(done) {
    stop_if_cancelled()
    if (is.null(label) || proc.time()[[3]] < due) {
      return(invisible())
    }
    bar <<- bar %||% cli::cli_progress_bar(label,
      total = 1000, current = FALSE, .envir = env
    )
    cli::cli_progress_update(set = min(999, floor(1000 * done)), id = bar)
  }
  list(threads = thread_count(), report = report)
}

#' One seed for each task, drawn from R's stream
#' @param n Count.
#' @return Numeric: whole numbers below 2^52.
#' @noRd
draw_seeds <- function(n) {
  halves <- matrix(floor(stats::runif(2 * n) * 2^26), nrow = 2)
  halves[1, ] * 2^26 + halves[2, ]
}

# The cells or nodes that are handled at once. It bounds the memory of a pass, at any size.
batch_size <- 2e5

#' Split `1:n` into runs of at most `size`
#' @return List of integer vectors.
#' @noRd
batches <- function(n, size) {
  starts <- seq(1, by = size, length.out = ceiling(n / size))
  lapply(starts, function(start) start:min(n, start + size - 1))
}

#' Call `f()` when the function whose frame is `env` exits
#' @noRd
on_exit_of <- function(env, f) {
  do.call(on.exit, list(as.call(list(f)), add = TRUE), envir = env)
}
