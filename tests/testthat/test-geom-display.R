test_that("objects print what they are", {
  X <- ppp(c(1, 1, 3), c(2, 2, 3), holed_square(), marks = c("a", "b", "a"))
  expect_snapshot({
    swedishpines
    summary(X)
    split(X)
    erosion(square(), 1)
    shift(disc(mask = TRUE, unitname = "m"), c(5e5, 6e6))
    summary(im(matrix(1:6, 2)))
    summary(as.psp(square()))
    dirichlet(X)
    distfun(cells)
  })
})

test_that("plots are true to scale and leave their coordinates set", {
  withr::local_pdf(NULL, width = 9, height = 6)
  par(mfrow = c(2, 2))
  L <- as.psp(disc())
  objects <- list(
    swedishpines, ppp(), `marks<-`(cells, c(NA, -20:20)), `marks<-`(cells, 0),
    `marks<-`(ppp(), factor(character())), cut(cells, "x", breaks = 12),
    holed_square(), disc(mask = TRUE), erosion(square(), 1), L,
    `marks<-`(L, angles.psp(L)), dirichlet(cells), distmap(redwood),
    as.im(NA_real_, square()), distmap(cells) > 0.1, im(matrix("a")),
    as.im(1, owin(c(0, 40), c(0, 1)))
  )
  for (object in objects) {
    expect_silent(plot(object))
    usr <- par("usr")
    per_inch <- diff(usr)[c(1, 3)] / par("pin")
    expect_equal(per_inch[1], per_inch[2])
    frame <- window_frame(as.owin(object))
    expect_true(all((usr - frame) * c(-1, 1, -1, 1) > 0))
    plot(object, add = TRUE)
    expect_identical(par("usr"), usr)
  }
})

test_that("surfaces and panels are drawn, and restore the layout", {
  withr::local_pdf(NULL)
  Z <- distmap(cells, dimyx = 16)
  expect_silent(contour(Z, nlevels = 3, axes = TRUE))
  expect_equal(dim(persp(Z, theta = 10)), c(4, 4))
  expect_silent(persp(Z * 0))
  before <- par("mfrow", "mar", "oma", "cex")
  panels <- new_panels(list(a = Z, b = 2 * Z, c = Z > 0.1))
  plot(panels[1:2], equal.ribbon = TRUE, main = "Both")
  contour(panels, ncols = 3)
  expect_identical(par("mfrow", "mar", "oma", "cex"), before)
  expect_error(contour(im(matrix(1))), "2 by 2")
  expect_error(plot(cut(cells, "x", 2), which.marks = "b"), "which.marks")
})

test_that("colours run from the lowest value to the highest", {
  scale <- colour_scale(c(0, 2.4, 2.6, 10, 11, NA), 1:4, zlim = c(0, 10))
  expect_equal(scale$code, c(1, 1, 2, 4, NA, NA))
  expect_length(unique(type_colours(20)), 20)
})
