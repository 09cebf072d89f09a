# Our models as arguments of spatstat's functions that we lack.
#
# Each of its generics gets a method for a class of ours alone. Its other functions cannot dispatch,
# so if it is attached before us they are masked by *bridges*. Either way the call goes to our own
# function if there is one, and otherwise to spatstat's, on a converted model and with a message.

# For each class of our models, results and lists, those of spatstat that are like it.
like_classes <- list(
  gpp_ppm = "ppm", gpp_kppm = "kppm", gpp_mppm = "mppm", gpp_profile = "profilepl",
  gpp_msr = "msr", gpp_interaction = "interact", gpp_fii = "fii", gpp_rmhmodel = "rmhmodel",
  gpp_rmhexpand = "rmhexpand", gpp_panels = c("anylist", "solist", "imlist", "ppplist", "splitppp")
)

# Those of R's own generics whose default method would misread a measure or a list of ours.
misread_generics <- list(
  gpp_msr = c("unstack", "with"), gpp_panels = c("image", "pairs", "unstack")
)

#' Answer each generic for which a package of spatstat has a method for a like class
#' @noRd
answer_generics <- function(package) {
  methods <- registered_methods(package)
  for (class in names(like_classes)) {
    for (generic in unique(methods$generic[methods$class %in% like_classes[[class]]])) {
      home <- generic_home(generic, package)
      if (home %in% peer_packages || generic %in% misread_generics[[class]]) {
        register_method(generic, class, generic_answer(generic, home, class), home)
      }
    }
  }
}

#' A method that calls our function of the same name; or else the generic, on the converted model
#' @noRd
generic_answer <- function(generic, package, class) {
  force(generic)
  force(package)
  force(class)
  function(...) {
    own <- own_function(generic, class)
    if (!is.null(own)) {
      return(serve_model(generic, package, own(...)))
    }
    frame <- environment()
    evaluate_arguments(frame, is_sparing = FALSE, quoted = if (generic == "with") "..2")
    if (class != "gpp_panels") announce_conversion(frame, generic)
    call_on_converted(frame, generic, package)
  }
}

#' Our export that does a generic's work for a class, or `NULL`
#' @noRd
own_function <- function(generic, class) {
  # Whoever asks spatstat for an interaction wants one of its own.
  if (generic == "as.interact" && class == "gpp_interaction") {
    return(NULL)
  }
  names <- c(generic, paste(generic, like_classes[[class]][1], sep = "."))
  names <- intersect(names, getNamespaceExports(topenv()))
  if (length(names) > 0) get(names[1], topenv())
}

#' Make the call of a frame again on spatstat's function, with our models converted
#' @param frame Environment, with the `.values` of `evaluate_arguments()`.
#' @noRd
call_on_converted <- function(frame, name, package) {
  call_again(frame, name, package, function(x) peer_object(x, name))
}

announce_conversion <- function(frame, name) {
  if (asking_package(frame, name) == "user") {
    announce_passing(name, "It was given a copy of the model, as spatstat would hold it.")
  }
}

is_own_model <- function(x) inherits(x, setdiff(names(like_classes), "gpp_panels"))

holds_own_model <- function(x) {
  is_own_model(x) || (is_plain_list(x) && any(vapply(bare_list(x), is_own_model, NA)))
}

#' spatstat's counterpart of our model, or of a list of them; anything else as it is
#' @param name String: the function that is to get it.
#' @noRd
peer_object <- function(x, name) {
  if (!holds_own_model(x)) {
    return(peer_argument(x))
  }
  if (!is_own_model(x)) {
    return(spatstat.geom::as.anylist(lapply(bare_list(x), peer_object, name)))
  }
  class <- intersect(class(x), names(like_classes))[1]
  convert <- switch(class,
    gpp_ppm = as.ppm,
    gpp_kppm = peer_cox,
    gpp_msr = peer_measure,
    gpp_interaction = peer_interaction,
    gpp_rmhmodel = peer_rmhmodel,
    gpp_rmhexpand = peer_expansion,
    fail(c(
      "spatstat's {.fn {name}} cannot take gibbspp's {like_classes[[class]]} objects.",
      i = if (class == "gpp_mppm") {
        "Use {.fn subfits} for one pattern's model, or fit with {.fn spatstat.model::mppm}."
      }
    ), "peer")
  )
  convert(x)
}

#' An argument of a call that is passed on: our interactions and lists become spatstat's
#' @noRd
peer_argument <- function(x) {
  if (inherits(x, "gpp_interaction")) {
    return(peer_interaction(x))
  }
  if (!inherits(x, "gpp_panels")) {
    return(x)
  }
  entries <- spatstat.geom::as.solist(lapply(bare_list(x), stored_entry), demote = TRUE)
  # Several generics take only the list that comes of splitting a pattern.
  `oldClass<-`(entries, c(if (inherits(entries, "ppplist")) "splitppp", oldClass(entries)))
}
