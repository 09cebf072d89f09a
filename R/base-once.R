# Warnings that are given once in a call, however many objects or replicates deserve them.

#' Whether `caution_once()` has given this kind of warning in the user's current call
#' @param kind String.
#' @noRd
has_cautioned <- function(kind) kind %in% user_frame()[[".cautioned"]]

#' As `caution()`, but only the first time in the user's call
#'
#' The record is kept in the frame of that call, and so ends with it.
#' @inheritParams fail
#' @noRd
caution_once <- function(message, kind, env = parent.frame()) {
  if (!has_cautioned(kind)) {
    frame <- user_frame()
    frame$.cautioned <- c(frame$.cautioned, kind)
    caution(message, kind, env)
  }
}
