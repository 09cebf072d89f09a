# Classed errors and warnings that report the call the user wrote.

#' The outermost frame on the stack that runs a function of this package
#' @return An environment, or `NULL`.
#' @noRd
user_frame <- function() {
  home <- topenv()
  for (i in seq_len(sys.nframe())) {
    if (identical(environment(sys.function(i)), home)) {
      return(sys.frame(i))
    }
  }
  NULL
}

#' Signal an error of class `gpp_error_<kind>`
#' @param message Character; cli markup, interpolated in `env`.
#' @param kind String.
#' @param env Environment.
#' @noRd
fail <- function(message, kind = "input", env = parent.frame()) {
  call <- user_frame()
  cli::cli_abort(message,
    class = c(paste0("gpp_error_", kind), "gpp_error"),
    call = call, .envir = env, trace = data_free_trace()
  )
}

# A backtrace would deparse the data of calls made through do.call().
data_free_trace <- function() rlang::trace_back(top = environment())

#' Signal a warning of class `gpp_warning_<kind>`
#' @inheritParams fail
#' @noRd
caution <- function(message, kind = "input", env = parent.frame()) {
  cli::cli_warn(message,
    class = c(paste0("gpp_warning_", kind), "gpp_warning"), .envir = env
  )
}

#' Say in a few words what arrived, for a message
#' @param x Any object.
#' @return String.
#' @noRd
describe <- function(x) {
  if (is.null(x)) {
    return("NULL")
  }
  if (is.object(x) || !is.atomic(x)) {
    return(paste("an object of class", sub("^gpp_", "", class(x)[1])))
  }
  if (length(x) %in% 1:4 && is.null(dim(x))) {
    return(paste(deparse(unname(x), control = NULL), collapse = ""))
  }
  if (is.matrix(x)) {
    return(sprintf("a %d by %d %s matrix", nrow(x), ncol(x), mode(x)))
  }
  sprintf("a %s vector of length %d", mode(x), length(x))
}

#' List the first few items and count the rest
#' @param x Atomic vector.
#' @return String.
#' @noRd
some_of <- function(x, most = 5) {
  shown <- paste(utils::head(x, most), collapse = ", ")
  if (length(x) > most) paste(shown, "and", length(x) - most, "more") else shown
}
