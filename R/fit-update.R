# Refits a model with some of its arguments changed.

#' @rdname ppm_methods
#' @export
update.gpp_ppm <- function(object, ..., evaluate = TRUE, use.internal = TRUE) {
  check_flag(use.internal)
  changes <- read_changes(listed_arguments(...), parent.frame())
  if (!check_flag(evaluate)) {
    return(update_call(update.gpp_ppm, object, changes, parent.frame()))
  }
  allowed <- c(setdiff(names(formals(ppm)), "..."), "formula")
  fit_model(updated_args(check_fit(object), named_changes(changes, allowed)))
}

#' The changes, with a formula for any that is one as text
#' @param caller Environment: that which called `update()`.
#' @noRd
read_changes <- function(changes, caller) {
  from <- calling_frame(caller)
  lapply(changes, function(change) {
    is_text <- rlang::is_string(change) && grepl("~", change)
    if (is_text) stats::as.formula(change, from) else change
  })
}

update_call <- function(method, object, changes, caller) {
  from_stats <- !identical(calling_frame(caller), caller) && length(changes) == 1
  as.call(c(list(if (from_stats) stepped_fit else method, object), changes))
}

#' The changes, each under the name of its argument
#' @noRd
named_changes <- function(changes, allowed) {
  names(changes) <- unlist(Map(change_name, changes, rlang::names2(changes)))
  check_entries(changes, allowed, "...")
  if (anyDuplicated(names(changes))) {
    fail("{.arg {names(changes)[anyDuplicated(names(changes))]}} is given twice.")
  }
  changes
}

#' The arguments of a fit to one pattern, with some changes, checked
#' @noRd
updated_args <- function(fit, changes) {
  args <- stored_args(fit)
  args$chosen <- unique(c(args[["chosen"]], all_choices(fit)))
  args <- without_outdated(args, changes)
  formula <- changes$formula
  changes$formula <- NULL
  args[names(changes)] <- changes
  if (!is.null(formula)) args <- with_new_formula(args, formula, fit)
  if (is.null(changes$covfunargs)) args <- with_covfunargs_in_use(args)
  check_ppm_args(args)
}

#' The next model of `step()`, which compares its AIC with that of `fit` unchecked
#' @param change Formula for `update()`.
#' @noRd
stepped_fit <- function(fit, change) {
  stepped <- smaller_fit(fit, change)
  check_comparable(list(fit, stepped))
  stepped
}

#' Set aside the entries of `covfunargs` that no function in the trend takes
#'
#' They come back if such a function does, as it may in `step()`.
#' @noRd
with_covfunargs_in_use <- function(args) {
  taken <- unlist(lapply(all.vars(args$formula), function(name) {
    value <- if (name %in% names(args$data)) args$data[[name]]
    value <- value %||% get0(name, environment(args$formula))
    if (is.function(value)) names(formals(args(value)))
  }))
  given <- c(args$covfunargs, args[["set_aside"]])
  given <- given[!duplicated(names(given))]
  in_use <- names(given) %in% taken
  args$covfunargs <- as.list(given[in_use])
  args$set_aside <- if (!all(in_use)) given[!in_use]
  args
}

# Settings that belonged to what is being replaced.
without_outdated <- function(args, changes) {
  if (!is.null(changes$Q)) args$label <- "X"
  args <- without_outdated_grid(with_measured_lengths(args), changes)
  if (!is.null(changes$correction) && !identical(changes$correction, "border")) args$rbord <- NULL
  if (!is.null(changes$method)) args[c("nsim", "nrmh", "test_functions")] <- NULL
  if ("penalty" %in% names(changes)) args$lambda <- NULL
  if ("penalty" %in% names(changes) && !isTRUE(changes$penalty != "none")) args$penalise <- NULL
  args
}

without_outdated_grid <- function(args, changes) {
  if (!is.null(args[["eps"]]) || "eps" %in% names(changes)) args$nd <- NULL
  if ("nd" %in% names(changes)) args$eps <- NULL
  needs_none <- inherits(changes$Q, "quad") || identical(changes$method, "conditional")
  if (needs_none) args[c("nd", "eps")] <- NULL
  args
}

change_name <- function(change, name) {
  if (inherits(change, "formula") && !name %in% c("test_functions", "iformula", "random")) {
    return("formula")
  }
  if (name != "") {
    return(if (name == "covariates") "data" else name)
  }
  if (inherits(change, c("gpp_interaction", "interact"))) "interaction" else "Q"
}

#' The arguments that would make the fit again
#' @noRd
stored_args <- function(fit) {
  args <- fit$args
  spec <- fit$spec
  args$Q <- if (is.null(args[["nd"]])) spec$quad %||% spec$X else spec$X
  environment(args$formula) <- list2env(spec$trend$covariates,
    parent = spec$trend$env
  )
  args
}

# What `.` stands for keeps its stored values. A name that is typed again has its
# present value, or its stored one if it no longer exists.
with_new_formula <- function(args, formula, fit) {
  from <- environment(formula) %||% globalenv()
  old <- args$formula
  if (length(formula) == 3) {
    gone <- identical(deparse1(formula[[2]]), args$label) &&
      !all(vapply(all.vars(formula[[2]]), is_defined, NA, from))
    if (!identical(formula[[2]], quote(.)) && !gone) args <- with_formula(args, formula)
    formula <- formula[-2]
  }
  kept <- c(names(fit$spec$trend$covariates), ls(fit$spec$trend$env))
  if ("." %in% all.vars(formula)) {
    formula <- stats::update(old, formula)
  } else {
    kept <- kept[!vapply(kept, is_defined, NA, from)]
  }
  environment(formula) <- copy_objects(kept, environment(old), new.env(parent = from))
  args$formula <- formula
  args
}

# By the user, that is: `t` or `dist` alone would find R's own.
is_defined <- function(name, env) {
  exists(name, env) && is.null(exporting_package(get(name, env), name))
}

#' The frame that called into this package, past any of `step()`'s
#' @noRd
calling_frame <- function(frame) {
  while (identical(topenv(frame), asNamespace("stats"))) {
    number <- Position(function(f) identical(f, frame), sys.frames())
    if (is.na(number)) break
    frame <- sys.frame(sys.parents()[number])
  }
  frame
}
