# The slope and variance of a fit's estimating function, as sums over points and pairs.

# Beyond this much repulsion, pairs are too rare in the data to speak for A2.
most_pair_energy <- log(20)

# The nodes that integrate over those pairs: in a study, and at least in each pattern.
unseen_nodes <- c(study = 4e4, pattern = 2000)

#' The `slope` and `variance` of one pattern's estimating function, without any penalty
#' @param share Number: its part of the study.
#' @noRd
score_terms <- function(fit, share = 1) {
  spec <- fit$spec
  if (is_conditional(spec)) {
    return(conditional_terms(fit))
  }
  scene <- spec_scene(spec)
  data <- spec_rows(spec, scene)
  log_rho <- fit$dummy$log_rho %||% Inf
  log_odds <- linear_predictor(data$x, fit$theta) + data$offset - log_rho
  weight <- stats::plogis(-log_odds)
  terms <- list(slope = sparse_cross(data$x, weight))
  terms$variance <- if (is.null(fit$dummy)) {
    terms$slope
  } else {
    sparse_cross(data$x, weight^2) + fit$dummy$variance
  }
  if (is_poisson(spec$interaction) || length(data$used) == 0) {
    return(terms)
  }
  pairs <- cpp_pair_sums(scene, list(
    row = row_numbers(spec, data$used), design = data$x, log_odds = log_odds,
    psi = or_zero(fit_psi(fit)), most_energy = most_pair_energy,
    is_typed = !is.null(spec$setting$types)
  ), new_runner("Summing over pairs"))
  count <- max(ceiling(share * unseen_nodes[["study"]]), unseen_nodes[["pattern"]])
  unseen <- unseen_pairs(fit, scene, data$used, scale_rows(data$x, weight), log_rho, count)
  pairs <- pairs + unseen / 2
  terms$variance <- terms$variance + pairs + t(pairs)
  terms
}

#' The row of each data point among those `used`, from 0; or -1
#' @noRd
row_numbers <- function(spec, used) replace(rep(-1L, spec$X$n), used, seq_along(used) - 1L)

#' The part of A2 from pairs that repel too much to be seen
#'
#' By the Georgii-Nguyen-Zessin identity it is the sum over the points x_j of
#' f(x_j) times the integral of f(v, x without x_j) against
#' lambda(v, x without x_j) - lambda(v, x), over the v that x_j repels that much.
#' @param used,f The points in the sum, and their rows.
#' @noRd
unseen_pairs <- function(fit, scene, used, f, log_rho, count) {
  spec <- fit$spec
  nodes <- nodes_about(spec, used, count, fit_psi(fit))
  own <- used[nodes$owner]
  changes <- lapply(
    list(own, integer()), site_statistics, spec = spec, scene = scene, sites = nodes$sites
  )
  energy <- lapply(changes, function(change) {
    linear_predictor(change$statistic, fit_psi(fit)) + log(change$allowed)
  })
  some <- which(energy[[1]] - energy[[2]] > most_pair_energy)
  # A tabled covariate is known only at the point itself.
  without <- trend_rows(
    spec$trend, sites_at(nodes$sites, some), lapply(spec$trend$table, `[`, own[some]),
    sparse_rows(changes[[1]]$statistic, some)
  )
  lambda <- row_intensity(without, fit$theta)
  mass <- nodes$weight[some] * lambda * -expm1(energy[[2]] - energy[[1]])[some] *
    stats::plogis(log_rho - log(lambda))
  sparse_cross(sparse_rows(f, nodes$owner[some]), ifelse(lambda > 0, mass, 0), without$x)
}

#' About `count` nodes in the domain, in discs about the points `used`
#'
#' They follow a Kronecker sequence, evenly in the radius so that a small hard
#' core gets its share. In a hierarchy a node has the type of its point.
#' @noRd
nodes_about <- function(spec, used, count, psi = NULL) {
  k <- seq_len(count)
  even <- function(step) (k * step) %% 1
  W <- spec$X$window
  radius <- min(working_reach(spec$interaction), max(
    finite_reach(spec$interaction), 2 * sqrt(area(W) / spec$X$n)
  ))
  ranked <- length(type_ranks(spec$interaction, spec$setting)) > 0
  marks <- mark_nodes(spec$setting, 50)
  types <- if (ranked) 1 else type_count(spec$setting)
  drawn <- (if (types > 1) owners_by_pair(spec, used, count, psi)) %||% list(
    owner = ceiling((k - 0.5) / count * length(used)), weight = types * length(used) / count,
    mark = marks[1 + floor(length(marks) * even(0.5497004779))]
  )
  from <- sites_at(spec_sites(spec), used[drawn$owner])
  distance <- radius * even(0.8191725134)
  angle <- 2 * pi * even(0.6710436067)
  sites <- list(
    x = from$x + distance * cos(angle), y = from$y + distance * sin(angle),
    mark = if (ranked) from$mark else drawn$mark
  )
  if (spec$correction == "periodic") {
    sites$x <- W$xrange[1] + (sites$x - W$xrange[1]) %% diff(W$xrange)
    sites$y <- W$yrange[1] + (sites$y - W$yrange[1]) %% diff(W$yrange)
  }
  weight <- 2 * pi * distance * radius * drawn$weight
  inside <- window_covers(spec$domain, sites$x, sites$y)
  list(sites = sites_at(sites, inside), owner = drawn$owner[inside], weight = weight[inside])
}

#' Each node's `owner` among the points `used`, its `mark`, and the `weight` of that choice
#'
#' Most go to the pairs of types that repel strongly, as their points may be few. But none go to
#' such a pair if a type has more strengths than points. Its intensity is then wild away from its
#' points, and that the pair was not seen says nothing of repulsion.
#' @return `NULL` if no pair repels so.
#' @noRd
owners_by_pair <- function(spec, used, count, psi) {
  aimed_share <- 0.75
  types <- spec$setting$types
  type <- as.integer(spec$X$marks)[used]
  points <- tabulate(type, length(types))
  pairs <- coef_pairs(spec$interaction)
  flagged <- function(flags) {
    ends <- cbind(match(pairs$from, types), match(pairs$to, types))
    ends <- ends[which(flags & !is.na(ends[, 1])), , drop = FALSE]
    replace(diag(0, length(types)), rbind(ends, ends[, 2:1]), 1)
  }
  repels <- flagged(psi < -most_pair_energy)
  if (!any(repels == 1)) {
    return(NULL)
  }
  is_rare <- points <= rowSums(flagged(is.finite(psi)))
  # A row for the owner's type, and a column for the node's.
  plain <- points * !(repels & outer(is_rare, is_rare, `|`))
  aimed <- repels * sqrt(plain)
  shares <- function(m) m / max(sum(m), 1)
  chance <- (1 - aimed_share) * shares(plain) + aimed_share * shares(aimed)
  if (all(chance == 0)) {
    return(list(owner = rep(1, count), mark = numeric(count), weight = 0))
  }
  edges <- c(0, cumsum(chance)) / sum(chance)
  place <- (seq_len(count) - 0.5) / count
  pair <- findInterval(place, edges)
  own <- row(plain)[pair]
  within <- (place - edges[pair]) / diff(edges)[pair]
  list(
    owner = order(type)[cumsum(c(0, points))[own] + 1 + floor(points[own] * within)],
    mark = col(plain)[pair] - 1, weight = points[own] / (count * diff(edges)[pair])
  )
}
