# Bridges: masks for those of spatstat's functions that take a model and cannot dispatch on ours
# (peer-generics.R). They are no exports. They exist only where spatstat was attached before us,
# which is when a script's own `ppm()` becomes ours.

bridged_packages <- paste0("spatstat.", c("random", "explore", "model"))

# A function takes a model if its first argument has one of these names,
model_arguments <- c("model", "fit", "object")

# or if it is one of these.
other_model_takers <- c(
  "measureContinuous", "measureDiscrete", "measureNegative", "measurePositive", "measureVariation",
  "measureWeighted", "totalVariation", "will.expand"
)

# These look at the summary function that they are given, and must see spatstat's own.
function_takers <- c("lohboot", "varblock")

#' Put the bridges into our entry on the search path, which R locks once it is attached
#' @noRd
add_bridges <- function() {
  attached <- as.environment("package:gibbspp")
  for (package in Filter(is_attached, bridged_packages)) {
    for (name in setdiff(model_takers(package), names(attached))) {
      attached[[name]] <- new_bridge(name, package)
    }
  }
}

is_attached <- function(package) paste0("package:", package) %in% search()

#' The documented functions of a package that take a model, and are not generics
#' @noRd
model_takers <- function(package) {
  methods <- registered_methods(package)
  names <- intersect(documented_names(package), getNamespaceExports(package))
  names <- setdiff(names[make.names(names) == names], methods$generic)
  takes_model <- function(name) {
    f <- getExportedValue(package, name)
    is.function(f) && isTRUE(names(formals(f))[1] %in% model_arguments)
  }
  c(
    intersect(names, methods$name[methods$class %in% c("ppm", "kppm", "mppm", "msr")]),
    intersect(names, c(other_model_takers, function_takers)),
    Filter(takes_model, setdiff(names, methods$name))
  )
}

documented_names <- function(package) {
  pages <- readRDS(system.file("help", "aliases.rds", package = package, mustWork = TRUE))
  names(pages)[!grepl("internal|deprecated", pages)]
}

#' A function with the arguments of spatstat's, which passes on every call that has no model of ours
#' @noRd
new_bridge <- function(name, package) {
  work <- bquote(cross_bridge(environment(), .(name), .(package)))
  as.function(c(formals(getExportedValue(package, name)), work), topenv())
}

#' The function of spatstat's that a guard masks; anything else as it is
#' @noRd
masked <- function(x) {
  name <- if (is.function(x)) attr(x, "guards")
  if (is.null(name)) x else get0(name, asNamespace("spatstat.explore"), ifnotfound = x)
}

cross_bridge <- function(frame, name, package) {
  values <- evaluate_arguments(frame, is_sparing = asking_package(frame, name) == "spatstat")
  if (!any(vapply(values, holds_own_model, NA))) {
    return(call_again(frame, name, package, if (name %in% function_takers) masked else identity))
  }
  # A method that is called by its full name stands for its generic, which knows our class.
  methods <- registered_methods(package)
  generic <- methods$generic[match(name, methods$name)]
  if (!is.na(generic)) {
    return(call_again(frame, generic, generic_home(generic, package)))
  }
  announce_conversion(frame, name)
  call_on_converted(frame, name, package)
}
