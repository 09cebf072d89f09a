# Checks that an R file or a core folder uses only its own layer and lower ones, and that the core
# is free of R.
layers <- c(
  "base", "geom", "io", "interaction", "model", "quad", "sim", "fit", "summary", "infer",
  "diag", "cox", "check", "peer"
)
core_layers <- c(
  "runtime", "plane", "algebra", "index", "geometry", "interaction", "partition", "quadrature",
  "sampler", "inference", "summary", "posterior", "diagnostic", "cox"
)
unlayered <- c("data.R", "gibbspp-package.R", "RcppExports.R")

layer_of <- function(file) {
  ifelse(basename(file) %in% unlayered, 0, match(sub("-.*", "", basename(file)), layers))
}

defined_in <- function(file) {
  assignments <- Filter(function(e) is.call(e) && identical(e[[1]], quote(`<-`)), parse(file))
  vapply(assignments, function(e) as.character(e[[2]])[1], "")
}

used_in <- function(file) {
  unique(unlist(lapply(parse(file), function(e) codetools::findGlobals(as.function(list(e))))))
}

layer_problems <- function(files) {
  defined <- lapply(files, defined_in)
  home <- stats::setNames(rep(files, lengths(defined)), unlist(defined))
  upward <- lapply(setdiff(files, file.path("R", unlayered)), function(file) {
    used <- home[intersect(used_in(file), names(home))]
    above <- used[which(layer_of(used) > layer_of(file))]
    sprintf("%s uses %s from the higher layer %s", file, names(above), above)
  })
  twice <- home[duplicated(names(home))]
  c(
    sprintf("%s has no layer's prefix", files[is.na(layer_of(files))]),
    sprintf("%s defines %s a second time", twice, names(twice)),
    unlist(upward)
  )
}

core_problems <- function(files) {
  core <- files[!grepl("^src/(bind_|RcppExports)", files)]
  pattern <- '^\\s*#\\s*include\\s*[<"](\\.\\./)*(R[a-zA-Z]*\\.h|Rcpp|R_ext/|bind_)'
  sees_r <- vapply(core, function(file) any(grepl(pattern, readLines(file))), NA)
  sprintf("%s includes R or Rcpp; only src/bind_* may", core[sees_r])
}

included_folders <- function(file) {
  pattern <- '^\\s*#\\s*include\\s*"(\\.\\./)*([^/"]+)/.*'
  unique(sub(pattern, "\\2", grep(pattern, readLines(file), value = TRUE)))
}

folder_problems <- function(files) {
  unlist(lapply(files[dirname(files) != "src"], function(file) {
    own <- match(basename(dirname(file)), core_layers)
    if (is.na(own)) {
      return(sprintf("%s is in no layer's folder", file))
    }
    above <- setdiff(included_folders(file), core_layers[seq_len(own)])
    sprintf("%s includes from the higher folder %s", file, above)
  }))
}

sources <- list.files("src", "\\.(cpp|h)$", recursive = TRUE, full.names = TRUE)
problems <- c(layer_problems(Sys.glob("R/*.R")), core_problems(sources), folder_problems(sources))
writeLines(c(problems, sprintf("layers: %d problems", length(problems))))
quit(status = length(problems) > 0)
