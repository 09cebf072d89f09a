for (package in c("spatstat.data", "spatstat.explore", "spatstat.geom", "spatstat.model")) {
  skip_if(!nzchar(system.file(package = package)), paste(package, "is not installed"))
}
skip_if_not_installed("callr")

test_that("no method is overwritten, whichever package is loaded first", {
  for (order in list(c("gibbspp", "spatstat.model"), c("spatstat.model", "gibbspp"))) {
    found <- callr::r(args = list(order), function(order) {
      attach_all <- function() for (p in order) library(p, character.only = TRUE)
      said <- utils::capture.output(attach_all(), type = "message")
      methods <- function(p) {
        table <- getNamespaceInfo(p, "S3methods")
        paste(table[, 1], table[, 2])
      }
      theirs <- unlist(lapply(grep("^spatstat", loadedNamespaces(), value = TRUE), methods))
      list(said = said, ours = methods("gibbspp"), theirs = theirs)
    })
    expect_false(any(grepl("overwritten", found$said)))
    expect_true("print ppp" %in% found$theirs && "print gpp_ppp" %in% found$ours)
    expect_length(intersect(found$ours, found$theirs), 0)
  }
})

test_that("each package takes the other's objects", {
  found <- in_new_session(function() {
    grDevices::pdf(NULL)
    geom <- asNamespace("spatstat.geom")
    loadNamespace("spatstat.model")
    ring <- setminus.owin(square(), disc(0.2, c(0.5, 0.5)))
    X <- cut(cells[ring], "x", 2)
    Z <- distmap(cells)
    L <- as.psp(ring)
    for (x in list(X, ring, as.mask(ring), Z, Z > 0.1, L)) {
      kind <- class(x)[2]
      geom[[paste0("plot.", kind)]](x)
      utils::capture.output(print(geom[[paste0("summary.", kind)]](x)))
    }
    r <- 0:20 / 103
    bei <- spatstat.data::bei
    grad <- spatstat.data::bei.extra$grad
    Q <- geom$quadscheme(bei, nd = 20)
    # On the edge of a pixel spatstat's ppm() and `[` disagree, so the fits avoid edges.
    slope <- geom$shift.im(grad, c(0.01, 0.01))
    # Inside spatstat, its own methods must serve our objects.
    plain <- geom$ppp(cells$x, cells$y, marks = factor(cells$x > 0.5))
    own <- `marks<-`(cells, plain$marks)
    inside <- function(X) {
      set.seed(1)
      list(
        spatstat.explore::Kcross.inhom(X)$iso,
        spatstat.explore::envelope(X, nsim = 3, verbose = FALSE)$hi
      )
    }
    list(
      inside = lapply(list(own, plain), inside),
      ours = list(
        Kest(cells, r = r)$iso, area(ring), nndist(X), sum(Z$v), area(spatstat.data::letterR),
        grad[bei], unname(coef(ppm(Q, ~slope)))
      ),
      theirs = list(
        spatstat.explore::Kest(cells, r = r)$iso, geom$area(ring), geom$nndist(X),
        geom$integral.im(Z) * 128^2, geom$area(spatstat.data::letterR), as.im(grad)[as.ppp(bei)],
        unname(coef(spatstat.model::ppm(Q, ~slope, data = list(slope = as.im(slope)))))
      )
    )
  })
  expect_identical(found$inside[[1]], found$inside[[2]])
  expect_equal(found$ours, found$theirs, tolerance = 1e-6)
})

test_that("coefficients equal spatstat's on the same quadrature", {
  gaps <- in_new_session(function() {
    suppressMessages(library(spatstat.model))
    # A small displacement removes ties, which the packages treat differently in PairPiece.
    set.seed(1)
    pines <- quadscheme(rjitter(spatstat.data::swedishpines, 0.3), nd = 20)
    retina <- quadscheme(spatstat.data::amacrine[square(0.7)], nd = 16)
    R <- matrix(c(0.06, 0.04, 0.04, 0.07), 2)
    H <- matrix(0.004, 2, 2)
    compare <- function(models, Q, trend, corrections) {
      gaps <- lapply(models, function(model) {
        vapply(corrections, function(correction) {
          own <- eval(model, list(R = R, H = H), asNamespace("gibbspp"))
          ours <- gibbspp::ppm(Q, trend, own, correction = correction)
          theirs <- ppm(Q, trend, eval(model),
            correction = correction, forcefit = TRUE, gcontrol = list(epsilon = 1e-13, maxit = 100)
          )
          max(abs(coef(ours) - coef(theirs)))
        }, 0)
      })
      unlist(stats::setNames(gaps, vapply(models, deparse1, "")))
    }
    every <- c("border", "none", "periodic", "translate", "isotropic")
    c(
      compare(alist(
        Poisson(), Strauss(7), StraussHard(7, 1.5), Hardcore(1.5), PairPiece(c(4, 7, 10)),
        DiggleGratton(1, 9), DiggleGatesStibbard(6), Fiksel(9, 1.5, 0.2), Penttinen(5),
        Hybrid(Strauss(4), Strauss(8))
      ), pines, ~x, every),
      compare(alist(
        Geyer(7, 1.5), BadGey(c(5, 9), c(1, 2)), SatPiece(c(5, 9), c(1, 2)),
        Hybrid(Hardcore(1.5), Strauss(7), Geyer(10, 2))
      ), pines, ~x, every[1:3]),
      compare(alist(Triplets(11)), pines, ~x, every[1:2]),
      compare(alist(
        MultiStrauss(radii = R), MultiHard(hradii = H), MultiStraussHard(iradii = R, hradii = H),
        HierStrauss(radii = R), HierHard(hradii = H), HierStraussHard(iradii = R, hradii = H)
      ), retina, ~marks, every)
    )
  })
  expect_length(gaps, 94)
  expect_equal(names(gaps)[!gaps < 1e-6], character())
})
