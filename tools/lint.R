# Runs lintr on all the R code, or on the files named. The package must be installed, so that
# the names in use can be checked against its namespace.
library(gibbspp)
library(testthat)

files <- commandArgs(trailingOnly = TRUE)
if (!length(files)) {
  folders <- c("R", "tests", "bench", "tools", "data-raw", "vignettes")
  files <- list.files(folders, "\\.(R|Rmd)$", recursive = TRUE, full.names = TRUE)
}

# Tests and benchmarks may use the names that their shared files define; R/ may not.
shared_names <- function(file) {
  shared <- switch(sub("/.*", "", file),
    tests = Sys.glob("tests/testthat/helper*.R"),
    bench = Sys.glob("bench/shared/*.R")
  )
  code <- unlist(lapply(shared, function(path) as.list(parse(path))))
  assignments <- Filter(function(e) is.call(e) && identical(e[[1]], quote(`<-`)), code)
  vapply(assignments, function(e) deparse(e[[2]]), "")
}

lint_file <- function(file) {
  known <- sapply(shared_names(file), function(name) function(...) NULL, simplify = FALSE)
  attach(known, name = "shared", warn.conflicts = FALSE)
  on.exit(detach("shared"))
  found <- as.data.frame(lintr::lint(file))
  sprintf("%s:%d: [%s] %s", file, found$line_number, found$linter, found$message)
}

problems <- unlist(lapply(setdiff(files, "R/RcppExports.R"), lint_file))
writeLines(c(problems, sprintf("lintr: %d problems in %d files", length(problems), length(files))))
quit(status = length(problems) > 0)
