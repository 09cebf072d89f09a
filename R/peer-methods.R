# Guards for those of our methods that come before one of spatstat's (peer-guards.R).

#' The `generic`, `class` and `name` of each method that a package registers when it is loaded
#' @noRd
registered_methods <- function(package) {
  table <- getNamespaceInfo(package, "S3methods")
  # The last column names the package, if a method waits for one to be loaded.
  lapply(c(generic = 1, class = 2, name = 3), function(k) as.character(table[is.na(table[, 4]), k]))
}

#' @param package String: a package that sees the generic.
#' @noRd
register_method <- function(generic, class, method, package = "base") {
  # Given the namespace itself, R would list the method as that package's own.
  registerS3method(generic, class, method, new.env(parent = asNamespace(package)))
}

#' The name of the package that defines a generic
#' @noRd
generic_home <- function(generic, package) {
  home <- environment(get0(generic, asNamespace(package), mode = "function"))
  if (is.null(home)) "base" else home_package(home)
}

# For each of our classes of data, spatstat's that its objects have too.
twin_classes <- list(
  gpp_ppp = "ppp", gpp_owin = "owin", gpp_im = "im", gpp_psp = "psp", gpp_quad = "quad",
  gpp_tess = "tess", gpp_fv = "fv", gpp_fasp = "fasp", gpp_hyperframe = "hyperframe"
)

# A guard could not pass these on: R dispatches them in its own way, or, for with(), NextMethod()
# would replace the expression by the name of its argument. Both packages give one dim().
unguarded_generics <- c("Ops", "Math", "Summary", "cbind", "rbind", "with", "dim")

guard_methods <- function(package) {
  ours <- registered_methods("gibbspp")
  theirs <- registered_methods(package)
  classes <- c(twin_classes, like_classes["gpp_panels"])
  is_plain <- !ours$generic %in% c(unguarded_generics, names(topenv()))
  for (k in which(is_plain & ours$class %in% names(classes))) {
    generic <- ours$generic[k]
    if (!any(theirs$generic == generic & theirs$class %in% classes[[ours$class[k]]])) next
    passed <- if (ours$class[k] %in% names(twin_classes)) {
      quote(NextMethod())
    } else {
      home <- generic_home(generic, package)
      bquote(call_again(environment(), .(generic), .(home), peer_argument))
    }
    served <- function(work) {
      if (generic %in% drawing_generics) work <- checked_drawing(work, ours$class[k])
      bquote(serve(.(generic), .(package), .(work), .(passed)))
    }
    guard <- new_guard(ours$name[k], served, is_open = TRUE)
    register_method(generic, ours$class[k], guard, package)
  }
}

# R's generics whose methods for spatstat's models may take what ours refuse.
model_generics <- c("anova", "fitted", "plot", "predict", "residuals", "simulate", "update", "vcov")

guard_model_methods <- function(package) {
  ours <- registered_methods("gibbspp")
  for (k in which(ours$generic %in% model_generics & ours$class %in% own_model_classes)) {
    generic <- ours$generic[k]
    home <- generic_home(generic, package)
    served <- function(work) bquote(serve_model(.(generic), .(home), .(work)))
    guard <- new_guard(ours$name[k], served, is_open = FALSE)
    register_method(generic, ours$class[k], guard, package)
  }
}

drawing_generics <- c("plot", "image", "contour", "persp")

#' The body of a method, after a check of its dots. Those of a list go on to its members' methods.
#' @noRd
checked_drawing <- function(work, class) {
  members <- if (class %in% c("gpp_panels", "gpp_hyperframe")) names(twin_classes)
  call("{", bquote(check_graphical(...names(), .(members))), work)
}

#' Refuse spatstat's own arguments of a plot, of which R's graphics would only warn
#' @param given Character: the names of the dots.
#' @param classes Character: those of ours whose methods may get the dots too.
#' @noRd
check_graphical <- function(given, classes) {
  own <- intersect(outer(drawing_generics, classes, paste, sep = "."), names(topenv()))
  methods <- c(lapply(drawing_generics, utils::getS3method, "default"), mget(own, topenv()))
  graphical <- c("", names(graphics::par()), unlist(lapply(methods, function(f) names(formals(f)))))
  lacking <- setdiff(given, c(graphical, NA))
  if (length(lacking) > 0) fail("Unknown argument{?s}: {.arg {lacking}}.", "unknown_argument")
}

#' Put an object in one of spatstat's lists. Its hyperframes need a column's first classes to agree.
#' @noRd
store_in_peer_list <- function(x, i, value) {
  entries <- unclass(x)
  first_classes <- vapply(entries, function(entry) class(entry)[1], "")
  if (!inherits(x, "gpp_panels") && class(stored_entry(value))[1] %in% first_classes) {
    value <- stored_entry(value)
  }
  entries[[i]] <- value
  `oldClass<-`(entries, oldClass(x))
}
