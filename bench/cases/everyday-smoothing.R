# Intensities, kernel smoothing, ROC curves and residual measures, at 100,000 points.

#' @param work Function of what `prepare` makes of the pattern: the call to time.
smoothing_case <- function(name, work, prepare = identity) {
  everyday_case(name, function() uniform_points(1e5), function(input, peer) {
    set.seed(1)
    prepared <- prepare(as_pattern(input))
    timed(function() work(prepared))
  })
}

with_types <- function(X) `marks<-`(X, value = factor(seq_len(X$n) %% 97 / 97 < X$x / max(X$x)))
with_sizes <- function(X) `marks<-`(X, value = sin(X$x) + rnorm(X$n))
sloped_fit <- function(X) ppm(X, ~x)
sloped_residuals <- function(X) residuals(sloped_fit(X))
side <- function(X) diff(X$window$xrange)
quarter <- function(X) disc(side(X) / 4, rep(side(X) / 2, 2))

list(
  smoothing_case("intensity-types", function(X) for (k in 1:100) intensity(X), with_types),
  smoothing_case("intensity-strauss", intensity, function(X) {
    ppm(X[nndist(X) > side(X) / 1000], ~x, Strauss(side(X) / 500))
  }),
  smoothing_case("density-se", function(X) density.ppp(X, side(X) / 20, se = TRUE)),
  smoothing_case("density-quartic", function(X) density.ppp(X, side(X) / 20, kernel = "quartic")),
  smoothing_case("smooth-marks", function(X) Smooth(X, side(X) / 20), with_sizes),
  smoothing_case("smooth-marks-cv", function(X) bw.smoothppp(X, nh = 4, warn = FALSE), with_sizes),
  smoothing_case("relrisk", function(X) relrisk(X, side(X) / 20), with_types),
  smoothing_case("relrisk-cv", function(X) bw.relrisk(X, nh = 4, warn = FALSE), with_types),
  smoothing_case("relrisk-fit", relrisk, function(X) ppm(with_types(X), ~ marks * x)),
  smoothing_case("bw-cvl", function(X) bw.CvL(X, sigma = side(X) * 1:3 / 1000, warn = FALSE)),
  smoothing_case("auc-covariate", function(X) auc(X, "x")),
  smoothing_case("roc-fit", roc, sloped_fit),
  smoothing_case("smooth-image", function(both) Smooth(both$Z, both$sigma), function(X) {
    list(Z = density(X, dimyx = 512), sigma = side(X) / 20)
  }),
  smoothing_case("integral-image", function(both) integral(both$Z, both$B), function(X) {
    list(Z = density(X, dimyx = 512), B = quarter(X))
  }),
  smoothing_case("measure-part", function(both) integral((2 * both$R)[both$B]), function(X) {
    list(R = sloped_residuals(X), B = quarter(X))
  })
)
