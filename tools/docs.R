# Regenerates NAMESPACE, man/ and RcppExports. With --check, does so in a copy and compares.

# Loads the R code without compiling anything.
source_code <- function(path) {
  code <- new.env()
  for (file in sort(Sys.glob(file.path(path, "R", "*.R")), method = "radix")) sys.source(file, code)
  code
}

generate <- function(path) {
  Rcpp::compileAttributes(path)
  suppressMessages(roxygen2::roxygenise(path, c("rd", "namespace"), load_code = source_code))
}

stale_files <- function(copy = "build/generated") {
  unlink(copy, recursive = TRUE)
  dir.create(copy, recursive = TRUE)
  file.copy(c("DESCRIPTION", "NAMESPACE", "R", "data", "man", "src"), copy, recursive = TRUE)
  generate(copy)
  files <- c("NAMESPACE", "R/RcppExports.R", "src/RcppExports.cpp")
  version <- read.dcf("DESCRIPTION", "RoxygenNote")[[1]]
  if (utils::packageVersion("roxygen2") == version) {
    files <- c(files, file.path("man", unique(list.files(c("man", file.path(copy, "man")), "Rd$"))))
  } else {
    message("man/ is not compared: its layout is that of roxygen2 ", version, ".")
  }
  same <- tools::md5sum(files) == tools::md5sum(file.path(copy, files))
  files[is.na(same) | !same]
}

if ("--check" %in% commandArgs(trailingOnly = TRUE)) {
  stale <- stale_files()
  writeLines(sprintf("%s is out of date: run `make docs`", stale))
  quit(status = length(stale) > 0)
}
invisible(generate("."))
