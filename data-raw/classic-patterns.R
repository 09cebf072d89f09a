# Makes data/*.rda from the files of the R package spatial (GPL-2 | GPL-3).
# Run from the top of the repository, with gibbspp installed.

# A file has the count, a title, the window and its scale, then the points.
read_pattern <- function(file, unitname = NULL) {
  path <- system.file("ppdata", file, package = "spatial", mustWork = TRUE)
  n <- scan(path, n = 1, quiet = TRUE)
  frame <- scan(path, skip = 2, n = 4, quiet = TRUE)
  xy <- matrix(scan(path, skip = 3, n = 2 * n, quiet = TRUE), nrow = 2)
  gibbspp::ppp(xy[1, ], xy[2, ], frame[1:2], frame[3:4], unitname = unitname)
}

patterns <- list(
  swedishpines = read_pattern("pines.dat", list("metre", "metres", 0.1)),
  cells = read_pattern("cells.dat"),
  redwood = read_pattern("redwood.dat")
)
for (name in names(patterns)) {
  save(
    list = name, envir = list2env(patterns), compress = "xz",
    file = file.path("data", paste0(name, ".rda"))
  )
}
