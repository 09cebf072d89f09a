# Cluster processes with long tails, and their fits, at 100,000 points.
draw_case <- function(name, draw) {
  everyday_case(name, list, function(input, peer) timed(draw))
}

clustered_points <- function() {
  parent <- rep(seq_len(1e4), each = 10)
  scatter <- function() (stats::runif(1e4)[parent] + stats::rnorm(1e5, sd = 0.001)) %% 1
  list(x = scatter(), y = scatter(), side = 1)
}

fit_case <- function(name, fit) {
  everyday_case(name, clustered_points, function(input, peer) {
    X <- as_pattern(input)
    timed(function() fit(X, list(rmax = 0.01)))
  })
}

list(
  draw_case("rCauchy", function() rCauchy(1e4, 0.001, 10)),
  draw_case("rVarGamma", function() rVarGamma(1e4, 0.001, 10, nu = 0.5)),
  draw_case("runifdisc", function() runifdisc(1e5)),
  fit_case("kppm-cauchy", function(X, range) kppm(X, ~1, "Cauchy", statargs = range)),
  fit_case("kppm-vargamma", function(X, range) kppm(X, ~1, "VarGamma", statargs = range)),
  fit_case("kppm-palm-aic", function(X, range) AIC(kppm(X, ~1, method = "palm", rmax = 0.005))),
  fit_case("clusterfit", function(X, range) clusterfit(X, "Thomas", statargs = range))
)
