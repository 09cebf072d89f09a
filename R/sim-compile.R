# From a model to what the core's samplers take.

#' A model as the samplers take it
#' @param W Window in which points are free.
#' @param whole Window that also holds the fixed points.
#' @noRd
compile_model <- function(model, W, periodic = FALSE, whole = W) {
  table <- tabulate_trend(model, W)
  interaction <- model$interaction
  if (is.null(model$intensity)) {
    interaction <- set_cutoffs(
      interaction, model$psi, max(0, table$values %*% table$shares),
      longest_cutoff(whole, periodic)
    )
  }
  if (periodic) check_correction(interaction, "periodic", whole)
  ceiling <- energy_ceiling(interaction, model$psi)
  c(
    compile_interaction(interaction, model$setting, periodic, window_frame(whole)),
    list(
      window = window_edges(W), trend = table, ceiling = ceiling,
      type_energy = numeric(), runaway = no_runaway,
      theta = clamp(model$psi, -1e100, 1e100), most_points = limit("points"),
      reach = working_reach(interaction), interaction = interaction
    )
  )
}
