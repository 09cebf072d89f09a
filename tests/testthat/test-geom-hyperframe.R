three_rows <- function() {
  hyperframe(
    Y = list(cells, redwood, cells[1:10]), dose = c(1, 2, 4), arm = factor(c("a", "b", "a")),
    f = sin, row.names = c("p", "q", "r")
  )
}

test_that("a hyperframe is indexed as a data frame is", {
  set.seed(1)
  table <- data.frame(a = 1:6, b = letters[1:6], f = gl(2, 3), d = as.Date("2020-01-01") + 0:5)
  H <- as.hyperframe(table)
  same <- function(ours, theirs) expect_equal(as.list(as.data.frame(ours)), as.list(theirs))
  for (trial in 1:10) {
    i <- sample(6, sample(0:6, 1), replace = TRUE)
    j <- sample(names(table), 2)
    same(H[i, j], table[i, j])
    same(H[-c(1, i), ], table[-c(1, i), ])
  }
  same(rbind(H, table[4:1]), rbind(table, table))
  same(cbind(H, k = 2, H[, 1]), cbind(table, k = 2, a.1 = 1:6))
  same(subset(H, a > mean(a), -b), subset(table, a > mean(a), -b))
  same(split(H, H$f)[[2]], table[4:6, ])
  same(tail(H, 2), tail(table, 2))
  same(head(H, 2), head(table, 2))
  H[2:3, c("a", "b")] <- table[2:3, c("a", "b")] <- list(9L, c("y", "z"))
  H[[5, "f"]] <- table[[5, "f"]] <- "1"
  H$d <- table$d <- NULL
  names(H)[1] <- names(table)[1] <- "first"
  same(H, table)
})

test_that("columns of objects keep their entries and the names of the rows", {
  H <- three_rows()
  expect_identical(dim(H), c(3L, 4L))
  expect_identical(with(H, npoints(Y) * dose), c(p = 42, q = 124, r = 40))
  expect_identical(with(H, arm), stats::setNames(H$arm, c("p", "q", "r")))
  expect_identical(with(H, c(dose, 0))["r", ], c(4, 0))
  expect_identical(H$Y$q, redwood)
  expect_identical(H[[3, "f"]], sin)
  expect_identical(H["q", "Y", drop = TRUE], redwood)
  expect_identical(row.names(subset(H, npoints(Y) > 20, c(Y, arm))), c("p", "q"))
  H[[1, "Y"]] <- swedishpines
  H[2:3, "Y"] <- cells
  H$K <- with(H, Kest(Y))
  expect_identical(unname(vapply(H$Y, npoints, 0L)), c(71L, 42L, 42L))
  expect_identical(H$K$q, Kest(cells))
  expect_identical(levels(rbind(H[1, 2:3], hyperframe(arm = "c", dose = 0))$arm), c("a", "b", "c"))
  expect_identical(dim(H[integer(), ]), c(0L, 5L))
  expect_output(print(H), "q \\(ppp\\) +2 +b \\(function\\)")
  expect_output(print(summary(H)), "3 rows, 5 columns")
  expect_warning(as.data.frame(H), class = "gpp_warning_dropped")
})

test_that("a hyperframe refuses what would invent or lose entries", {
  H <- three_rows()
  expect_error(hyperframe(a = 1:4, b = 1:2), "b has 2 entries", class = "gpp_error")
  expect_error(H$z <- list(cells, cells), "needs 3", class = "gpp_error")
  expect_error(H[4, ], "beyond", class = "gpp_error")
  expect_error(H[, "none"], "no column", class = "gpp_error")
  expect_error(rbind(H, H[, 1:2]), "columns differ", class = "gpp_error")
  expect_error(split(H, c(1, NA, 2)), class = "gpp_error")
  expect_error(names(H) <- rep("a", 4), "distinct", class = "gpp_error")
})

test_that("mppm takes a hyperframe", {
  Z <- as.im(function(x, y) x, square(1), dimyx = 4)
  H <- hyperframe(Y = list(cells, cells[1:10]), g = c("a", "b"), Z = Z)
  expect_equal(unname(coef(mppm(Y ~ g, H))), log(c(42, 10 / 42)))
  expect_equal(
    coef(mppm(Y ~ g + Z, H)), coef(mppm(Y ~ g + Z, list(Y = H$Y, g = H$g, Z = list(Z, Z))))
  )
})

test_that("each package takes the other's hyperframes and lists", {
  skip_if_not_installed("spatstat.model")
  theirs <- spatstat.geom::hyperframe(
    Y = list(cells, redwood, cells[1:10]), dose = c(1, 2, 4), arm = factor(c("a", "b", "a")),
    f = sin, row.names = c("p", "q", "r")
  )
  H <- three_rows()
  expect_identical(as.hyperframe(theirs), H)
  rates <- c(log(42), log(62 / 42), log(10 / 42))
  expect_equal(unname(coef(mppm(Y ~ id, theirs))), rates)
  both <- spatstat.geom::rbind.hyperframe(H, theirs)
  expect_identical(both$dose, rep(H$dose, 2))
  expect_equal(unname(spatstat.geom::with.hyperframe(H, f(dose))), sin(H$dose))
  expect_equal(unname(coef(spatstat.model::mppm(Y ~ id, H))), rates, tolerance = 1e-6)
  expect_identical(class(H$Y)[-1], class(theirs$Y))
})

test_that("lists of objects keep their kind", {
  patterns <- solist(a = cells, b = redwood)
  expect_s3_class(patterns[2], "ppplist")
  expect_s3_class(solapply(patterns, distmap, dimyx = 4), "imlist")
  expect_identical(unlist(solapply(patterns, npoints, demote = TRUE)), c(a = 42L, b = 62L))
  expect_error(solapply(patterns, npoints), "not a spatial object", class = "gpp_error")
  expect_identical(as.solist(cells), solist(cells))
  expect_identical(names(solist(cells, cells, .NameBase = "P")), c("P 1", "P 2"))
  expect_output(print(anylapply(patterns, npoints)), "b:\n\\[1\\] 62")
})

test_that("plots of lists and hyperframes draw every row, and restore the layout", {
  withr::local_pdf(NULL)
  H <- three_rows()
  before <- graphics::par(c("mfrow", "mar"))
  drawn <- character()
  note <- function(name) drawn <<- c(drawn, as.character(name))
  plot(H, quote(note(plot(Y)$n)))
  plot(H)
  plot(with(H, Kest(Y)))
  expect_identical(drawn, c("42", "62", "10"))
  expect_identical(graphics::par(c("mfrow", "mar")), before)
})
