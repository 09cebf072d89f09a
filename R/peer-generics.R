# Our models as arguments of spatstat's generics. Each method is registered for a class of ours alone.

# For each class of our models and results, spatstat's like it.
like_classes <- c(
  gpp_ppm = "ppm", gpp_kppm = "kppm", gpp_mppm = "mppm", gpp_profile = "profilepl",
  gpp_msr = "msr", gpp_interaction = "interact", gpp_fitin = "fii", gpp_rmhmodel = "rmhmodel"
)

#' Answer each generic of spatstat for which a package of it has a method for a like class
#' @noRd
answer_generics <- function(package) {
  methods <- getNamespaceInfo(package, "S3methods")
  for (k in which(methods[, 2] %in% like_classes)) {
    generic <- methods[[k, 1]]
    home <- environment(get0(generic, asNamespace(package), mode = "function"))
    if (is.null(home) || !home_package(home) %in% peer_packages) next
    class <- names(like_classes)[like_classes == methods[[k, 2]]]
    registerS3method(generic, class, generic_answer(generic, home_package(home), class), home)
  }
}

#' A method that calls our function of the same name; or else the generic, on the converted model
#' @noRd
generic_answer <- function(generic, package, class) {
  force(generic)
  force(package)
  force(class)
  function(...) {
    if (generic %in% getNamespaceExports(topenv()) && !is_for_peer(generic, class)) {
      return(get(generic, topenv())(...))
    }
    convert <- peer_converter(class) %||% fail(
      "spatstat's {.fn {generic}} cannot take gibbspp's {sub('gpp_', '', class)} objects.", "peer"
    )
    given <- lapply(list(...), function(x) if (inherits(x, class)) convert(x) else x)
    do.call(get(generic, asNamespace(package)), given)
  }
}

# Whoever asks spatstat for an interaction wants one of its own.
is_for_peer <- function(generic, class) generic == "as.interact" && class == "gpp_interaction"

peer_converter <- function(class) {
  switch(class,
    gpp_ppm = as.ppm,
    gpp_interaction = peer_interaction
  )
}
