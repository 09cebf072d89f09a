# Copies what a formula or function needs out of its environment, so that a
# saved fit works in a new session and carries nothing else with it.

#' A copy of `f` that holds only the objects that it names
#' @param f Function.
#' @param seen Environment that lists the functions already copied.
#' @noRd
self_contained <- function(f, seen = new.env()) {
  home <- environment(f)
  if (!can_be_copied(f)) {
    return(f)
  }
  for (pair in seen$pairs) {
    if (identical(pair$original, f)) {
      return(pair$copy)
    }
  }
  needed <- suppressWarnings(codetools::findGlobals(f))
  copy <- utils::removeSource(f)
  attributes(copy) <- attributes(f)[names(attributes(f)) != "srcref"]
  environment(copy) <- new.env(parent = topenv(home))
  seen$pairs <- c(seen$pairs, list(list(original = f, copy = copy)))
  copy_objects(needed, home, environment(copy), seen)
  copy
}

# Not a package's function, nor one that borrows the dots of its maker.
can_be_copied <- function(f) {
  home <- environment(f)
  !is.null(home) && !isNamespace(home) && !inherits(f, "gpp_spatial_function") &&
    (!"..." %in% all.names(body(f)) || "..." %in% names(formals(f)))
}

#' Copy the objects `names`, as `from` finds them, into `to`
#'
#' A package's function is not copied, but looked up whenever it is used.
#' @noRd
copy_objects <- function(names, from, to, seen = new.env()) {
  for (name in unique(names)) {
    if (!exists(name, from) || exists(name, to, inherits = FALSE)) next
    value <- get(name, from)
    if (identical(value, get0(name, baseenv()))) next
    package <- exporting_package(value, name)
    if (!is.null(package)) {
      link_export(name, package, to)
    } else {
      assign(name, detached(value, seen), to)
    }
  }
  to
}

detached <- function(value, seen = new.env()) {
  if (is.function(value)) {
    return(self_contained(unguarded(value), seen))
  }
  if (is.list(value) && !is.object(value)) {
    value[] <- lapply(value, detached, seen)
  }
  value
}

#' Our own function, in place of the guard that stands for it beside spatstat
#' @param x Any object; all but guards are returned as they are.
#' @noRd
unguarded <- function(x) {
  name <- if (is.function(x)) attr(x, "guards")
  if (is.null(name)) x else get(name, topenv())
}

exporting_package <- function(value, name) {
  value <- unguarded(value)
  home <- if (is.function(value)) environment(value)
  if (!is.null(home) && isNamespace(home) &&
    identical(get0(name, home, inherits = FALSE), value)) {
    unname(getNamespaceName(home))
  }
}

link_export <- function(name, package, env) {
  fetch <- as.function(
    list(call("get", name, call("asNamespace", package))), baseenv()
  )
  makeActiveBinding(name, fetch, env)
}
