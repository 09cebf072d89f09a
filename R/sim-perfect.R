#' Simulate a Gibbs process exactly
#'
#' Draws from the model's own law, by dominated coupling from the past. The
#' other functions are fronts for the usual pairwise models.
#'
#' A Poisson birth-and-death process at the greatest conditional intensity is
#' run from ever earlier times. It drives an upper and a lower pattern: a birth
#' with uniform mark \eqn{V} joins the upper if
#' \eqn{V \le \max_x \lambda(u, x) / \lambda^*} and the lower if
#' \eqn{V \le \min_x \lambda(u, x) / \lambda^*}, over the \eqn{x} between them.
#' When the two agree at the present, that pattern is exact, for the trend as
#' [rmh()] tabulates it.
#'
#' This covers repulsive pairwise and multitype models, triplets, area
#' interaction and Geyer's model of either sign, and their hybrids. With strong
#' interaction the two patterns may never meet. The function then stops at the
#' limits in [gibbspp_options]. It never starts afresh, as that would favour the
#' patterns that meet quickly.
#'
#' @param model Fitted model, `rmhmodel` or list for [rmhmodel()].
#' @param expand As in [rmhcontrol()]; also `TRUE` for its default, or `FALSE`
#'   for none.
#' @inheritParams rmh
#' @param beta,gamma,kappa Numbers: see [Strauss()], [Penttinen()] and [DiggleGratton()].
#' @param R,H,delta,rho Numbers: the interaction and hard core distances. In
#'   `rPenttinen()`, `R` is the radius of the discs. `rDGS()` is for [DiggleGatesStibbard()].
#' @param w Window to simulate in, in place of the model's.
#' @param W Window.
#' @return A point pattern, or a list of them.
#' @references Kendall, W. S. and Moller, J. (2000) Perfect simulation using
#'   dominating processes on ordered spaces, with application to locally stable
#'   point processes. *Advances in Applied Probability* 32, 844-865.
#' @examples
#' plot(rStrauss(100, 0.5, 0.05))
#' rperfect(list(
#'   cif = "areaint", par = list(beta = 40, eta = 3, r = 0.05), w = disc()
#' ))
#' rHardcore(100, 0.04)
#' rStraussHard(100, 0.5, 0.07, 0.03)
#' rDiggleGratton(100, 0.02, 0.06)
#' @export
rperfect <- function(model, nsim = 1, expand = NULL, w = NULL, drop = TRUE) {
  model <- rmhmodel(model, w = w)
  if (is.logical(expand)) expand <- if (!check_flag(expand)) 1
  periodic <- model$edge == "periodic"
  layout <- simulation_layout(model, expand, confined = periodic)
  compiled <- compile_model(model, layout$free, periodic)
  sites <- draw_perfect(model, compiled, layout$fixed, check_patterns(nsim, compiled))
  as_simulations(lapply(sites, final_pattern, model, layout), drop)
}

#' @param fixed Sites to condition on.
#' @return List of the free sites of each draw.
#' @noRd
draw_perfect <- function(model, compiled, fixed, nsim) {
  check_bounded(compiled)
  limits <- c(limit("history"), limit("lifetimes"))
  stages <- model_stages(model)
  sites <- rep(list(join_sites()), nsim)
  for (k in seq_along(stages)) {
    given <- stage_sites(fixed, stages, seq_len(k))
    tasks <- list(fixed = lapply(sites, join_sites, given), seeds = draw_seeds(nsim))
    found <- run_compiled(tasks, "Simulating", function(tasks, runner) {
      check_gave_up(cpp_draw_perfect(
        compiled, stages[k], tasks$fixed, limits, tasks$seeds, runner
      ))
    })
    sites <- Map(join_sites, sites, found)
  }
  sites
}

check_bounded <- function(compiled) {
  if (is.infinite(compiled$ceiling) || is.infinite(compiled$reach)) {
    fail(c(
      "Exact simulation needs a finite reach and a known bound on the conditional intensity, which
       this model lacks.",
      i = "Use {.fn rmh}."
    ), "unbounded")
  }
}

perfect_front <- function(cif, par, W, expand, nsim, drop) {
  rperfect(list(cif = cif, par = par, w = W), nsim, expand, drop = drop)
}

#' @rdname rperfect
#' @export
rStrauss <- function(beta, gamma = 1, R = 0, W = owin(), expand = TRUE,
                     nsim = 1, drop = TRUE) {
  rStraussHard(beta, gamma, R, 0, W, expand, nsim, drop)
}

#' @rdname rperfect
#' @export
rHardcore <- function(beta, R = 0, W = owin(), expand = TRUE, nsim = 1,
                      drop = TRUE) {
  R <- check_number(plain_length(R, W), min = 0, arg = "R")
  rStraussHard(beta, 1, 0, R, W, expand, nsim, drop)
}

#' @rdname rperfect
#' @export
rStraussHard <- function(beta, gamma = 1, R = 0, H = 0, W = owin(),
                         expand = TRUE, nsim = 1, drop = TRUE) {
  log_strength(gamma)
  R <- plain_length(R, W)
  H <- plain_length(H, W)
  par <- list(
    poisson = list(beta = beta),
    hardcore = if (check_number(H, min = 0) > 0) list(hc = H),
    strauss = if (check_number(R, min = 0) > 0) list(gamma = gamma, r = R)
  )
  par <- Filter(length, par)
  cif <- names(par)
  perfect_front(cif, if (length(par) == 1) par[[1]] else par, W, expand, nsim, drop)
}

#' @rdname rperfect
#' @export
rDiggleGratton <- function(beta, delta, rho, kappa = 1, W = owin(),
                           expand = TRUE, nsim = 1, drop = TRUE) {
  par <- list(beta = beta, delta = delta, rho = rho, kappa = kappa)
  perfect_front("diggra", par, W, expand, nsim, drop)
}

#' @rdname rperfect
#' @export
rDGS <- function(beta, rho, W = owin(), expand = TRUE, nsim = 1, drop = TRUE) {
  perfect_front("dgs", list(beta = beta, rho = rho), W, expand, nsim, drop)
}

#' @rdname rperfect
#' @export
rPenttinen <- function(beta, gamma = 1, R, W = owin(), expand = TRUE, nsim = 1, drop = TRUE) {
  perfect_front("penttinen", list(beta = beta, gamma = gamma, r = R), W, expand, nsim, drop)
}
