# hybrid_search() with its defaults on every planar data set of spatstat.data with up to 5,000
# points, unmarked and otherwise as it comes; then the likelihood refit, and 20 simulations of that.
# Of a data set that holds several patterns, the largest is taken.
most_points <- 5000

patterns_in <- function(object, name) {
  if (inherits(object, "ppp")) {
    return(stats::setNames(list(object), name))
  }
  if (inherits(object, "hyperframe")) object <- unclass(object)$hypercolumns
  if (!is.list(object) || inherits(object, c("im", "owin", "psp", "ppx", "linnet", "data.frame"))) {
    return(list())
  }
  labels <- paste(name, if (is.null(names(object))) seq_along(object) else names(object), sep = "$")
  do.call(c, unname(Map(patterns_in, unclass(object), labels)))
}

largest_pattern <- function(name) {
  found <- patterns_in(getExportedValue("spatstat.data", name), name)
  sizes <- vapply(found, `[[`, 0, "n")
  sizes[sizes > most_points] <- NA
  found[which.max(sizes)]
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
  message(name, ": ", round(seconds), " s")
  data.frame(
    data = name, points = X$n, model = paste(found$path$component, collapse = " + "),
    simulated = mean(counts), sd = stats::sd(counts), warnings = toString(warned), seconds = seconds
  )
}

sets <- sub(" .*", "", utils::data(package = "spatstat.data")$results[, "Item"])
patterns <- do.call(c, lapply(sets, largest_pattern))
report(do.call(rbind, unname(Map(try_search, patterns, names(patterns)))), "search-data")
