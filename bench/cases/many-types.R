# Simulated data shaped like a forest census and like a study of tissue images.

# About 38,000 trees of 63 clustered species in 400 by 640 m; the commonest `types` are kept.
forest_input <- function(types) {
  share <- seq_len(63)^-1.15 * exp(-seq_len(63) / 12)
  species <- lapply(38000 * share[seq_len(types)] / sum(share), function(n) {
    rThomas(max(n / 12, 2) / 256000, 5, min(12, n / 2 + 1), owin(c(0, 400), c(0, 640)))
  })
  as.data.frame(do.call(superimpose, stats::setNames(species, sprintf("s%02d", seq_len(types)))))
}

forest_case <- function(name, types, work, ...) {
  bench_case(name, function() list(trees = forest_input(types), work = work), peer = FALSE, ...,
    measure = function(input, peer) {
      trees <- input$trees
      X <- ppp(trees$x, trees$y, c(0, 400), c(0, 640), marks = trees$marks)
      timed(function() suppressWarnings(input$work(X)))
    }
  )
}

# The radii are a matrix, so that the first release can run these too.
strauss_forest <- function(X) {
  types <- nlevels(marks(X))
  vcov(ppm(X ~ marks, MultiStrauss(matrix(5, types, types))))
}

lasso_forest <- function(X) {
  ppm(X ~ marks, Hybrid(MultiGeyer(2.5, 2), MultiGeyer(5, 2)), penalty = "lasso")
}

# 2,100 cells of 16 types, with 11 neighbours each. A cell mostly takes the type of its district.
image_input <- function() {
  share <- 0.62^seq_len(16)
  cells <- runifpoint(2100, square(490))
  districts <- runifpoint(150, square(490))
  type <- sample(16, 150, TRUE, share)[nncross(cells, districts, what = "which")]
  type <- ifelse(stats::runif(2100) < 0.65, type, sample(16, 2100, TRUE, share))
  data.frame(x = cells$x, y = cells$y, marks = factor(type, 1:16))
}

images_case <- function(method, count, ...) {
  input <- function() list(images = replicate(count, image_input(), FALSE), method = method)
  bench_case(sprintf("types-images-%s-%d", method, count), input, peer = FALSE, ...,
    measure = function(input, peer) {
      Y <- lapply(input$images, function(cells) {
        ppp(cells$x, cells$y, c(0, 490), c(0, 490), marks = cells$marks)
      })
      timed(function() {
        suppressWarnings(vcov(mppm(Y ~ id * marks, Y, MultiStrauss(20), method = input$method)))
      })
    }
  )
}

# From a table of cells to the comparison of three groups of four subjects, with ten images each.
cohort_case <- function() {
  input <- function() {
    images <- replicate(120, image_input(), FALSE)
    cells <- cbind(do.call(rbind, images), image = rep(1:120, vapply(images, nrow, 0)))
    cbind(cells, case = cells$image %% 12, stage = factor(cells$image %% 3))
  }
  bench_case("types-cohort-120", input, peer = FALSE, max_mb = 2000, function(cells, peer) {
    timed(function() {
      study <- as_study(cells, marks = "marks", window = "tissue")
      compare_interactions(study, ~stage, MultiStrauss(20), subject = "case")
    })
  })
}

list(
  cohort_case(),
  forest_case("types-forest-10", 10, strauss_forest),
  forest_case("types-forest-20", 20, strauss_forest, max_mb = 600),
  forest_case("types-forest-63-lasso", 63, lasso_forest, max_mb = 2000, is_long = TRUE),
  images_case("conditional", 12),
  images_case("conditional", 120, tenth = "types-images-conditional-12", max_mb = 1000),
  images_case("mpl", 12), images_case("mpl", 120, tenth = "types-images-mpl-12", max_mb = 2000)
)
