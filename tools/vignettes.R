# Knits the vignettes of a copy of the package into its inst/doc, using the installed package.
package <- commandArgs(trailingOnly = TRUE)
doc <- file.path(package, "inst", "doc")
dir.create(doc, recursive = TRUE, showWarnings = FALSE)
for (file in Sys.glob(file.path(package, "vignettes", "*.Rmd"))) {
  file.copy(file, doc, overwrite = TRUE)
  time <- system.time(callr::r(tools::buildVignette, list(normalizePath(file), normalizePath(doc),
    keep = basename(file)
  )))
  cat(sprintf("%s: %.0f s\n", basename(file), time[["elapsed"]]))
}
