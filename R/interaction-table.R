# Turns a function written in R into a table that the core can read on any
# thread: linear pieces, with each jump found by bisection.

#' Tabulate a vectorised function to about six digits
#' @param f Function giving a number, perhaps `-Inf`, for each argument.
#' @param range Two numbers. The first piece also serves below them.
#' @param arg String: the function's name in messages.
#' @param slack Number: how far a tie may lie from a jump.
#' @param scale Number: values below it need only absolute accuracy. By default, from the values.
#' @return List of `end`, `level` and `slope`, as `gpp::Lookup` takes them;
#'   `jumps`; `knots`; and the `range` of the values.
#' @noRd
tabulate_curve <- function(f, range, arg, slack = 0, scale = NULL) {
  share <- c(exp(seq(log(1e-7), 0, by = 0.01)), seq_len(2048) / 2048)
  at <- sort(unique(range[1] + diff(range) * c(if (range[1] > 0) 0, share)))
  curve <- refine_knots(f, at, arg, scale)
  at <- curve$at
  value <- curve$value
  n <- length(at)
  slope <- diff(value) / diff(at)
  slope[!is.finite(slope) | curve$jump] <- 0
  level <- value[-n] - slope * at[-n]
  end <- at[-1]
  for (k in which(curve$jump)) {
    end[k] <- jump_place(f, at[k], value[k], slack)
  }
  # A jump that has moved swallows the pieces that it passed.
  end <- pmin(end, rev(cummin(rev(ifelse(curve$jump, end, Inf)))))
  jumps <- end[curve$jump]
  end <- pmax(end, cummax(ifelse(curve$jump, end, -Inf)))
  flat <- slope == 0
  last <- c(level[-1] != level[-(n - 1)] | !flat[-1] | !flat[-(n - 1)], TRUE)
  list(
    end = utils::head(end[last], -1), level = level[last], slope = slope[last],
    jumps = jumps, knots = at, range = range(value)
  )
}

# Halves each gap whose middle is off the line, down to rounding error.
refine_knots <- function(f, at, arg, scale) {
  value <- f(at)
  scale <- scale %||% max(1e-300, min(1, max(0, abs(value[is.finite(value)]))))
  open <- rep(TRUE, length(at) - 1)
  repeat {
    narrow <- diff(at) <= 1e-14 * abs(at[-1])
    k <- which(open & !narrow)
    if (length(k) == 0) break
    middle <- (at[k] + at[k + 1]) / 2
    found <- f(middle)
    line <- (value[k] + value[k + 1]) / 2
    straight <- abs(found - line) <= 1e-6 * pmax(scale, pmin(abs(found), 1e300))
    straight[found == value[k] & found == value[k + 1]] <- TRUE
    bent <- is.na(straight) | !straight
    open[k] <- bent
    order <- order(c(at, middle[bent]))
    open <- c(open, FALSE, rep(TRUE, sum(bent)))[order][-length(order)]
    at <- c(at, middle[bent])[order]
    value <- c(value, found[bent])[order]
    if (length(at) > 1e6) fail("{.arg {arg}} is too rough to tabulate.")
  }
  list(at = at, value = value, jump = open & value[-1] != value[-length(at)])
}

# The threshold that the user wrote belongs to the side whose value it has.
jump_place <- function(f, near, before, slack) {
  written <- signif(near, 12)
  slack <- max(slack, 1e-13 * near)
  if (abs(written - near) > slack) {
    return(near + slack)
  }
  closed <- isTRUE(all.equal(f(written), before))
  written + if (closed) slack else -slack
}

table_values <- function(table, at) {
  piece <- findInterval(at, table$end, left.open = TRUE) + 1
  table$level[piece] + table$slope[piece] * at
}

lookup_term <- function(kind, table, ...) {
  term_spec(kind,
    end = table$end, level = table$level, slope = table$slope, ...
  )
}

#' Tabulate each column of a user's potential over `[0, upper]`
#' @param par List with `pot` and its `par`.
#' @noRd
tabulate_potential <- function(par, upper, slack) {
  columns <- ncol(call_potential(par, upper * c(0.25, 0.5, 1)))
  lapply(seq_len(columns), function(k) {
    column <- function(d) call_potential(par, d, columns)[, k]
    tabulate_curve(column, c(0, upper), "pot", slack)
  })
}

call_potential <- function(par, d, columns = NULL) {
  at <- matrix(d, ncol = 1)
  one <- length(formals(args(par$pot))) == 1
  value <- if (one) par$pot(at) else par$pot(at, par$par)
  found <- length(value) / length(d)
  if (!(is.numeric(value) || is.logical(value)) || NROW(value) != length(d) ||
    found != (columns %||% found)) {
    fail(c(
      "{.arg pot} returned {describe(value)} for {length(d)} distances.",
      i = "It must give a number, or a fixed number of them, for each."
    ), "potential")
  }
  value <- matrix(as.numeric(value), length(d))
  bad <- is.na(value) | value == Inf
  if (any(bad)) {
    fail(
      "{.arg pot} returned {value[bad][1]} at {figures(d[row(bad)[bad][1]])}.",
      "potential"
    )
  }
  value
}
