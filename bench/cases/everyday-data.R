# Handling patterns, images and tables of patterns.

#' @param work Function of the pattern, an image of its window and a hyperframe of its parts.
handling_case <- function(name, work) {
  everyday_case(name, function() uniform_points(1e5), function(input, peer) {
    X <- as_pattern(input)
    marks(X) <- factor(seq_len(X$n) %% 4)
    Z <- as.im(function(x, y) x + y, Window(X), dimyx = 512)
    H <- hyperframe(Y = unname(split(X, factor(seq_len(X$n) %% 100))), dose = 1:100)
    timed(function() work(X, Z, H))
  })
}

list(
  handling_case("rotate", function(X, Z, H) rotate(X, 1)),
  handling_case("affine-image", function(X, Z, H) affine(Z, matrix(c(1, 0, 0.6, 1), 2))),
  handling_case("rjitter", function(X, Z, H) rjitter(X, 0.05)),
  handling_case("rlabel", function(X, Z, H) rlabel(X)),
  handling_case("rshift", function(X, Z, H) rshift(X)),
  handling_case("unique", function(X, Z, H) unique(X[c(seq_len(X$n), 1:1000)])),
  handling_case("subset", function(X, Z, H) subset(X, marks == "1")),
  handling_case("split-quadrats", function(X, Z, H) split(X, quadrats(X, 10))),
  handling_case("count-classes", function(X, Z, H) quadratcount(X, tess = tess(image = cut(Z, 5)))),
  handling_case("eval-im", function(X, Z, H) eval.im(pmax(Z, 1))),
  handling_case("logistic-scheme", function(X, Z, H) quadscheme.logi(X)),
  handling_case("cut-image", function(X, Z, H) cut(Z, 5)),
  handling_case("coords", function(X, Z, H) for (k in 1:100) coords(X)),
  handling_case("mark", function(X, Z, H) for (k in 1:100) X %mark% X$x),
  handling_case("duplicated", function(X, Z, H) duplicated(X)),
  handling_case("centroid", function(X, Z, H) centroid.owin(as.owin(Z))),
  handling_case("bw-scott", function(X, Z, H) bw.scott(X)),
  handling_case("solapply", function(X, Z, H) solapply(H$Y, unmark)),
  handling_case("hyperframe", function(X, Z, H) with(subset(H, dose > 10), npoints(Y)))
)
