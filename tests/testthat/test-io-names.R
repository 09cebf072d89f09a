read_lines_as_pattern <- function(lines, ...) {
  file <- withr::local_tempfile(fileext = ".csv")
  writeLines(enc2utf8(lines), file, useBytes = TRUE)
  read_ppp(file, square(1), ...)
}

test_that("names with blanks are not split at them", {
  for (sep in c(",", ";", "\t", "|")) {
    with_sep <- function(...) gsub(",", sep, c(...), fixed = TRUE)
    body <- c("a,T cell,0.1,0.2", "a,B,0.3,0.4")
    for (names in c("Centroid X \u00b5m,Centroid Y \u00b5m", "Cell X Position,Cell Y Position")) {
      X <- read_lines_as_pattern(with_sep(paste0("Image,Class,", names), body))
      expect_identical(coords(X), data.frame(x = c(0.1, 0.3), y = c(0.2, 0.4)))
    }
    unknown <- with_sep("Image,Class,Speed X now,Speed Y now", body)
    expect_error(read_lines_as_pattern(unknown), "Cannot find the columns", class = "gpp_error")
    X <- read_lines_as_pattern(unknown, x = "Speed X now", y = "Speed Y now")
    expect_identical(X$y, c(0.2, 0.4))
  }
  X <- read_lines_as_pattern(c("Centroid X,Centroid Y,x,y", "9,9,0.1,0.2"))
  expect_identical(X$x, 0.1)
})

test_that("text that looks like a workbook's escapes comes back as it was", {
  skip_if_not_installed("openxlsx")
  skip_if_not_installed("readxl")
  odd <- c("a_x0041_b", "_x005F_", "_x0041_x0042_", "_x00e9", "bell\a!", "a&amp;<b>")
  table <- stats::setNames(data.frame(factor(odd, odd), 1:6), c("m_x0041_", "n"))
  X <- ppp(1:6, 1:6, window = square(9), marks = table)
  file <- write_ppp(X, withr::local_tempfile(fileext = ".xlsx"))
  expect_identical(marks(read_ppp(file, square(9))), marks(X))
})
