# hybrid_search() with its defaults on every planar data set of spatstat.data with up to 5,000
# points, unmarked and otherwise as it comes; then the likelihood refit, and 20 simulations of that.
# Of a data set that is a list of patterns, each counts.
most_points <- 5000

patterns_in <- function(object, name) {
  if (inherits(object, "ppp")) {
    return(stats::setNames(list(object), name))
  }
  if (inherits(object, "hyperframe")) object <- unclass(object)$hypercolumns
  if (!is.list(object) || inherits(object, c("im", "owin", "psp", "ppx", "linnet", "data.frame"))) {
    return(list())
  }
  labels <- paste(name, names(object) %||% seq_along(object), sep = "$")
  do.call(c, unname(Map(patterns_in, unclass(object), labels)))
}

`%||%` <- function(a, b) if (is.null(a)) b else a

data_sets <- function() {
  names <- sub(" .*", "", utils::data(package = "spatstat.data")$results[, "Item"])
  found <- do.call(c, lapply(names, function(name) {
    patterns_in(getExportedValue("spatstat.data", name), name)
  }))
  Filter(function(X) X$n >= 2 && X$n <= most_points, found)
}

try_search <- function(X, name) {
  X <- unmark(X)
  warned <- character()
  note <- function(w) {
    warned <<- union(warned, sub("gpp_warning_", "", class(w)[1]))
    invokeRestart("muffleWarning")
  }
  seconds <- system.time(withCallingHandlers(warning = note, {
    found <- hybrid_search(ppm(X ~ 1))
    counts <- vapply(simulate(update(found$fit, method = "mle"), nsim = 20), npoints, 0)
  }))[["elapsed"]]
  data.frame(
    data = name, points = X$n, model = paste(found$path$component, collapse = " + "),
    simulated = mean(counts), sd = stats::sd(counts), warnings = toString(warned), seconds = seconds
  )
}

patterns <- data_sets()
report(do.call(rbind, unname(Map(try_search, patterns, names(patterns)))), "search-data")
