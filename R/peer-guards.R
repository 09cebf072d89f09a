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

.onAttach <- function(libname, pkgname) for (package in loaded_peers()) guard_exports(package)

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
  if (is_modelling(package)) registerS3method("$", "gpp_interaction", peer_field, baseenv())
}

#' Guard the attached functions whose names a package of spatstat exports too
#' @noRd
guard_exports <- function(package) {
  if (!"package:gibbspp" %in% search()) {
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
    # The value of a replacement function must stay last.
    place <- length(arguments) - grepl("<-", name, fixed = TRUE)
    arguments <- append(arguments, alist(... = ), place)
    work <- call("{", quote(check_no_dots(...)), work)
  }
  structure(as.function(c(arguments, served(work)), topenv()), guards = name)
}

function_guard <- function(name, package) {
  served <- function(work) {
    # UseMethod() needs a frame of its own.
    if ("UseMethod" %in% all.names(work)) work <- bquote(call_again(environment(), .(name)))
    theirs <- bquote(call_again(environment(), .(name), .(package)))
    bquote(serve(.(name), .(package), .(work), .(theirs)))
  }
  new_guard(name, served, !is_modelling(package))
}

# For each of our classes, spatstat's that its objects have too.
twin_classes <- list(
  gpp_ppp = "ppp", gpp_owin = "owin", gpp_im = "im", gpp_psp = "psp", gpp_quad = "quad",
  gpp_tess = "tess", gpp_fv = "fv", gpp_fasp = "fasp"
)

#' Guard our methods that come before a method in a package of spatstat
#' @noRd
guard_methods <- function(package) {
  ours <- getNamespaceInfo(topenv(), "S3methods")
  theirs <- getNamespaceInfo(package, "S3methods")
  # A guard could not pass these on: R dispatches them in its own way, or, for with(), NextMethod()
  # would replace the expression by the name of its argument.
  internal <- c("Ops", "Math", "Summary", "cbind", "with")
  is_plain <- is.na(ours[, 4]) & !ours[, 1] %in% c(internal, names(topenv()))
  for (k in which(is_plain & ours[, 2] %in% names(twin_classes))) {
    generic <- ours[[k, 1]]
    if (!any(theirs[, 1] == generic & theirs[, 2] %in% twin_classes[[ours[[k, 2]]]])) next
    served <- function(work) {
      if (generic %in% drawing_generics) work <- call("{", quote(check_graphical(...)), work)
      bquote(serve(.(generic), .(package), .(work), NextMethod()))
    }
    guard <- new_guard(paste(generic, ours[[k, 2]], sep = "."), served, TRUE)
    registerS3method(generic, ours[[k, 2]], guard, asNamespace(package))
  }
}

drawing_generics <- c("plot", "image", "contour", "persp")

#' Refuse spatstat's own arguments of a plot, of which R's graphics would only warn
#' @noRd
check_graphical <- function(...) {
  defaults <- lapply(drawing_generics, utils::getS3method, "default")
  graphical <- c("", names(graphics::par()), unlist(lapply(defaults, function(f) names(formals(f)))))
  lacking <- setdiff(...names(), c(graphical, NA))
  if (length(lacking) > 0) fail("Unknown argument{?s}: {.arg {lacking}}.", "unknown_argument")
}

#' The arguments of the call that made `frame`, as they were written and in that order
#' @return List of the `expressions`, in which the caller's own dots are `..1` and so on; and the
#'   `symbols` by which `frame` knows them.
#' @noRd
written_arguments <- function(frame) {
  number <- frame_number(frame)
  caller <- calling_env(frame)
  expressions <- list()
  written <- as.list(sys.call(number))[-1]
  for (k in seq_along(written)) {
    is_dots <- identical(written[k][[1]], quote(...))
    expressions <- c(expressions, if (is_dots) dots_symbols(caller) else written[k])
  }
  places <- stats::setNames(as.list(seq_along(expressions)), names(expressions))
  matched <- as.list(match.call(sys.function(number), as.call(c(quote(f), places)), FALSE))[-1]
  symbols <- character(length(expressions))
  symbols[unlist(matched[["..."]])] <- sprintf("..%d", seq_along(matched[["..."]]))
  matched[["..."]] <- NULL
  symbols[unlist(matched)] <- names(matched)
  list(expressions = expressions, symbols = symbols)
}

frame_number <- function(frame) Position(function(each) identical(each, frame), sys.frames())

calling_env <- function(frame) do.call(parent.frame, list(), envir = frame)

dots_symbols <- function(env) {
  symbols <- lapply(sprintf("..%d", seq_len(eval(quote(...length()), env))), as.name)
  stats::setNames(symbols, eval(quote(...names()), env))
}

#' Make the call of a guard again, on one package's function
#'
#' No argument is evaluated twice. One that the guard has evaluated is given under a name that reads
#' as it was written, so that titles and labels stay the same.
#' @param frame Environment: that of the guard, which holds the `.values` that it has evaluated.
#' @noRd
call_again <- function(frame, name, package = "gibbspp") {
  expressions <- written_arguments(frame)$expressions
  named <- list()
  for (k in which(!vapply(frame$.values, is.null, NA))) {
    value <- frame$.values[[k]]
    if (package != "gibbspp" && inherits(value[[1]], "gpp_interaction")) {
      expressions[[k]] <- peer_interaction(value[[1]])
    } else if (inherits(value[[1]], c("formula", "interact"))) {
      expressions[k] <- value
    } else if (!is.name(expressions[[k]]) && !is.atomic(expressions[[k]])) {
      label <- make.unique(c(names(named), data_label(expressions[[k]])))[[length(named) + 1]]
      named[label] <- value
      expressions[[k]] <- as.name(label)
    }
  }
  caller <- calling_env(frame)
  if (length(named) > 0) caller <- list2env(named, parent = caller)
  eval(as.call(c(call("::", as.name(package), as.name(name)), expressions)), caller)
}
