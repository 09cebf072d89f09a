# Reading the call of a guard, and making it again on another function.

#' The arguments of the call that made `frame`, as they were written and in that order
#' @return List of the `expressions`, in which the caller's own dots are `..1` and so on; and the
#'   `symbols` by which `frame` knows them.
#' @noRd
written_arguments <- function(frame) {
  number <- frame_number(frame)
  caller <- calling_env(frame)
  expressions <- list()
  written <- as.list(sys.call(number))[-1]
  for (k in seq_along(written)) {
    is_dots <- identical(written[k][[1]], quote(...))
    expressions <- c(expressions, if (is_dots) dots_symbols(caller) else written[k])
  }
  places <- stats::setNames(as.list(seq_along(expressions)), names(expressions))
  matched <- as.list(match.call(sys.function(number), as.call(c(quote(f), places)), FALSE))[-1]
  symbols <- character(length(expressions))
  symbols[unlist(matched[["..."]])] <- sprintf("..%d", seq_along(matched[["..."]]))
  matched[["..."]] <- NULL
  symbols[unlist(matched)] <- names(matched)
  list(expressions = expressions, symbols = symbols)
}

frame_number <- function(frame) Position(function(each) identical(each, frame), sys.frames())

calling_env <- function(frame) do.call(parent.frame, list(), envir = frame)

dots_symbols <- function(env) {
  symbols <- lapply(sprintf("..%d", seq_len(eval(quote(...length()), env))), as.name)
  stats::setNames(symbols, eval(quote(...names()), env))
}

# These arguments are expressions, in variables that the function supplies.
quoted_arguments <- c("subset", "select", "expr")

#' Evaluate the arguments of a guard, and keep them in its frame as `.values`
#' @param is_sparing Flag: evaluate only the names, and pass calls on as they were written.
#' @param quoted Character: the frame's names for any further arguments that are expressions.
#' @return List of those that were evaluated, under the names that they were given.
#' @noRd
evaluate_arguments <- function(frame, is_sparing, quoted = NULL) {
  written <- written_arguments(frame)
  frame$.values <- lapply(seq_along(written$symbols), function(k) {
    name <- written$symbols[[k]]
    tag <- rlang::names2(written$expressions)[k]
    is_quoted <- any(c(name, tag) %in% c(quoted_arguments, quoted))
    is_spared <- is_sparing && is.call(written$expressions[[k]])
    if (is_quoted || is_spared || eval(call("missing", as.name(name)), frame)) {
      return(NULL)
    }
    value <- eval(as.name(name), frame)
    if (is.function(value) && !startsWith(name, "..")) frame[[name]] <- unguarded(value)
    list(value)
  })
  values <- lapply(frame$.values, `[[`, 1)
  stats::setNames(values, names(written$expressions))
}

#' Make the call of a guard again, on one package's function
#'
#' No argument is evaluated twice. One that the guard has evaluated is given under a name that reads
#' as it was written, so that titles and labels stay the same.
#' @param frame Environment: that of the guard, which holds the `.values` that it has evaluated.
#' @param convert Function of each of those, giving what to pass.
#' @noRd
call_again <- function(frame, name, package = "gibbspp", convert = identity) {
  expressions <- written_arguments(frame)$expressions
  named <- list()
  for (k in which(lengths(frame$.values) > 0)) {
    value <- lapply(frame$.values[[k]], convert)
    if (inherits(value[[1]], c("formula", "interact"))) {
      expressions[k] <- value
    } else if (is.call(expressions[[k]]) || !identical(value, frame$.values[[k]])) {
      label <- make.unique(c(names(named), written_label(expressions[[k]])))[[length(named) + 1]]
      named[label] <- value
      expressions[[k]] <- as.name(label)
    }
  }
  caller <- calling_env(frame)
  if (length(named) > 0) caller <- list2env(named, parent = caller)
  eval(as.call(c(call("::", as.name(package), as.name(name)), expressions)), caller)
}

#' The text of an argument, or its start. It can hide no name of the user's but its own.
#' @noRd
written_label <- function(expression) {
  most_letters <- 200
  if (!is.language(expression) || (is.name(expression) && startsWith(deparse(expression), ".."))) {
    return("the model")
  }
  lines <- deparse(expression, width.cutoff = most_letters, nlines = 2L)
  is_cut <- length(lines) > 1 || nchar(lines[1]) > most_letters
  paste0(strtrim(lines[1], most_letters), if (is_cut) " ...")
}
