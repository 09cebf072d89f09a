#' @keywords internal
#' @useDynLib gibbspp, .registration = TRUE
#' @importFrom Rcpp sourceCpp
#' @importFrom rlang %||%
#' @importFrom splines bs ns
#' @importFrom stats BIC nobs
"_PACKAGE"

# Stamped on every object that users may store; see docs/architecture.md.
format_version <- 2L

#' Options: threads, clusters and limits
#'
#' Set these with [options()].
#'
#' | Option | Default | Meaning |
#' |---|---|---|
#' | `gibbspp.threads` | 2 | Threads for compiled work |
#' | `gibbspp.max_points` | 5e7 | Points simulated in one call |
#' | `gibbspp.max_pixels` | 1e8 | Pixels in an image or grid |
#' | `gibbspp.max_nodes` | 4e7 | Rows of a quadrature scheme |
#' | `gibbspp.max_bytes` | 4e9 | Bytes for the matrices of a fit, or for one dense design |
#' | `gibbspp.max_matrix` | 4e8 | Entries of a distance matrix |
#' | `gibbspp.max_sweeps` | 20000 | Sweeps of a chain that has not settled |
#' | `gibbspp.max_history` | 2e7 | Points that an exact draw may keep |
#' | `gibbspp.max_lifetimes` | 5000 | How far back an exact draw may start |
#'
#' A request beyond a limit is refused before the memory is taken. An exact draw
#' keeps about 60 bytes for each point of its history, on each thread.
#'
#' Results do not depend on the number of threads. Long work shows a progress
#' bar and stops on Ctrl-C.
#'
#' @section Many machines:
#' Replicated work runs on whatever plan is set with the package future:
#' simulations, envelopes, profiles, bootstraps, Monte Carlo tests, posterior chains,
#' folds of cross-validation and the patterns of [mppm()]. The result is the same as without a plan.
#' Each worker needs gibbspp installed, and uses no more threads than `future::availableCores()`
#' gives it. Your own functions travel with the variables and functions that they name.
#' If one task fails, or you interrupt, the others are cancelled.
#'
#' ```r
#' future::plan("multisession", workers = 4) # this machine
#' future::plan("cluster", workers = c("node1", "node2")) # over SSH
#' future::plan(future.batchtools::batchtools_slurm) # a Slurm queue
#' ```
#'
#' Starting a worker takes about a second, so a plan pays only for longer work.
#'
#' @examples
#' old <- options(gibbspp.threads = 1)
#' rStrauss(100, 0.5, 0.05, nsim = 2)
#' options(old)
#' @name gibbspp_options
NULL
