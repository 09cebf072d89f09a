# Arguments of `ppm()` and `mppm()` that are other ways to say something.

#' The arguments, without those that stand for others or can have no effect
#' @param args List whose `Q` is checked.
#' @noRd
with_synonyms_read <- function(args) {
  check_flag(args[["forcefit"]] %||% FALSE, "forcefit")
  check_entries(args[["gcontrol"]] %||% list(), c("epsilon", "maxit", "trace"), "gcontrol")
  if (!is.null(args[["project"]])) args$emend <- check_flag(args[["project"]], "project")
  if (!is.null(args[["clipwin"]])) args$Q <- clipped_pattern(args$Q, args[["clipwin"]])
  args[c("forcefit", "gcontrol", "project", "clipwin")] <- NULL
  if (is.null(args[["eps"]])) {
    return(args[names(args) != "eps"])
  }
  if (inherits(args$Q, "quad")) fail("Give {.arg eps} or a quadrature scheme, not both.")
  nd <- pmax(rev(grid_dim(window_frame(args$Q$window), NULL, args$eps)), least_grid_side)
  if (!is.null(args[["nd"]]) && !identical(args[["nd"]], nd)) {
    fail("Give {.arg nd} or {.arg eps}, not both.")
  }
  replace(args, "nd", list(nd))
}

clipped_pattern <- function(Q, clipwin) {
  if (inherits(Q, "quad")) fail("{.arg clipwin} needs a point pattern, not a quadrature scheme.")
  W <- intersect.owin(Q$window, as.owin(clipwin))
  if (is_empty_window(W)) fail("{.arg clipwin} leaves nothing of the window.", "border")
  points_at(Q, which(window_covers(W, Q$x, Q$y)), W)
}

#' The formula, with the sum of some covariates in place of a dot
#' @param names Character. It is evaluated only if there is a dot.
#' @noRd
with_dot_expanded <- function(formula, names) {
  if (!"." %in% all.vars(formula[[length(formula)]])) {
    return(formula)
  }
  if (length(names) == 0) {
    fail("{.code .} in the formula stands for the covariates in {.arg data}, which has none.")
  }
  every <- Reduce(function(sum, name) call("+", sum, name), lapply(names, as.name))
  right <- stats::update(stats::as.formula(call("~", every)), call("~", formula[[length(formula)]]))
  formula[[length(formula)]] <- right[[2]]
  formula
}

#' The names of the entries of `data` that a dot stands for: all but constants and patterns
#' @noRd
dot_covariates <- function(data) {
  data <- check_covariates(data, used = character())
  names(if (is.data.frame(data)) data else Filter(is_spatial, data))
}

#' The same for the `columns` of a study
#' @param grouping Character: those that group the patterns.
#' @noRd
dot_columns <- function(columns, grouping) {
  setdiff(names(Filter(Negate(is_patterns), columns)), c("id", grouping))
}
