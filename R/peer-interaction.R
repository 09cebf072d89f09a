# Our interactions as spatstat's.

# For each of its constructors, our family.
peer_constructors <- c(
  AreaInter = "area", BadGey = "badgey", DiggleGatesStibbard = "dgs",
  DiggleGratton = "diggle_gratton", Fiksel = "fiksel", Geyer = "geyer", Hardcore = "hardcore",
  HierHard = "hier", HierStrauss = "hier", HierStraussHard = "hier", LennardJones = "lennard_jones",
  MultiHard = "multi", MultiStrauss = "multi", MultiStraussHard = "multi", Ord = "ord",
  OrdThresh = "ord_thresh", PairPiece = "pairpiece", Pairwise = "pairwise", Penttinen = "penttinen",
  SatPiece = "satpiece", Saturated = "saturated", Softcore = "softcore", Strauss = "strauss",
  StraussHard = "strauss_hard", Triplets = "triplets"
)

#' spatstat's interaction with the same parameters
#' @noRd
peer_interaction <- function(interaction) {
  parts <- lapply(interaction$components, peer_component)
  if (length(parts) == 0) {
    return(spatstat.model::Poisson())
  }
  if (length(parts) == 1) parts[[1]] else do.call(spatstat.model::Hybrid, parts)
}

peer_component <- function(component) {
  par <- component$par
  name <- names(peer_constructors)[peer_constructors == component$family]
  if (length(name) == 0 || isTRUE(par[["clip"]]) || !is.null(par[["grain"]])) {
    fail("spatstat has no such {family_of(component)$title} interaction.", "peer")
  }
  if (length(name) > 1) {
    # A multitype family has a constructor for each choice of its two matrices.
    name <- name[[if (isFALSE(par$iradii)) 1 else if (isFALSE(par$hradii)) 2 else 3]]
    par$radii <- par$iradii
  }
  if (is.function(par[["pot"]]) && length(formals(par$pot)) == 1) {
    par$pot <- function(d, par) component$par$pot(d)
  }
  constructor <- getExportedValue("spatstat.model", name)
  do.call(constructor, par[intersect(names(par), names(formals(constructor)))])
}

#' The fields of spatstat's interaction, which its code reads from one of ours
#' @noRd
peer_field <- function(x, name) {
  if (name %in% names(x)) .subset2(x, name) else peer_interaction(x)[[name]]
}
