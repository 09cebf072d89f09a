# What a benchmark case is, and the tools that cases measure with.

#' Describe a case. Any file in bench/cases/ that ends in a list of these is run.
#' @param name String. `make bench ONLY=text` runs the cases whose names contain the text.
#' @param input Function, run once under gibbspp, whose plain data go to every side.
#' @param measure Function of that input and the flag `peer`, run in a fresh process with one
#'   package attached. It returns named figures, of which `seconds` is compared.
#' @param target Number: the speed-up over spatstat aimed at.
#' @param peer Flag: whether spatstat runs too.
#' @param tenth String: the case that does the same with a tenth of the points.
#' @param max_mb Number: the peak memory allowed.
#' @param is_long Flag: run it on two threads only.
bench_case <- function(name, input, measure, target = NA, peer = TRUE, tenth = NA, max_mb = NA,
                       is_long = FALSE) {
  list(
    name = name, input = input, measure = measure, target = target, peer = peer,
    tenth = tenth, max_mb = max_mb, is_long = is_long
  )
}

#' A case of `make bench ONLY=everyday`: at least as quick as spatstat, on two threads
everyday_case <- function(name, input, measure) {
  bench_case(paste0("everyday-", name), input, measure, target = 1, is_long = TRUE)
}

#' Seconds that `work()` takes: the median of up to five runs, as many as start within `budget`
timed <- function(work, budget = 1.5) {
  times <- numeric()
  while (length(times) < 5 && sum(times) < budget) {
    gc()
    start <- Sys.time()
    work()
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
  }
  c(seconds = stats::median(times))
}

#' Median seconds of each of the `works`, functions of `input`, which take turns in fresh processes
timed_afresh <- function(works, input, rounds) {
  time_one <- function(work, input, threads) {
    loadNamespace("gibbspp")
    options(gibbspp.threads = threads)
    system.time(work(input))[["elapsed"]]
  }
  seconds <- replicate(rounds, vapply(works, function(work) {
    callr::r(time_one, list(work, input, getOption("gibbspp.threads")))
  }, 0))
  apply(seconds, 1, stats::median)
}

#' Resident megabytes of this process: now ("VmRSS") or at their peak ("VmHWM"). Linux only.
resident_mb <- function(field) {
  if (!file.exists("/proc/self/status")) return(NA)
  as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))) / 1024
}

#' Runs in the fresh process
#' @param threads Whole number of threads for gibbspp, or 0 for spatstat.
measure_side <- function(measure, input, threads) {
  peer <- threads == 0
  suppressMessages(library(if (peer) "spatstat.model" else "gibbspp", character.only = TRUE))
  if (peer) spatstat.geom::spatstat.options(maxmatrix = 2^31 - 1)
  options(gibbspp.threads = max(threads, 1))
  set.seed(1)
  before <- resident_mb("VmRSS")
  figures <- measure(input, peer)
  c(figures, peak_mb = resident_mb("VmHWM"), added_mb = resident_mb("VmHWM") - before)
}

hardware <- function() {
  cpu <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  model <- sub(".*: ", "", c(grep("^model name", cpu, value = TRUE), Sys.info()[["machine"]])[1])
  sprintf("%s, %d cores, %s, R %s", model, parallel::detectCores(), utils::osVersion, getRversion())
}

#' Print a table, and save it as build/bench/<name>.csv
report <- function(table, name, print = TRUE) {
  dir.create("build/bench", recursive = TRUE, showWarnings = FALSE)
  utils::write.csv(table, sprintf("build/bench/%s.csv", name), row.names = FALSE)
  if (!print) return(invisible())
  table[] <- lapply(table, function(v) ifelse(is.na(v), "", sapply(v, format, digits = 3)))
  withr::local_options(width = 160)
  lines <- c("", name, utils::capture.output(print(table, row.names = FALSE, right = FALSE)))
  writeLines(lines)
  writeLines(lines, sprintf("build/bench/%s.txt", name))
}

select <- function(items, names) {
  only <- commandArgs(trailingOnly = TRUE)
  chosen <- if (length(only)) grepl(only, names, fixed = TRUE) else TRUE
  if (!any(chosen)) stop("ONLY must be part of one of: ", toString(names), call. = FALSE)
  items[chosen]
}
