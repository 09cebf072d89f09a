# What work needs from the user's session, in order to run in another.
#
# A function travels with its enclosing frames, but not with the workspace or the attached
# packages. An argument that has not been evaluated yet travels as code that refers to them.

#' The objects of the workspace and of attached packages that are named within `x`
#'
#' It follows functions and formulas, and evaluates the pending arguments that they name.
#' @param x Any object.
#' @return Named list.
#' @noRd
session_objects <- function(x) {
  found <- new.env()
  visited <- utils::hashtab("address")
  follow_name <- function(name, env) {
    home <- home_of(name, env)
    if (is.null(home) || name %in% visited[[home]]) {
      return()
    }
    utils::sethash(visited, home, c(visited[[home]], name))
    value <- value_in(name, home)
    if (is_on_search_path(home)) assign(name, value, found)
    follow(value)
  }
  follow <- function(x) {
    if (is.list(x)) {
      for (part in Filter(is.recursive, unclass(x))) follow(part)
    } else if (is.function(x) || inherits(x, "formula")) {
      for (name in names_used(x)) follow_name(name, environment(x))
    }
  }
  follow(x)
  as.list(found, all.names = TRUE)
}

#' The names in a formula or function, even those in its own formulas and quoted code
#' @noRd
names_used <- function(x) {
  if (is.null(environment(x)) || isNamespace(environment(x))) {
    return(character())
  }
  if (!is.function(x)) {
    return(unique(all.names(x)))
  }
  setdiff(all.names(as.call(c(quote(list), formals(x), body(x)))), names(formals(x)))
}

#' The environment in which `env` finds `name`, or `NULL` if every session has it
#' @noRd
home_of <- function(name, env) {
  while (!isNamespace(env) && !identical(env, baseenv()) && !identical(env, emptyenv())) {
    if (exists(name, env, inherits = FALSE)) {
      return(env)
    }
    env <- parent.env(env)
  }
  NULL
}

# An argument may be missing, or fail. If the work needs it, the worker will say so.
value_in <- function(name, env) {
  code <- if (name == "...") quote(list(...)) else as.name(name)
  tryCatch(eval(code, env), error = function(e) NULL)
}

is_on_search_path <- function(env) {
  identical(env, globalenv()) || isTRUE(attr(env, "name") %in% search())
}
