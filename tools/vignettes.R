# Knits the vignettes of a copy of the package into its inst/doc, using the installed package.
package <- commandArgs(trailingOnly = TRUE)
doc <- file.path(package, "inst", "doc")
dir.create(doc, recursive = TRUE, showWarnings = FALSE)
for (file in Sys.glob(file.path(package, "vignettes", "*.Rmd"))) {
  file.copy(file, doc, overwrite = TRUE)
  knit <- function(file, doc) tools::buildVignette(file, doc, keep = basename(file))
  time <- system.time(callr::r(knit, list(normalizePath(file), normalizePath(doc))))
  cat(sprintf("%s: %.0f s\n", basename(file), time[["elapsed"]]))
}
