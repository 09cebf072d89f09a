# Measures gibbspp, on one thread and on two, beside spatstat. Run it with `make bench`.
library(gibbspp)
shared <- Sys.glob("bench/shared/*.R")
for (file in shared) source(file)

peer_library <- function() {
  given <- Sys.getenv("PEER_LIB")
  folder <- if (nzchar(given)) given else "build/peer"
  if (!nzchar(given)) {
    dir.create(folder, recursive = TRUE, showWarnings = FALSE)
    if (dir.exists(file.path(folder, "spatstat.model"))) {
      utils::update.packages(folder, ask = FALSE)
    } else {
      utils::install.packages("spatstat.model", folder)
    }
  }
  if (!dir.exists(file.path(folder, "spatstat.model"))) stop("No spatstat.model in ", folder, ".")
  normalizePath(folder)
}

run_side <- function(case, input, side, peer_lib) {
  threads <- c(spatstat = 0, one_thread = 1, two_threads = 2)[[side]]
  figures <- tryCatch(
    callr::r(
      function(shared, ...) {
        for (file in shared) source(file)
        measure_side(...)
      },
      list(shared, case$measure, input, threads),
      libpath = c(if (threads == 0) peer_lib, .libPaths()), timeout = 900
    ),
    error = function(e) {
      message(side, " failed: ", conditionMessage(e))
      c(failed = 1)
    }
  )
  data.frame(case = case$name, side = side, figure = names(figures), value = unname(figures))
}

run_case <- function(case, peer_lib) {
  message(format(Sys.time(), "%T "), case$name)
  set.seed(1)
  input <- case$input()
  sides <- c(if (!case$is_long) "one_thread", "two_threads", if (case$peer) "spatstat")
  do.call(rbind, lapply(sides, run_side, case = case, input = input, peer_lib = peer_lib))
}

report_all <- function(results, cases) {
  field <- function(name) unlist(lapply(cases, `[[`, name))
  value <- function(side, figure, case = field("name")) {
    results$value[match(paste(case, side, figure), do.call(paste, results[1:3]))]
  }
  growth <- function(what) value("two_threads", what) / value("two_threads", what, field("tenth"))
  peer <- value("spatstat", "seconds")
  one <- value("one_thread", "seconds")
  two <- value("two_threads", "seconds")
  report(data.frame(
    case = field("name"), spatstat_s = peer, one_thread_s = one, two_threads_s = two,
    ratio_one = peer / one, ratio_two = peer / two, target = field("target")
  ), "speed")
  report(data.frame(
    case = field("name"), spatstat_mb = value("spatstat", "peak_mb"),
    gibbspp_mb = value("two_threads", "peak_mb"), max_mb = field("max_mb"),
    tenfold_time = growth("seconds"), tenfold_added_memory = growth("added_mb")
  ), "memory")
  other <- results[!results$figure %in% c("seconds", "peak_mb", "added_mb"), ]
  if (nrow(other)) report(other[other$side != "one_thread" | other$figure == "failed", ], "other")
}

# A case takes its file's own functions with it to the other process.
case_list <- function(file) source(file, local = new.env())$value

cases <- do.call(c, lapply(Sys.glob("bench/cases/*.R"), case_list))
cases <- select(cases, vapply(cases, `[[`, "", "name"))
peer_lib <- peer_library()
peer_version <- function(name) utils::packageDescription(name, c(peer_lib, .libPaths()))$Version
setting <- data.frame(
  date = Sys.Date(), hardware = hardware(), gibbspp = format(utils::packageVersion("gibbspp")),
  spatstat.model = peer_version("spatstat.model"), spatstat.random = peer_version("spatstat.random")
)

results <- do.call(rbind, lapply(cases, run_case, peer_lib = peer_lib))
report(results, "results", print = FALSE)
report(setting, "setting")
report_all(results, cases)
draw_growth(results)
quit(status = "failed" %in% results$figure)
