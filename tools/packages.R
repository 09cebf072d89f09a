# Usage: packages.R list|install [PACKAGE...]
# Lists, or installs from CRAN, what is missing or too old among these and DESCRIPTION's packages.
arguments <- commandArgs(trailingOnly = TRUE)
fields <- read.dcf("DESCRIPTION", c("Depends", "Imports", "LinkingTo", "Suggests"))
entries <- c(trimws(unlist(strsplit(fields[!is.na(fields)], ","))), arguments[-1])
least <- ifelse(grepl(">=", entries), gsub(".*>=\\s*|\\)", "", entries), "0.0")
names(least) <- sub("\\s*\\(.*", "", entries)

if (getRversion() < least[["R"]]) {
  stop("gibbspp needs R ", least[["R"]], " or later, as in Debian 12 and Ubuntu 24.04.")
}
least <- least[names(least) != "R"]

missing_packages <- function() {
  present <- function(name, version) {
    nzchar(system.file(package = name)) && utils::packageVersion(name) >= version
  }
  unique(names(least)[!mapply(present, names(least), least)])
}

# A user who cannot write to the system's library needs one of their own.
make_user_library <- function() {
  if (file.access(.libPaths()[1], 2) == 0) return(invisible())
  dir.create(Sys.getenv("R_LIBS_USER"), recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(Sys.getenv("R_LIBS_USER"), .libPaths()))
}

if (arguments[1] == "list") {
  writeLines(missing_packages())
} else {
  make_user_library()
  if (length(missing_packages())) utils::install.packages(missing_packages())
  if (length(missing_packages())) stop("Could not install ", toString(missing_packages()), ".")
}
