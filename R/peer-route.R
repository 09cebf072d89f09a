# Which package serves a call of a guard (peer-guards.R). spatstat gets
#
# - the calls that it makes itself;
# - calls on its objects that are not ours to handle;
# - if it is attached, calls that we refuse and that make no model. Any model of ours is converted.
#
# A message says so wherever the user might expect our engine.

is_modelling <- function(package) package == "spatstat.model"

#' Serve the call of the guard that calls this
#' @param name,package Strings: the function or generic, and the package of spatstat that has it.
#' @param ours,theirs Promises: the call, as each package would serve it.
#' @noRd
serve <- function(name, package, ours, theirs) {
  frame <- parent.frame()
  asker <- asking_package(frame, name)
  if (asker == "gibbspp") {
    return(ours)
  }
  values <- evaluate_arguments(frame, is_sparing = asker == "spatstat")
  if (asker == "spatstat") {
    return(theirs)
  }
  if (has_foreign_object(values, name)) {
    if (name %in% fitting_functions) announce_passing(name, "It was given spatstat's own objects.")
    return(theirs)
  }
  if (!is_attached(package)) {
    return(ours)
  }
  tryCatch(ours, error = function(refusal) {
    if (is_modelling(package) || has_own_model(values)) {
      pass_model_on(refusal, frame, name, package)
    } else {
      pass_data_on(refusal, values, name, package, theirs)
    }
  })
}

pass_data_on <- function(refusal, values, name, package, theirs) {
  if (!is_passable(refusal, values)) stop(refusal)
  instead_of(refusal, name, theirs, is_once = package == "spatstat.geom")
}

#' Serve a call on one of our models, for the method that calls this
#' @param package String: the package that defines the generic `name`.
#' @noRd
serve_model <- function(name, package, ours) {
  frame <- parent.frame()
  if (!is_attached("spatstat.model") || asking_package(frame, name) != "user") {
    return(ours)
  }
  tryCatch(ours, error = function(refusal) pass_model_on(refusal, frame, name, package))
}

# These estimate a model, so they are never passed on for what we lack.
fitting_functions <- c("ppm", "kppm", "mppm", "profilepl", "clusterfit", "update")

#' What comes of a modelling call that we refused: spatstat's answer for our model, or the way out
#' @noRd
pass_model_on <- function(refusal, frame, name, package) {
  if (!inherits(refusal, lacking_refusals)) stop(refusal)
  with_advice <- with_way_out(refusal, name, package)
  if (name %in% fitting_functions) stop(with_advice)
  values <- tryCatch(evaluate_arguments(frame, is_sparing = FALSE), error = function(e) NULL)
  if (!has_own_model(values) || !is_passable(refusal, values)) stop(with_advice)
  instead_of(with_advice, name, call_on_converted(frame, name, package))
}

#' The value of `theirs`, with a message; or the `refusal`, if spatstat fails too
#' @noRd
instead_of <- function(refusal, name, theirs, is_once = FALSE) {
  result <- tryCatch(withVisible(theirs), error = function(e) stop(refusal))
  announce_passing(name, rlang::cnd_header(refusal), is_once)
  if (result$visible) result$value else invisible(result$value)
}

announce_passing <- function(name, reason, is_once = FALSE) {
  cli::cli_inform(c("{.fn {name}} was run by spatstat, not by gibbspp.", i = "{reason}"),
    class = "gpp_message_passed", .frequency = if (is_once) "once" else "always",
    .frequency_id = paste(name, reason)
  )
}

#' Whose call it is: `"gibbspp"`, `"spatstat"` or the `"user"`'s
#'
#' spatstat builds calls and evaluates them where the user's were made, so that they find our
#' functions. It is told from the user by the nearest frame that is not R's own.
#' @noRd
asking_package <- function(frame, name) {
  caller <- home_package(calling_env(frame))
  if (caller == "gibbspp" || caller %in% peer_packages) {
    return(sub("[.].*", "", caller))
  }
  number <- frame_number(frame)
  is_served <- is_within_peer_model(number)
  if (is_served && (is_ingredient(name) || is_evaluated_whole(number))) "spatstat" else "user"
}

home_package <- function(env) environmentName(topenv(env, NULL))

# These packages evaluate calls and formulas for others.
relay_packages <- c("base", "stats", "utils", "mgcv", "nlme", "MASS")

#' Whether a frame runs for spatstat's modelling code, or for R's own on one of its fits
#' @noRd
is_within_peer_model <- function(number) {
  for (k in rev(seq_len(number - 1))) {
    home <- environment(sys.function(k))
    package <- if (is.null(home)) "base" else home_package(home)
    if (package %in% c("stats", "MASS") && is_stepping_peer(k)) {
      return(TRUE)
    }
    if (!package %in% relay_packages) {
      return(package %in% c("spatstat.model", "spatstat.linnet"))
    }
  }
  FALSE
}

# These refit a model by evaluating its call.
stepping_functions <- c("step", "stepAIC", "drop1", "add1", "dropterm", "addterm", "update")

is_stepping_peer <- function(number) {
  name <- sub("[.]default$", "", rlang::call_name(sys.call(number)) %||% "")
  frame <- sys.frame(number)
  # The fit may be the very argument that is being evaluated.
  name %in% stepping_functions && exists("object", frame, inherits = FALSE) &&
    !rlang::env_binding_are_lazy(frame, "object") && inherits(frame$object, peer_fit_classes)
}

#' Whether the call of a frame is the very one that `eval()` or `do.call()` was given
#'
#' If not, it is an argument that the user wrote, which is only now being evaluated.
#' @noRd
is_evaluated_whole <- function(number) {
  above <- sys.function(number - 1)
  if (identical(above, do.call)) {
    return(TRUE)
  }
  is_eval <- number > 2 && identical(sys.function(number - 2), eval)
  is_eval && identical(c(as.list(sys.frame(number - 2)$expr)), c(as.list(sys.call(number))))
}

# A part of a model is of no use to the other package, so it is made by the one that asks for it.
ingredients <- c(
  "polynom", "harmonic", "Hybrid", "Poisson", "rmhcontrol", "rmhstart", "quadscheme.logi"
)

is_ingredient <- function(name) name %in% c(ingredients, names(peer_constructors))

peer_fit_classes <- c("ppm", "kppm", "mppm", "slrm", "dppm", "lppm", "rppm")

# As any argument, these make a call spatstat's.
foreign_classes <- c(
  peer_fit_classes, "interact", "intermaker", "fii", "detpointprocfamily", "msr", "ppx", "box3",
  "boxx", "linnet", "linim", "linfun", "lintess", "rmhmodel", "rmhcontrol", "rmhstart", "rmhexpand",
  "ppmInfluence"
)

# As the first argument, so does any other class of spatstat's but these.
plain_data_classes <- c("ppp", "owin", "im", "psp", "quad", "logiquad", "hyperframe")

has_foreign_object <- function(values, name) {
  # A hyperframe holds anything.
  if (name == "hyperframe") {
    return(FALSE)
  }
  is_foreign <- function(x) inherits(x, foreign_classes) && !startsWith(class(x)[1], "gpp_")
  length(values) > 0 && !has_own_model(values) &&
    (any(vapply(values, is_foreign, NA)) || is_peer_container(values[[1]]))
}

#' Whether an object is one of spatstat's lists, layers, tessellations and the like
#' @noRd
is_peer_container <- function(x) {
  for (class in oldClass(x)) {
    if (startsWith(class, "gpp_") || class %in% plain_data_classes) break
    method <- method_table()[[paste0("print.", class)]]
    if (!is.null(method) && home_package(environment(method)) %in% peer_packages) {
      return(TRUE)
    }
  }
  FALSE
}

own_model_classes <- c("gpp_ppm", "gpp_kppm", "gpp_mppm", "gpp_profile", "gpp_posterior")

has_own_model <- function(values) any(vapply(values, inherits, NA, own_model_classes))

# These refusals keep a number from being wrong, or the machine from stalling.
firm_refusals <- paste0("gpp_error_", c("crs", "longlat", "units", "limit", "invalid", "format"))

#' Whether spatstat might rightly do what we refused
#'
#' It would ignore a misspelt argument, so each name must be one that it knows. It would ignore the
#' unit of a length too.
#' @noRd
is_passable <- function(refusal, values) {
  !inherits(refusal, firm_refusals) && !any(vapply(values, has_unit, NA)) &&
    (!inherits(refusal, "gpp_error_unknown_argument") || all(names(values) %in% peer_arguments()))
}

peer_arguments <- function() {
  functions <- unlist(lapply(loaded_peers(), function(package) {
    Filter(is.function, mget(getNamespaceExports(package), asNamespace(package), inherits = TRUE))
  }))
  c("", unlist(lapply(functions, function(f) names(formals(f))), use.names = FALSE))
}

# These refusals may be of something that spatstat has and we lack.
lacking_refusals <- paste0("gpp_error_", c("input", "unknown_argument", "correction"))

with_way_out <- function(refusal, name, package) {
  way_out <- if (package %in% peer_packages) {
    sprintf("For spatstat's own, call `%s::%s()`; `as.ppm()` converts a fit.", package, name)
  } else {
    "For spatstat's own method, fit with its function, or convert the fit with `as.ppm()`."
  }
  refusal$body <- c(refusal$body, i = way_out)
  refusal
}
