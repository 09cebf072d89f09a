#' Fit a Poisson or Gibbs point process model
#'
#' Fits the model whose conditional intensity at \eqn{u}, given the points
#' \eqn{x}, is
#' \deqn{\lambda(u, x) = \exp\{\phi \cdot B(u) + \psi \cdot T(u, x)\},}
#' where the trend formula gives \eqn{B} and the interaction gives \eqn{T}. By
#' default it maximises the log pseudolikelihood
#' \deqn{\sum_i \log \lambda(x_i, x) - \int \lambda(u, x) \, du,}
#' which for a Poisson model is the log likelihood.
#'
#' @section Trends:
#' The formula may use `x`, `y` and `marks`; images, functions of `(x, y)`,
#' windows and tessellations; and [polynom()], [harmonic()], `offset()`,
#' factors, `poly()`, `bs()` and `ns()`. With `use.gam = TRUE` it may use
#' mgcv's `s()`, `te()`, `ti()` and `t2()`, whose smoothness is chosen by REML.
#' A window or flag given as `by` is a factor, with a centred smooth for each side;
#' `by = as.numeric(W)` gives one smooth, inside `W`. A `.` stands for every covariate in `data`.
#'
#' Where a covariate is `NA`, both the points and the area are left out, with a
#' warning. But an `NA` pixel whose centre is outside the window takes the value of a neighbour, so
#' that an image reaches the boundary; that warns if it is more than a fringe.
#' A level of a factor that occurs nowhere in the window is dropped. The
#' fit keeps a copy of each object that the formula names.
#'
#' Images of any size, windows, tessellations and [gis] polygons are followed
#' exactly. A function's jumps and peaks are traced from its values, so a thin
#' feature is found wherever data points lie in it. One that holds no point can be
#' missed: give it as a window or an image. What cannot be traced draws a warning.
#'
#' @section Integration:
#' The integral is refined until its estimated error moves no coefficient by
#' more than `tol` standard errors: see [integration_error()]. The result is
#' deterministic, and R's random numbers are left alone.
#'
#' With `nd` or a [quadscheme()], the classical Berman-Turner device is used on
#' exactly that scheme. Its estimates can be many standard errors off.
#'
#' @section Edge corrections:
#' * `"border"` sums and integrates only at least `rbord` from the boundary.
#' * `"none"` treats the process as living in the window alone.
#' * `"periodic"` wraps a rectangle into a torus.
#' * `"translate"` and `"isotropic"` weigh each pair as the estimators of
#'   \eqn{K} do, by at most 100. They apply to pairwise interactions. The
#'   isotropic circle is centred on the location, not on its neighbour.
#' * `"ripley"` is Ripley's hybrid of the border and isotropic methods, for the
#'   stationary Strauss model.
#' * `"missing"`, for `method = "mle"` or `"ho"`, treats the points within twice
#'   the reach outside the window as missing data.
#'
#' @section Methods:
#' * `"mpl"`: maximum pseudolikelihood. `"mle"`, `"ho"` and `"tf"` start from it.
#' * `"logi"`: logistic regression against stratified random dummy points, about
#'   four for each data point and at least 4,096, or one in each cell of the `nd`
#'   grid. Each serves for every type, and is counted for each. Nothing is
#'   integrated, so `maxlogpl` has their noise; `logLik()` does the integral.
#' * `"conditional"`: the pseudolikelihood of the types alone; see below.
#' * `"mle"`: Monte Carlo maximum likelihood; see below.
#' * `"ho"`: Huang and Ogata's estimate, one whole Newton step towards that.
#' * `"tf"`: Takacs-Fiksel. It solves
#'   \eqn{\sum_i f(x_i, x \setminus x_i) = \int f(u, x) \lambda(u, x) du} for
#'   the `test_functions` \eqn{f}, by weighted least squares if they outnumber
#'   the coefficients. By default they are \eqn{B} and \eqn{T}, which give the
#'   pseudolikelihood estimate back.
#'
#' An irregular parameter given as a [search_range()] is estimated too.
#'
#' @section Maximum likelihood:
#' `method = "mle"` solves \eqn{E_\theta S = S(x)} for the sufficient statistic
#' \eqn{S}. So its simulations match the data's count and pairs on average, which those
#' of a pseudolikelihood fit need not where points attract. The border correction
#' conditions on the points in the border, and matches only those inside it. The estimate
#' keeps to the valid range, whatever `emend` says.
#'
#' Two Markov chains start from the data. Each Newton step stays within the hull of their
#' draws, and importance sampling gives the maximum. The chains run until the Monte Carlo
#' error of each coefficient, which the fit prints, is below 0.09 standard errors. The
#' standard errors are then right to about 5%. A large pattern is measured patch by patch,
#' with its innovations as control variates, so the cost is linear.
#'
#' If the chains jump from less clustering than the data have to far more, or do not settle
#' within `options(gibbspp.max_sweeps)`, the model is near a phase transition. That is an
#' error; it is a warning if an estimate was found beside it. A phase that no chain visits
#' goes unseen.
#'
#' @section The types, given the locations:
#' `method = "conditional"` maximises, and gives as `maxlogpl`,
#' \deqn{\sum_i \log \frac{\lambda((u_i, m_i), x \setminus x_i)}{\sum_k \lambda((u_i, k), x
#' \setminus x_i)},}
#' a multinomial logit for the type \eqn{m_i} of each point. A factor that all the
#' types share cancels, such as gaps in a tissue or the density of a population,
#' and nothing is integrated.
#'
#' So only contrasts are identified, and only they are reported. The trend's are
#' against the first type, or the last where a term has a column for every type. A
#' term without `marks` drops out. A [MultiStrauss()] with one radius is known up to
#' a constant, so its coefficients are differences from the first pair that is not
#' rare; [interaction_table()] takes them from the average pair. The printed fit says
#' what cancelled. A lasso settles that constant itself, by making most pairs zero.
#'
#' `predict()` gives the chance of each type, and `simulate()` new types at the same
#' locations. There is no intensity, so there are no residual diagnostics.
#'
#' @section Estimates on the boundary:
#' A coefficient is `-Inf` when the data have none of what it counts: a Strauss
#' distance below the smallest distance gives \eqn{\gamma = 0}. So is that of a
#' type or level without points. The reference is then the first level that has
#' some, and the other estimates are as if the empty level were not there; its
#' further terms, such as a slope, are `NA`. A coefficient is also `NA`, with a
#' warning, when it cannot be told from the others.
#'
#' The pseudolikelihood of a type with very few points may rise without bound. The
#' strengths of its pairs are then `NA`, with a warning, and count as no interaction.
#' If it only levels off, as the logistic and conditional forms do, `coef()` has the
#' large values at which the steps ended, and a warning names them. They mean nothing,
#' nor does `AIC()` after `method = "logi"`; [interaction_table()] has `NA` for them.
#'
#' @param Q A formula `X ~ trend`, a point pattern, a [quadscheme()] or a [quadscheme.logi()].
#' @param trend One-sided formula for the log trend. After a formula in `Q`,
#'   the second argument is the interaction.
#' @param interaction An interaction such as [Strauss()] or [Hybrid()]. One that needs no argument,
#'   such as `Hardcore`, needs no brackets.
#' @param ... Must be empty.
#' @param data,covariates Two names for one thing: a named list of covariates; a
#'   [gis] raster or layer of polygons; or a data frame with a row for each point
#'   of a quadrature scheme. Names not found there are sought in the formula's
#'   environment.
#' @param covfunargs Named list of further arguments for covariate functions.
#' @param correction String: the edge correction.
#' @param rbord Number: the width of the border. By default the [reach()].
#' @param subset Fit only within this part of the window, given the points outside: a window, a
#'   logical image, or a condition on the coordinates and covariates such as `x < 50 & elev > 130`.
#'   The edge of a condition is traced as those of a trend are. Where it is `NA`, it does not hold.
#' @param nd One or two whole numbers: the grid of dummy points.
#' @param tol Positive number: the integration error allowed.
#' @param use.gam Flag: allow smooth terms.
#' @param emend Flag: keep the coefficients in the valid range; see [emend()].
#' @param mark_range Two numbers: the range of numeric marks, on which they are
#'   uniform under the reference process. By default, that of the data.
#' @param method String: the estimator.
#' @param nsim Whole number, for `"mle"` and `"ho"`: ask for the precision of this many
#'   independent draws, a Monte Carlo error of `1 / sqrt(nsim)` standard errors, if that
#'   is below the default. Huang and Ogata's step, and each node of the path in `logLik()`,
#'   make do with that many draws, by default 1000.
#' @param nrmh Whole number: the fewest steps between draws; by default, five for each point.
#'   The gap is widened if the draws prove to be far from independent.
#' @param test_functions For `"tf"`, a list. An entry is a one-sided formula, an
#'   interaction, or a function of two patterns `(u, X)` that gives a value or a
#'   row of values for each point of `u`.
#' @param penalty `"lasso"`, `"ridge"` or `"group"`: see [ppm_penalties].
#' @param penalise `"interaction"`, `"trend"` or `"both"`: what the penalty acts on.
#'   By default the interaction, if it has coefficients.
#' @param lambda Positive numbers: the strengths of the penalty to choose from. By
#'   default, a path from all shrunk to hardly any.
#' @param eps One or two positive numbers: in place of `nd`, the greatest spacing of the dummy
#'   points. As in spatstat, the grid has at least 32 a side.
#' @param clipwin Window: drop the data outside it before fitting, and correct for its edge.
#' @param project Flag: another name for `emend`.
#' @param forcefit,gcontrol A flag, and a list as from [stats::glm.control()]. They have no effect:
#'   every model is fitted in the same way, and to convergence.
#' @return A fitted model: see [ppm_methods], [predict.gpp_ppm()] and [rmh()].
#'   Its entry `maxlogpl` is the log pseudolikelihood at the estimate; [ppm_fields] has the others.
#' @references Baddeley, A. and Turner, R. (2000) Practical maximum
#'   pseudolikelihood for spatial point patterns. *Australian and New Zealand
#'   Journal of Statistics* 42, 283-322.
#'
#'   Moller, J. and Waagepetersen, R. P. (2007) Modern statistics for spatial
#'   point processes. *Scandinavian Journal of Statistics* 34, 643-684.
#'
#'   Baddeley, A., Coeurjolly, J.-F., Rubak, E. and Waagepetersen, R. (2014)
#'   Logistic regression for spatial Gibbs point processes. *Biometrika* 101,
#'   377-392.
#'
#'   Jensen, I. T., Coeurjolly, J.-F. and Waagepetersen, R. (2025) Semi-parametric
#'   Markov models for multi-type point patterns. arXiv:2510.11226.
#' @examples
#' ppm(swedishpines ~ 1, Strauss(7))
#' ppm(redwood, ~ polynom(x, y, 2), Hybrid(Hardcore(), Geyer(0.05, 2)))
#' ppm(swedishpines ~ west, data = list(west = function(x, y) x < 40))
#' ppm(swedishpines ~ 1, Strauss(7), method = "mle")
#' @export
ppm <- function(Q, trend = ~1, interaction = Poisson(), ..., data = NULL,
                covariates = NULL, covfunargs = list(), correction = "border",
                rbord = NULL, subset = NULL, nd = NULL, tol = 0.05,
                use.gam = FALSE, emend = FALSE, mark_range = NULL,
                method = "mpl", nsim = NULL, nrmh = NULL, test_functions = NULL,
                penalty = NULL, penalise = NULL, lambda = NULL, eps = NULL, clipwin = NULL,
                project = NULL, forcefit = FALSE, gcontrol = list()) {
  fit_model(read_ppm_call(environment()))
}

#' The arguments as `ppm()` takes, reads and checks them, without the fit
#' @noRd
ppm_args <- `body<-`(ppm, value = quote(read_ppm_call(environment())))

#' @param frame Environment: that of a call with the arguments of `ppm()`.
#' @noRd
read_ppm_call <- function(frame) {
  eval(quote(check_no_dots(...)), frame)
  is_given <- function(name) !eval(call("missing", as.name(name)), frame)
  names <- setdiff(names(formals(ppm)), c("Q", "...", "trend", "data", "covariates", "subset"))
  args <- lapply(stats::setNames(nm = names), get, frame)
  subset <- if (is_given("subset")) read_subset(eval(quote(rlang::enquo0(subset)), frame))
  args["subset"] <- list(subset)
  if (!is.null(frame$data) && !is.null(frame$covariates)) {
    fail("Give {.arg data} or {.arg covariates}, not both.")
  }
  args <- c(args, list(
    Q = get("Q", frame), label = data_label(substitute(Q, frame)), formula = frame$trend,
    data = frame$data %||% frame$covariates
  ))
  if (inherits(args$Q, "formula")) {
    if (is_given("trend") && (inherits(args$formula, "formula") || is_given("interaction"))) {
      fail("The trend is given twice: in {.arg Q} and in {.arg trend}.")
    }
    if (is_given("trend")) args$interaction <- args$formula
    args <- with_formula(args, args$Q)
  }
  if (is_logistic_quad(args$Q) && !is_given("method")) args$method <- "logi"
  check_ppm_args(args)
}

data_label <- function(expression) {
  short <- is.name(expression) ||
    (is.call(expression) && utils::object.size(expression) < 2000)
  if (short) deparse1(expression) else "X"
}

#' Take the data and the trend from `X ~ trend`
#' @noRd
with_formula <- function(args, formula) {
  if (length(formula) != 3) {
    fail("The formula needs a point pattern on its left, as in {.code X ~ 1}.")
  }
  name <- formula[[2]]
  listed <- is.list(args$data) && !is.data.frame(args$data)
  args$Q <- eval(name, if (listed) args$data, environment(formula))
  args$label <- data_label(name)
  if (listed && is.name(name)) args$data[[as.character(name)]] <- NULL
  args$formula <- formula[-2]
  args
}

check_ppm_args <- function(args) {
  args$Q <- if (inherits(args$Q, "quad")) {
    check_quad(args$Q, "Q")
  } else {
    check_pattern(args$Q, "Q")
  }
  if (!inherits(args$formula, "formula") || length(args$formula) != 2) {
    fail_argument(args$formula, "trend", "a formula with no left side")
  }
  args <- with_synonyms_read(args)
  args$formula <- with_dot_expanded(args$formula, dot_covariates(args$data))
  args$interaction <- check_interaction(args$interaction, "interaction")
  args$data <- check_covariates(args$data, used = all.vars(args$formula))
  args$correction <- check_correction_name(args$correction)
  args <- with_plain_lengths(args)
  if (!is.null(args$rbord)) check_number(args$rbord, min = 0, arg = "rbord")
  if (!is.null(args$nd) && inherits(args$Q, "quad")) {
    fail("Give {.arg nd} or a quadrature scheme, not both.")
  }
  check_positive(args$tol, "tol")
  if (!is.null(args$subset)) {
    args["subset"] <- list(subset_window(args$subset, data_points(args$Q), args))
  }
  check_flag(args$emend, "emend")
  if (!check_flag(args$use.gam, "use.gam") &&
    length(smooth_labels(args$formula)) > 0) {
    fail("Smooth terms need {.code use.gam = TRUE}.")
  }
  check_penalty_args(check_method_args(args))
}

#' The arguments, with lengths that have units converted to the unit of the pattern
#'
#' What was `measured` is kept, for when `update()` brings a pattern in another unit.
#' @noRd
with_plain_lengths <- function(args) {
  W <- data_points(args$Q)$window
  plain <- list(
    interaction = interaction_in_unit(args$interaction, W),
    rbord = plain_length(args$rbord, W, "rbord")
  )
  for (name in names(plain)) {
    if (!identical(plain[[name]], args[[name]])) {
      args$measured[[name]] <- list(given = args[[name]], plain = plain[[name]])
      args[[name]] <- plain[[name]]
    }
  }
  args
}

#' The arguments, with the units that `with_plain_lengths()` took from those that still stand
#' @noRd
with_measured_lengths <- function(args) {
  for (name in names(args[["measured"]])) {
    own <- args$measured[[name]]
    if (identical(args[[name]], own$plain)) args[[name]] <- own$given
  }
  args$measured <- NULL
  args
}

args_spec <- function(args) {
  if (inherits(args$Q, "quad")) {
    return(new_spec(args$Q$data, args, args$Q))
  }
  quad <- if (!is.null(args$nd) && args$method != "logi") quadscheme(args$Q, nd = args$nd)
  new_spec(args$Q, args, quad)
}

#' The study of some specifications, with a trend that suits the estimator
#' @noRd
args_study <- function(specs, args) {
  is_penalised <- penalised_parts(args, specs[[1]]$interaction)$trend
  settled_study(specs, list(
    penalty = if (is_penalised) args$penalty, is_relative = args$method == "conditional"
  ))
}

#' The study for a list of each pattern's arguments, at the greatest reach that they search
#' @param each List; its names, if any, are for errors.
#' @noRd
widest_study <- function(each) {
  specs <- run_tasks(seq_along(each), label = "Reading the patterns", here = TRUE, function(k) {
    spec <- in_pattern(names(each)[k], widest_spec(each[[k]]))
    spec$pattern_name <- names(each)[k]
    spec
  })
  args_study(specs, each[[1]])
}

widest_spec <- function(args) {
  cores <- vapply(Filter(is_core, open_parameters(args$interaction)), `[[`, 0, "upper")
  args$interaction <- at_widest(args$interaction)
  spec <- args_spec(args)
  if (is.null(args$rbord) && spec$rbord > 0 && any(cores > spec$rbord)) {
    spec <- with_domain(spec, max(cores), args$subset)
  }
  spec
}

#' The value of an expression, whose errors say which pattern they are from
#' @param name String, or `NULL` for the only one.
#' @noRd
in_pattern <- function(name, expression) {
  if (is.null(name)) {
    return(expression)
  }
  tryCatch(expression, gpp_error = function(e) {
    e$body <- c(e$body, i = sprintf("That is in pattern %s.", name))
    stop(e)
  })
}

fit_model <- function(args) new_ppm(estimate_model(widest_study(list(args)), args), args)
