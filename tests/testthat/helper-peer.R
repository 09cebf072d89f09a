# Evaluates `f` in a new R process, with spatstat and this package attached in the order given.
beside_spatstat <- function(f, ..., order = c("spatstat.model", "gibbspp")) {
  testthat::skip_if_not_installed("callr")
  testthat::skip_if(!nzchar(system.file(package = "spatstat.model")), "spatstat is not installed")
  environment(f) <- environment(outcome) <- globalenv()
  callr::r(args = list(f, list(...), order, outcome), function(f, arguments, order, outcome) {
    for (package in order) suppressMessages(library(package, character.only = TRUE))
    assign("outcome", outcome, globalenv())
    grDevices::pdf(NULL)
    set.seed(1)
    do.call(f, arguments)
  })
}

# The first class of a value, whether a message said that spatstat made it, and any error.
outcome <- function(value) {
  passed <- FALSE
  note <- function(message) {
    passed <<- TRUE
    invokeRestart("muffleMessage")
  }
  tryCatch(
    {
      class <- class(withCallingHandlers(value, gpp_message_passed = note))[1]
      paste0(class, if (passed) ", announced")
    },
    error = function(e) paste("error:", gsub("\\s+", " ", conditionMessage(e)))
  )
}
