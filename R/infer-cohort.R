#' Which interactions between types differ between groups of subjects
#'
#' Takes the images of a cohort, and tests for each pair of types whether their attraction or
#' avoidance depends on the terms of a formula. All pairs are fitted jointly, so an association
#' through a third type is told from a direct one. Each image has its own level for each type, and
#' the tests allow for differences in abundance. The subject is the unit of inference.
#'
#' @section Model:
#' Subject \eqn{s} has its own log strength for each pair of types \eqn{a, b},
#' \deqn{\log \gamma_{ab,s} = x_s^T \beta_{ab} + e_{ab,s},}
#' where \eqn{x_s} is its row of the formula's design and \eqn{e} varies between subjects. The table
#' gives each \eqn{\beta_{ab}} but the intercept: a positive one means more attraction, or less
#' avoidance. With `~ 1` it gives the intercept, and so says which types attract or avoid each other
#' throughout. If a term varies within subjects, each of a subject's values of \eqn{x} has a further
#' deviation of its own.
#'
#' The default method is the pseudolikelihood of the types given the locations, in which holes in
#' the tissue cancel. So does the level that all the pairs share, exactly for [MultiStrauss()] and
#' nearly for [MultiGeyer()]. The estimates are then relative to the pairs that show no effect,
#' which are taken to be at least half of them.
#'
#' An effect is direct only as far as the model holds. A large one of another shape or range, such
#' as tight nests, leaves small ones in the other pairs of its types, and many cells can make those
#' significant. So weigh the sizes too. Several ranges or saturation may fit better.
#'
#' @section Abundance:
#' In a Gibbs model the strengths do not depend on abundance. But if a clustered type loses cells at
#' random, each neighbour that is left counts for more. So where a type's abundance depends on a
#' term (at 5%), the cells are thinned until it does not, and the model is fitted again. The column
#' `abundance` is the part of the estimate that this removes, shrunk towards 0 by its own noise. The
#' p-value is the larger of those with and without that part. The thinning has a fixed seed, and
#' costs a further fit for each such term.
#'
#' Abundance is the count for each unit of area. For the default method that area leaves out the
#' empty spaces over three cell spacings wide. Thinning keeps at least a twentieth of a type. If
#' that is too many, its pair with itself has no p-value, nor has any other that the thinning
#' clearly moves, and a warning names them.
#'
#' @section Method:
#' Each subject's log pseudolikelihood is replaced by a quadratic, about an estimate that borrows
#' strength from the other subjects. That gives a value and a variance for each pair, even for a
#' rare one; a subject that lacks a type has no weight in its pairs. Each pair then has a linear
#' mixed model, whose variances between subjects borrow strength from the other pairs.
#'
#' The standard errors are clustered by subject, with the correction of Bell and McCaffrey for few
#' subjects. Where a subject has so few close pairs that its residual says little, the mixed model's
#' own variance takes over. The test is Student's, on Satterthwaite's degrees of freedom.
#'
#' A row is `NA` if a group lacks the pair, or would be expected to show it only about once.
#'
#' @param study Result of [as_study()]; or any data frame or list with a list of multitype patterns
#'   as `Y`, and other columns with a value for each.
#' @param formula One-sided formula in the columns of `study`: groups, numbers and their
#'   interactions. A factor is compared with its first level.
#' @param interaction Interaction with a strength for each pair of types, such as [MultiStrauss()]
#'   or [MultiGeyer()]; or a [Hybrid()] of several ranges.
#' @param subject String: the column that says whose each image is. With `NULL`, each image is a
#'   subject of its own.
#' @param ... Must be empty.
#' @param method `"conditional"`, `"mpl"` or `"logi"`, as in [ppm()]. The last two take any part of
#'   a window without cells as evidence, so they need windows that follow the tissue.
#' @param correction,rbord,tol As in [ppm()].
#' @param adjust String: the method of [stats::p.adjust()], over all the rows. The default controls
#'   the false discovery rate.
#' @param match_abundance Flag: `FALSE` to trust the model, and do no thinning.
#' @return A data frame with a row for each pair, range and term: `from`, `to`, `term`, `estimate`,
#'   `std.error`, `p.value`, `p.adjusted`, `range`, the degrees of freedom `df`, the number of
#'   `subjects` that informed it, and `abundance`. `rbind()` of such tables gives a plain one.
#' @seealso [subject_estimates()], [plot.gpp_comparison()]
#' @references Bell, R. M. and McCaffrey, D. F. (2002) Bias reduction in standard errors for linear
#'   regression with multi-stage samples. *Survey Methodology* 28, 169-181.
#'
#'   Breslow, N. E. and Clayton, D. G. (1993) Approximate inference in generalized linear mixed
#'   models. *Journal of the American Statistical Association* 88, 9-25.
#' @examples
#' # In six of twelve simulated subjects, types a and b avoid each other.
#' tissue <- function(strength) {
#'   gamma <- matrix(1, 3, 3)
#'   gamma[1, 2] <- gamma[2, 1] <- strength
#'   par <- list(beta = rep(200, 3), gamma = gamma, radii = 0.04)
#'   rmh(list(cif = "straussm", par = par, w = square(1), types = c("a", "b", "c")))
#' }
#' study <- list(
#'   Y = lapply(rep(c(1, 0.4), each = 12), tissue), donor = rep(1:12, each = 2),
#'   health = gl(2, 12, labels = c("well", "ill"))
#' )
#' found <- compare_interactions(study, ~health, MultiStrauss(0.04), subject = "donor")
#' found
#' plot(found)
#' plot(found, pair = c("a", "b"))
#' subject_estimates(found)
#' @export
compare_interactions <- function(study, formula, interaction, subject = NULL, ...,
                                 method = "conditional", correction = "border", rbord = NULL,
                                 tol = 0.05, adjust = "BH", match_abundance = TRUE) {
  check_no_dots(...)
  check_flag(match_abundance)
  adjust <- check_choice(adjust, stats::p.adjust.methods)
  how <- list(
    interaction = check_interaction(interaction, "interaction"),
    method = check_choice(method, c("conditional", "mpl", "logi")),
    correction = correction, rbord = rbord, tol = tol
  )
  images <- read_images(study, formula, subject)
  posed <- pose_images(images, how)
  design <- subject_design(posed$images, formula)
  common <- common_fit(posed)
  # The subjects' own estimates are made before the formula is used, so that they owe it nothing.
  blind <- settled_units(first_units(common, design), common, blind_design(design))
  settled <- settled_units(blind, common, design)
  tests <- if (match_abundance) {
    allow_for_abundance(settled, posed, common$pairs, design)
  } else {
    with_no_abundance(settled$tests)
  }
  table <- comparison_table(tests, common, design)
  table$p.adjusted <- stats::p.adjust(table$p.value, adjust)
  if (all(is.na(table$estimate))) warn_of_no_estimates(table$range, posed$images$Y)
  structure(table,
    class = c("gpp_comparison", "gpp_interactions", "data.frame"),
    relative = length(common$pairs$levels) > 0,
    details = comparison_details(posed$images, design, common, blind, settled)
  )
}

#' @param tests Result of `pair_tests()`, with the matrix `abundance`.
#' @noRd
comparison_table <- function(tests, common, design) {
  pairs <- common$pairs
  shown <- which(!is.na(pairs$from))
  column <- function(name) c(t(tests[[name]][design$tested, shown, drop = FALSE]))
  each <- function(values) rep(values[shown], length(design$tested))
  terms <- colnames(design$x)[design$tested]
  data.frame(
    from = each(pairs$from), to = each(pairs$to),
    term = factor(rep(terms, each = length(shown)), terms),
    estimate = column("estimate") / each(pairs$step),
    std.error = column("error") / each(pairs$step), p.value = column("p"), p.adjusted = NA_real_,
    range = each(pairs$range), df = column("df"), subjects = each(tests$subjects),
    abundance = column("abundance") / each(pairs$step)
  )
}

warn_of_no_estimates <- function(ranges, patterns) {
  spacings <- vapply(patterns, function(X) sqrt(area(X$window) / X$n), 0)
  caution(c(
    "No row has an estimate, as too few pairs of cells are within range.",
    i = "The longest range is {figures(max(ranges))}, and the cells are about
         {figures(stats::median(spacings), 2)} apart."
  ), "no_estimate", list2env(list(spacings = spacings), parent = environment()))
}

#' What the plots and `subject_estimates()` need
#' @noRd
comparison_details <- function(images, design, common, blind, settled) {
  list(
    images = images, design = design, pairs = common$pairs, scores = common$scores,
    subjects = shrunk_subjects(blind, design),
    units = settled[c("value", "variance")], format = format_version
  )
}

#' @export
`[.gpp_comparison` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) {
    attributes(part)[c("relative", "details")] <- attributes(x)[c("relative", "details")]
  }
  part
}

# The rows of two comparisons do not share their subjects' values.
#' @export
rbind.gpp_comparison <- function(..., deparse.level = 1) {
  plain <- function(x) if (inherits(x, "gpp_comparison")) as.data.frame(x) else x
  do.call(rbind, c(lapply(list(...), plain), list(deparse.level = deparse.level)))
}

#' @export
as.data.frame.gpp_comparison <- function(x, ...) {
  attributes(x)[c("relative", "details")] <- NULL
  class(x) <- "data.frame"
  as.data.frame(x, ...)
}

#' @export
print.gpp_comparison <- function(x, ..., digits = 3) {
  most_printed <- 30
  shown_of_many <- 15
  table <- as.data.frame(x)
  is_cut <- nrow(table) > most_printed && !is.null(table[["p.value"]])
  if (is_cut) table <- table[order(table$p.value)[seq_len(shown_of_many)], ]
  print(table, ..., digits = digits)
  details <- attr(x, "details")
  say_lines(x, strwrap(c(
    if (is_cut) {
      sprintf(
        "Those are the %d least p-values of %s; as.data.frame() shows all.", shown_of_many,
        counted(nrow(x), "row")
      )
    },
    if (!is.null(details)) {
      sprintf(
        "From %s of %s.", counted(length(details$images$Y), "image"),
        counted(nlevels(details$images$subject), "subject")
      )
    },
    if (isTRUE(attr(x, "relative"))) "Estimates are relative to the pairs that show no effect.",
    character()
  )))
}
