# Finds the jumps and sharp features of the functions in a trend, which are known only by their
# values. src/partition/tracer.h has the method.

# These calls jump only where their arguments do, and have no thin features of their own.
transparent_calls <- c(
  "(", "+", "-", "*", "^", "&", "|", "!", "I", "offset", "ifelse", "log", "log1p", "log2", "log10",
  "sqrt", "abs", "sin", "cos", "scale", "poly", "polynom", "harmonic", "bs", "ns", "s", "te", "ti",
  "t2", "factor", "as.factor", "ordered", "as.ordered", "relevel", "as.numeric", "as.character"
)

# A part that mixes functions with images or zones is traced at this many of their values.
most_states <- 4

#' How far a chord may stray from a jump, as a share of its length
#'
#' A region bounded by such chords has its area right to about the square of this. The standard
#' error of the area's count is a share 1 / sqrt(n) of it or more.
#' @param n Number: the points expected.
#' @param tol Number: the error allowed, in standard errors.
#' @noRd
chord_straightness <- function(n, tol) {
  least_points <- 100
  clamp(sqrt(tol / 30) / max(n, least_points)^(1 / 4), 1e-4, 0.03)
}

#' The smallest parts of a formula's terms outside which nothing new can jump
#' @param varying Character: the names that vary in space.
#' @return List of names and calls.
#' @noRd
formula_atoms <- function(formula, varying) {
  varies <- function(expression) any(all.vars(expression) %in% varying)
  atoms <- function(expression) {
    if (!varies(expression)) {
      return(list())
    }
    is_scaling <- rlang::is_call(expression, "/") && !varies(expression[[3]])
    if (!is_scaling && !rlang::is_call(expression, transparent_calls)) {
      return(list(expression))
    }
    do.call(c, lapply(unname(as.list(expression)[-1]), atoms))
  }
  variables <- as.list(attr(stats::terms(formula), "variables"))[-1]
  unique(do.call(c, c(list(list()), lapply(variables, atoms))))
}

is_distance <- function(Z) {
  inherits(Z, "gpp_spatial_function") && rlang::is_call(body(Z), "distance_at")
}

#' The atoms that may jump where no edge is known
#'
#' A coordinate or a distance changes by at most the distance moved, so it needs no tracing.
#' @noRd
opaque_atoms <- function(trend) {
  functions <- Filter(is.function, trend$covariates)
  steady <- c("x", "y", names(Filter(is_distance, functions)))
  atoms <- formula_atoms(trend$formula, c("x", "y", names(functions)))
  Filter(function(atom) !is.name(atom) || !as.character(atom) %in% steady, atoms)
}

#' The trend, with only the covariates that an expression names
#' @noRd
narrowed_trend <- function(trend, expression) {
  trend$covariates <- trend$covariates[names(trend$covariates) %in% all.vars(expression)]
  trend
}

#' The trend, with its images and zones held at their values at one site
#' @noRd
frozen_trend <- function(trend, site) {
  stepwise <- names(Filter(Negate(is.function), trend$covariates))
  trend$covariates[stepwise] <- lapply(trend_variables(trend, site)[stepwise], constant_covariate)
  trend
}

depends_on_marks <- function(trend, expression) {
  functions <- Filter(is.function, narrowed_trend(trend, expression)$covariates)
  "marks" %in% all.vars(expression) || any(vapply(functions, takes_marks, NA))
}

takes_marks <- function(f) "marks" %in% names(formals(args(f)))

#' The atom as some functions of location alone: one for each mark and state that matters
#' @param sites Sites whose images and zones give the states.
#' @noRd
atom_signals <- function(trend, atom, sites) {
  trend <- narrowed_trend(trend, atom)
  stepwise <- names(Filter(Negate(is.function), trend$covariates))
  states <- list(trend)
  if (length(stepwise) > 0) {
    values <- trend_variables(trend, sites)[stepwise]
    rows <- utils::head(which(!duplicated(values) & stats::complete.cases(values)), most_states)
    states <- lapply(rows, function(i) frozen_trend(trend, sites_at(sites, i)))
  }
  marks <- mark_nodes(trend$setting, most_states)
  if (!depends_on_marks(trend, atom)) marks <- marks[1]
  do.call(c, lapply(states, function(state) {
    lapply(marks, function(mark) {
      function(at) eval(atom, trend_variables(state, cross_sites(at, mark)), trend$env)
    })
  }))
}

#' A signal as a list of numeric ones: one for each column, or one of codes for its labels
#'
#' One that fails, or whose value at a place depends on the other places asked for, gives none.
#' Settling the trend reports both faults.
#' @param sample List of `x` and `y`.
#' @noRd
numeric_signals <- function(signal, sample) {
  quiet <- function(at) suppressWarnings(signal(at))
  plain <- function(values) as.matrix(if (is.factor(values)) as.character(values) else values)
  half <- which(sample$x <= stats::median(sample$x))
  values <- tryCatch(plain(quiet(sample)), error = function(e) NULL)
  part <- tryCatch(plain(quiet(lapply(sample, `[`, half))), error = function(e) NULL)
  if (NROW(values) != length(sample$x) || is.null(part) ||
    !isTRUE(all.equal(part, values[half, , drop = FALSE], check.attributes = FALSE))) {
    return(list())
  }
  labels <- character()
  lapply(seq_len(ncol(values)), function(column) {
    function(at) {
      found <- plain(quiet(at))[, column]
      if (!is.character(found)) {
        return(as.double(found))
      }
      labels <<- union(labels, found[!is.na(found)])
      as.double(match(found, labels))
    }
  })
}

#' Places on the features from which some covariates measure distance
#'
#' Whatever lies within a given distance of those features touches one of these places.
#' @noRd
landmarks_of <- function(covariates, W) {
  places <- lapply(Filter(is_distance, covariates), function(Z) {
    target <- environment(Z)$target
    if (inherits(target, "ppp")) {
      return(target)
    }
    ends <- if (inherits(target, "owin")) window_edges(target) else target$ends
    along <- rep(c(0.1, 0.5, 0.9), each = length(ends$x0))
    list(x = ends$x0 + along * (ends$x1 - ends$x0), y = ends$y0 + along * (ends$y1 - ends$y0))
  })
  places_within(bind_columns(places, c("x", "y")), W)
}

places_within <- function(at, W) lapply(at[c("x", "y")], `[`, window_covers(W, at$x, at$y))

#' The partition that follows one numeric signal
#' @param f Function of a list of `x` and `y`.
#' @param witnesses,landmarks Lists of `x` and `y`; see `gpp::trace()`.
#' @param jumps Flag: `FALSE` keeps only the lines that make cells small about sharp features.
#' @noRd
trace_signal <- function(f, W, witnesses, landmarks, straightness, jumps = TRUE) {
  found <- cpp_trace(f, window_edges(W), witnesses, landmarks, straightness)
  if (!jumps) {
    return(new_partition(cuts = found$focus))
  }
  cuts <- bind_segments(found[c("chords", "focus")])
  new_partition(cuts = cuts, doubts = found$doubts, strays = found$strays)
}

#' The partitions that follow the opaque atoms of a trend
#' @param data Sites: the witnesses, in `W`.
#' @param landmarks List of `x` and `y`, besides those of distance functions.
#' @return List.
#' @noRd
trace_trend <- function(trend, W, data, straightness, landmarks = NULL) {
  atoms <- opaque_atoms(trend)
  if (length(atoms) == 0) {
    return(list())
  }
  sample <- basis_sample(data, W, trend$setting, slices = 1)
  logged <- logged_names(trend$formula)
  do.call(c, lapply(atoms, function(atom) {
    own <- landmarks_of(narrowed_trend(trend, atom)$covariates, W)
    known <- bind_columns(list(own, landmarks), c("x", "y"))
    # What enters through its logarithm is an intensity, whose noise is even on the scale of roots.
    if (is.name(atom) && as.character(atom) %in% logged) atom <- call("sqrt", call("abs", atom))
    signals <- lapply(atom_signals(trend, atom, sample), numeric_signals, sample[c("x", "y")])
    lapply(do.call(c, c(list(list()), signals)), trace_signal, W, data, known, straightness)
  }))
}

#' The names of which an expression takes the logarithm
#' @noRd
logged_names <- function(expression) {
  if (rlang::is_call(expression, "log") && is.name(expression[[2]])) {
    return(as.character(expression[[2]]))
  }
  if (is.call(expression)) unlist(lapply(as.list(expression)[-1], logged_names))
}

#' Nested squares about the points from which the trend takes the logarithm of a distance
#'
#' That is a power law, which may have much of its integral closer to a point than any node. The
#' data show where, by lying within a thirtieth of their usual spacing.
#' @param data Sites.
#' @return A partition.
#' @noRd
source_partition <- function(trend, W, data) {
  closeness <- 1 / 30
  halvings <- 30
  logged <- trend$covariates[names(trend$covariates) %in% logged_names(trend$formula)]
  targets <- lapply(Filter(is_distance, logged), function(Z) environment(Z)$target)
  sources <- bind_columns(Filter(function(target) inherits(target, "ppp"), targets), c("x", "y"))
  if (length(sources$x) == 0 || length(data$x) == 0) {
    return(flat_partition)
  }
  spacing <- sqrt(area(W) / length(data$x))
  near <- which(nearest_in(new_ppp(data$x, data$y, W), sources)$dist < closeness * spacing)
  half <- rep(spacing / 2^seq_len(halvings), length(near))
  x <- rep(sources$x[near], each = halvings)
  y <- rep(sources$y[near], each = halvings)
  new_partition(cuts = list(
    x0 = x + half * rep(c(-1, 1, 1, -1), each = length(x)),
    y0 = y + half * rep(c(-1, -1, 1, 1), each = length(x)),
    x1 = x + half * rep(c(1, 1, -1, -1), each = length(x)),
    y1 = y + half * rep(c(-1, 1, 1, -1), each = length(x))
  ))
}
