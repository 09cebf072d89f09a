# Once spatstat is loaded, each of our functions that masks one of its own is replaced on the search
# path by a *guard*, and so is each method that comes before one of its own. A guard is our function
# with one step before it: the choice of which package serves the call (peer-route.R).
#
# The namespace keeps the plain functions. So `gibbspp::f()` is always ours, and so is every call
# that our own code makes.

peer_packages <- paste0("spatstat.", c("geom", "random", "explore", "model", "linnet", "univar"))

.onLoad <- function(libname, pkgname) {
  for (package in peer_packages) setHook(packageEvent(package, "onLoad"), meet_peer)
  for (package in loaded_peers()) meet_peer(package)
}

.onAttach <- function(libname, pkgname) {
  for (package in loaded_peers()) guard_exports(package)
  add_bridges()
}

.onUnload <- function(libpath) {
  for (package in peer_packages) {
    event <- packageEvent(package, "onLoad")
    setHook(event, Filter(function(hook) !identical(hook, meet_peer), getHook(event)), "replace")
  }
  unguard_operators()
}

loaded_peers <- function() Filter(isNamespaceLoaded, peer_packages)

meet_peer <- function(package, ...) {
  guard_exports(package)
  guard_methods(package)
  guard_operators(package)
  answer_generics(package)
  if (is_modelling(package)) {
    guard_model_methods(package)
    register_method("$", "gpp_interaction", peer_field)
  }
  if (package == "spatstat.geom") register_method("[[<-", "solist", store_in_peer_list)
}

#' Guard the attached functions whose names a package of spatstat exports too
#' @noRd
guard_exports <- function(package) {
  if (!is_attached("gibbspp")) {
    return(invisible())
  }
  attached <- as.environment("package:gibbspp")
  shared <- intersect(getNamespaceExports(topenv()), getNamespaceExports(package))
  for (name in intersect(shared, names(attached))) {
    was_locked <- rlang::env_binding_unlock(attached, name)
    attached[[name]] <- function_guard(name, package)
    if (was_locked) rlang::env_binding_lock(attached, name)
  }
}

#' A copy of our function `name`, whose body runs only if the call is ours
#' @param served Function of that body, giving the new one.
#' @param is_open Flag: take arguments that ours lacks, so that they can be passed on.
#' @noRd
new_guard <- function(name, served, is_open) {
  own <- get(name, topenv())
  arguments <- as.list(formals(own))
  work <- body(own)
  if (is_open && !"..." %in% names(arguments)) {
    arguments <- c(arguments, formals(function(...) NULL))
    work <- call("{", quote(check_no_dots(...)), work)
  }
  structure(as.function(c(arguments, served(work)), topenv()), guards = name)
}

function_guard <- function(name, package) {
  served <- function(work) {
    # UseMethod() needs a frame of its own.
    if ("UseMethod" %in% all.names(work)) work <- bquote(call_again(environment(), .(name)))
    theirs <- bquote(call_again(environment(), .(name), .(package), peer_argument))
    bquote(serve(.(name), .(package), .(work), .(theirs)))
  }
  new_guard(name, served, !is_modelling(package))
}
