# A summary function, or its envelope, for each type or pair of types.

#' A summary function for all types
#'
#' Estimates a summary for each pair of types, such as \eqn{K_{ij}}, or for each
#' type, such as \eqn{F_i} or \eqn{G_{i\bullet}}.
#'
#' @param X Multitype point pattern.
#' @param fun `"K"`, `"L"`, `"G"`, `"J"` or `"pcf"` for the cross version; `"F"`;
#'   or a function, or its name. It is called for each pair of types if it has
#'   arguments `i` and `j`, for each type if it has only `i`, and otherwise on
#'   the points of each type.
#' @param ... For `alltypes()`, arguments of `fun`. For `plot()`, those of
#'   [plot.gpp_fv()].
#' @param envelope Flag: make an [envelope()] of each, with any of its arguments in `...`.
#' @param reuse Flag: use the same simulations for all the envelopes.
#' @param dataname String: the name of the data.
#' @param verb Flag, without effect: long work shows its progress.
#' @param x The array.
#' @param fmla Formula for every panel; see [plot.gpp_fv()].
#' @param main Title.
#' @param samey Flag: give all panels the same vertical scale.
#' @return A list of the tables `fns`, and the matrix `which` of their places.
#'   `x[i, j]` gives the table for types `i` and `j`, or a smaller array.
#' @inherit plot.gpp_fv references
#' @examples
#' X <- superimpose(a = cells, b = runifpoint(50))
#' K <- alltypes(X, "K")
#' plot(K, sqrt(trans / pi) ~ r)
#' plot(pcf(K))
#' K["a", "b"]
#' @export
alltypes <- function(X, fun = "K", ..., dataname = NULL, verb = FALSE, envelope = FALSE,
                     reuse = TRUE) {
  name <- if (rlang::is_string(fun)) fun else typed_title(substitute(fun))
  dataname <- dataname %||% typed_title(substitute(X))
  check_flag(verb)
  X <- check_pattern(X)
  types <- pattern_types(X)
  crossed <- list(K = Kcross, L = Lcross, G = Gcross, J = Jcross, pcf = pcfcross, F = Fest)
  fun <- summary_function(if (rlang::is_string(fun)) crossed[[fun]] %||% fun else fun)
  takes <- c("i", "j") %in% names(formals(fun))
  across <- if (all(takes)) types else ""
  places <- expand.grid(j = across, i = types, stringsAsFactors = FALSE)
  panels <- Map(panel_summary, i = places$i, j = places$j, USE.NAMES = FALSE,
    MoreArgs = list(fun = fun, takes = takes)
  )
  fns <- if (check_flag(envelope)) {
    panel_envelopes(X, panels, c(list(...), Yname = dataname), check_flag(reuse), parent.frame())
  } else {
    run_tasks(panels, panel_table, X = X, args = list(...), label = "Types")
  }
  new_fasp(fns, types, across, name, dataname)
}

#' How to get the summary of one type or pair of types
#' @param takes Two flags: whether `fun` has the arguments `i` and `j`.
#' @return List of `fun`, a function of the whole pattern, and of `args` for it.
#' @noRd
panel_summary <- function(fun, takes, i, j) {
  if (takes[1]) {
    return(list(fun = fun, args = list(i = i, j = j)[takes]))
  }
  list(fun = function(X, ...) fun(unmark(X[X$marks == i]), ...), args = list())
}

panel_table <- function(panel, X, args) {
  as_fv(do.call(function(...) panel$fun(X, ...), c(panel$args, args), quote = TRUE))
}

#' @param args List of arguments for `envelope()`.
#' @param env The user's environment.
#' @noRd
panel_envelopes <- function(X, panels, args, reuse, env) {
  # Starting each panel from one seed repeats the simulations, without holding them.
  seed <- if (reuse) draw_seeds(1) %% .Machine$integer.max
  args$verbose <- FALSE
  run_tasks(panels, label = "Types", here = TRUE, function(panel) {
    local_seed(seed)
    do.call(envelope, c(list(X, panel$fun), panel$args, args), quote = TRUE, envir = env)
  })
}
