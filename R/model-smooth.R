# Smooth terms in a trend. mgcv builds their bases and chooses their penalties.

smooth_names <- c("s", "te", "ti", "t2")

smooth_labels <- function(formula) {
  labels <- attr(stats::terms(formula), "term.labels")
  is_smooth <- function(label) rlang::is_call(str2lang(label), smooth_names)
  Filter(is_smooth, labels)
}

without_smooths <- function(formula) {
  for (label in smooth_labels(formula)) {
    formula <- stats::update(formula, paste("~ . -", label))
  }
  formula
}

smooth_basis <- function(trend, variables) {
  known <- stats::complete.cases(variables)
  bases <- lapply(trend$smooths, function(smooth) {
    columns <- c(smooth$term, if (smooth$by != "NA") smooth$by)
    data <- lapply(stats::setNames(nm = columns), function(column) {
      eval(str2lang(column), variables[known, , drop = FALSE], trend$env)
    })
    mgcv::PredictMat(smooth, data, sum(known))
  })
  basis <- do.call(cbind, bases)
  basis[match(seq_along(known), which(known)), , drop = FALSE]
}

#' Add the smooth terms to a trend that was fitted without them
#'
#' Their smoothness is chosen by REML, in a Poisson regression of `count`.
#' @param sites The middles of some bins.
#' @param count,exposure Numeric: the points in each bin, and the integral over
#'   it of the interaction's factor.
#' @param table List of the covariates that are given row by row.
#' @return The trend, with `smooths` and the matrix `penalty`.
#' @noRd
add_smooths <- function(trend, sites, count, exposure, table = list()) {
  design <- trend_design(trend, sites, table)
  offset <- design$offset + log(exposure)
  used <- is.finite(offset)
  data <- as.list(trend_variables(trend, sites, table)[used, , drop = FALSE])
  data$.count <- count[used]
  data$.offset <- offset[used]
  data$.plain <- design$x[used, , drop = FALSE]
  env <- list2env(mget(smooth_names, asNamespace("mgcv")), parent = trend$env)
  formula <- stats::reformulate(
    c("0", ".plain", "offset(.offset)", smooth_labels(trend$formula)),
    response = ".count", env = env
  )
  pilot <- mgcv::gam(formula, stats::poisson(), data, method = "REML")
  with_pilot(trend, pilot)
}

with_pilot <- function(trend, pilot) {
  size <- length(stats::coef(pilot))
  plain <- seq_along(trend$names)
  strengths <- pilot$full.sp %||% pilot$sp
  trend$penalty <- diag(0, size)
  for (smooth in pilot$smooth) {
    at <- smooth$first.para:smooth$last.para
    for (part in smooth$S) {
      trend$penalty[at, at] <- trend$penalty[at, at] + strengths[1] * part
      strengths <- strengths[-1]
    }
  }
  trend$smooths <- lapply(pilot$smooth, rapply,
    function(formula) `environment<-`(formula, baseenv()), "formula",
    how = "replace"
  )
  to_user <- diag(size)
  to_user[plain, plain] <- trend$to_user
  trend$to_user <- to_user
  added <- size - length(plain)
  trend$names <- c(trend$names, utils::tail(names(stats::coef(pilot)), added))
  if (!is.null(trend$constant)) {
    trend$constant <- c(trend$constant, numeric(added))
  }
  trend
}
