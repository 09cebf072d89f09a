# Maximum likelihood beside release 0.1.0, and its growth with the number of points. The two sides
# take turns, each in a fresh process on two threads. RELEASE_LIB may name a library that holds the
# release; otherwise it is built from this repository's history.
release_commit <- "9fbaa54"
rounds <- 5

release_library <- function(folder = Sys.getenv("RELEASE_LIB", "build/bench/release")) {
  if (!dir.exists(file.path(folder, "gibbspp"))) {
    sources <- tempfile(fileext = ".tar.gz")
    system2("git", c("archive", "--prefix=gibbspp/", "-o", sources, release_commit))
    dir.create(folder, recursive = TRUE, showWarnings = FALSE)
    utils::install.packages(sources, folder, repos = NULL, type = "source", quiet = TRUE)
  }
  folder
}

# A case is a function of its input that returns the fit to be timed, as a function.
gordon_case <- function(input) {
  gordon <- load_example("gordon")
  to_edge <- distfun(Window(gordon), invert = TRUE)
  data <- list(near_edge = function(x, y) to_edge(x, y) <= 3)
  rings <- Hybrid(Hardcore(0.85), Geyer(1.4, 2), Triplets(1.4))
  function() {
    ppm(gordon ~ polynom(x, y, 3) + near_edge, rings,
      data = data, correction = "none", method = "mle"
    )
  }
}

hybrid_case <- function(input) {
  X <- ppp(input$x, input$y, window = square(input$side), check = FALSE)
  function() ppm(X, ~1, Hybrid(Strauss(0.03), Geyer(0.06, 2)), method = "mle")
}

hybrid_points <- function(n) {
  par <- list(beta = 75, coef = log(c(0.4, 1.3)))
  equilibrium_points(list(cif = Hybrid(Strauss(0.03), Geyer(0.06, 2)), par = par), n)[1:3]
}

measure <- function(case, input, seed, folder = NULL) {
  environment(case) <- globalenv()
  callr::r(libpath = c(folder, .libPaths()), args = list(case, input, seed, resident_mb), {
    function(case, input, seed, resident_mb) {
      library(gibbspp)
      options(gibbspp.threads = 2, cli.progress_show_after = Inf)
      work <- case(input)
      set.seed(seed)
      seconds <- system.time(fit <- work())[["elapsed"]]
      error <- sqrt(max(diag(fit$monte_carlo) / diag(fit$covariance)))
      c(seconds = seconds, error = error, peak_mb = resident_mb("VmHWM"))
    }
  })
}

summarise <- function(name, case, input, release = NULL, count = rounds) {
  runs <- sapply(seq_len(count), function(seed) {
    old <- if (is.null(release)) NA else measure(case, input, seed, release)[["seconds"]]
    c(measure(case, input, seed), release = old)
  })
  ratios <- runs["release", ] / runs["seconds", ]
  data.frame(
    case = name, release = median(runs["release", ]), seconds = median(runs["seconds", ]),
    ratio = median(ratios), least = min(ratios), most = max(ratios), error = max(runs["error", ]),
    peak_mb = max(runs["peak_mb", ])
  )
}

release <- release_library()
report(rbind(
  summarise("Gordon Square, model 3", gordon_case, NULL, release),
  summarise("Strauss and Geyer, 10,000", hybrid_case, hybrid_points(1e4), release),
  summarise("100,000", hybrid_case, hybrid_points(1e5), count = 3),
  summarise("1,000,000", hybrid_case, hybrid_points(1e6), count = 1)
), "likelihood-speed")
