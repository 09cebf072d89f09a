# Whales as in example 4.2 of Moller and Waagepetersen (2007), in kilometres. A survey has a
# `window` of strips 4 wide, and the chance that a whale is `seen`.

whale_surveys <- list(
  # About 230 whales, in a third of the frame.
  parallel = function() {
    list(
      window = do.call(union.owin, lapply(0:7, function(k) owin(c(0, 200), 12 * k + c(-2, 2)))),
      seen = function(x, y) exp(-(y - 12 * round(y / 12))^2 / 2)
    )
  },
  # The paper's scale: about 60 whales, in 6% of a frame of 263 by 116.
  zigzag = function() {
    turns <- complex(real = seq(1.6, 261.4, length.out = 4), imaginary = c(1.2, 114.8))
    from <- turns[-4]
    to <- turns[-1]
    strips <- Map(function(a, b) {
      corners <- c(a, b, b, a) + c(-2i, -2i, 2i, 2i) * (b - a) / Mod(b - a)
      owin(poly = list(x = Re(corners), y = Im(corners)))
    }, from, to)
    distance <- distfun(psp(Re(from), Im(from), Re(to), Im(to), owin(c(0, 263), c(0, 116))))
    list(window = do.call(union.owin, strips), seen = function(x, y) exp(-distance(x, y)^2 / 2))
  }
)

draw_whales <- function(survey) {
  rshot_noise(0.025, 0.6, function(x, y) 2.4 * survey$seen(x, y), 2.4, survey$window)
}
