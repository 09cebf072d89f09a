field <- square(2000)
clean <- ppp(c(1.5, 1250.75), c(2.25, 0.5),
  window = field, marks = data.frame(species = c("Ch\u00eane", "red oak"), dbh = c(12.5, NA))
)
clean_lines <- c("x,y,species,dbh", "1.5,2.25,Ch\u00eane,12.5", "1250.75,0.5,red oak,")

saved <- function(lines, encoding = "UTF-8", end = "\n") {
  file <- withr::local_tempfile(.local_envir = testthat::teardown_env())
  writeBin(iconv(paste0(lines, end, collapse = ""), "UTF-8", encoding, toRaw = TRUE)[[1]], file)
  file
}
read_lines <- function(lines, ...) read_ppp(saved(lines), field, ...)

awkward_pattern <- function() {
  text <- c(
    "007", "1e5", "2024-03-01", "NA", NA, "=1+1", "+a", "", " a ", "'t Zand", "it'", "'",
    "a,b;c\td", "5\" pipe", "two\nlines", "TRUE", "MAR1", "\u6a39", "#gibbspp", "null"
  )
  n <- length(text)
  marks <- data.frame(
    text = factor(text, c(rev(text[!is.na(text)]), "unused")),
    size = ordered(rep_len(c("small", "big"), n), c("small", "big")),
    count = c(NA, 2:n), value = c(NA, NaN, -Inf, 1e15, 5:n / 8), flag = rep_len(c(TRUE, NA), n),
    day = as.Date("2024-02-28") + c(NA, 2:n),
    time = .POSIXct(1.7e9 + 1:n / 4, "Pacific/Auckland"), `=odd name` = 1:n / 2, check.names = FALSE
  )
  ppp(1:n / 4, n:1 / 8, window = square(10), marks = marks)
}

test_that("every encoding and line end gives the same pattern", {
  marked <- c(paste0("\ufeff", clean_lines[1]), clean_lines[-1])
  for (end in c("\n", "\r\n", "\r")) {
    for (encoding in c("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE")) {
      expect_identical(read_ppp(saved(marked, encoding, end), field), clean)
    }
  }
  expect_identical(read_ppp(saved(clean_lines, "UTF-16BE"), field), clean)
  latin <- saved(clean_lines, "latin1")
  expect_warning(X <- read_ppp(latin, field), "Line 2", class = "gpp_warning_encoding")
  expect_identical(X, clean)
  mixed <- saved(clean_lines)
  cat("1,2,caf\xe9,3\n", file = mixed, append = TRUE)
  expect_error(read_ppp(mixed, field), "line 4 is not", class = "gpp_error_encoding")
  czech <- saved(c("x,y,name", "1,2,mod\u0159\u00edn"), "CP1250")
  expect_identical(levels(marks(read_ppp(czech, field, encoding = "CP1250"))), "mod\u0159\u00edn")
  expect_error(read_ppp(latin, field, encoding = "UTF-8"), class = "gpp_error_encoding")
})

test_that("separators, decimal marks, titles and names are detected", {
  forms <- list(
    c("sep=;", "X;Y;species;dbh", "1,5;2,25;Ch\u00eane;12,5", "1.250,75;0,5;red oak;#N/A"),
    c("Trees: x, y and more", "", gsub(",", "\t", clean_lines), "\t\t\t"),
    c(" Easting (m) , NORTHING ,species,dbh,", "1.5, 2.25 ,Ch\u00eane,12.5,", ",,,,",
      "\"1,250.75\",.5, \"red oak\" ,NA,"),
    c("The x and y of trees", "  x  y species dbh", "1.5 2.25\tCh\u00eane 12.5 ", "# checked",
      "1250.75 5e-1 \"red oak\" NA"),
    c("species,y_coord,x_coord,dbh", "Ch\u00eane,2.25,1.5,12.5", "red oak,0.5,1250.75,")
  )
  for (lines in forms) expect_identical(read_lines(lines), clean)
  file <- withr::local_tempfile(fileext = ".txt")
  for (write in list(utils::write.csv, utils::write.csv2, utils::write.table)) {
    write(as.data.frame(clean), file, fileEncoding = "UTF-8")
    expect_identical(read_ppp(file, field), clean)
  }
  expect_identical(read_lines(c("1,5 2,25", "1250,75 0,5")), unmark(clean))
  expect_identical(npoints(read_lines("x,y")), 0L)
})

test_that("columns are chosen by name or number, and codes stay text", {
  lines <- c("id,a,b,Sex,note", "007,1,2,F,5\" pipe", "010,3,4,F,'80s 6\"")
  X <- read_lines(lines, x = "A", y = "b")
  expect_identical(lapply(marks(X), as.character), list(
    id = c("007", "010"), Sex = c("F", "F"), note = c("5\" pipe", "'80s 6\"")
  ))
  expect_identical(read_lines(lines, x = 2, y = 3), X)
  expect_identical(marks(read_lines(lines, 2, 3, "sex")), factor(c("F", "F")))
  expect_null(marks(read_lines(lines, 2, 3, FALSE)))
  expect_error(read_lines(lines, 2, 3, "age"), "0 columns match")
  file <- saved(c("1 2 5", "3 4 6"))
  X <- scanppp(basename(file), field, header = FALSE, dir = dirname(file), factor.marks = TRUE)
  expect_identical(X, ppp(c(1, 3), c(2, 4), window = field, marks = factor(5:6)))
  expect_identical(scanppp(saved(c("u v w", "1 2 5", "3 4 6")), field, factor.marks = TRUE), X)
})

test_that("an ambiguous or faulty file names its line", {
  faults <- list(
    "Line 3 has \"\" for y" = c("x,y", "1,2", "3,"),
    "Line 5 has \"Total\"" = c("x,y,a", "1,2,\"b\nc\"", "", "Total,3,"),
    "Line 2 has 4 values" = c("x,y", "1,5,2,5"),
    "Line 3 has 2 values" = c("x y a", "1 2 3", "4 5"),
    "Line 2 has \"1,234\"" = c("x\ty", "1,234\t5"),
    "Line 2 has \"1.234\"" = c("x;y", "1.234;5"),
    "line 2 has \"1.5\", but line 3" = c("x;y", "1.5;2", "1,5;2"),
    "Line 1 has several columns" = c("x,y,x", "1,2,3"),
    "Line 2 opens a quotation" = c("x,y,a", "1,2,\"b", "3,4,c\""),
    "Line 1 has 1, 2, 3" = c("1,2,3", "2,4,5"),
    "see line 4" = c("x,y", "1,2", "", "-1,2"),
    "longitude and latitude" = c("Lat,Lon", "47.1,15.2"),
    "empty" = ""
  )
  for (message in names(faults)) {
    expect_error(read_lines(faults[[message]]), message, fixed = TRUE, class = "gpp_error")
  }
  expect_identical(read_lines(c("x;y", "1.234;5"), dec = ",")$x, 1234)
  expect_error(read_lines(c("lon,lat", "1,2"), x = 1, y = 2), class = "gpp_error_longlat")
  expect_warning(read_lines(c("x,y,a", "1,1,4", "1,2,5", "1,3,<2")), "line 4")
  expect_warning(read_lines(c("x,y,a", "1,1,oak", "1,2,ash", "1,3,Oak")), "lines 2 and 4")
  expect_error(read_ppp(saved(clean_lines)), class = "gpp_error_window")
  expect_error(read_ppp(tempdir(), field), "no file")
})

test_that("written marks come back unchanged, and stay text", {
  X <- awkward_pattern()
  for (extension in c(".tsv", ".txt", ".csv")) {
    file <- write_ppp(X, withr::local_tempfile(fileext = extension))
    expect_identical(read_ppp(file, X), X)
    expect_identical(read_ppp(write_ppp(X[0], file), X), X[0])
  }
  cells <- utils::read.csv(write_ppp(X, file), skip = 8, header = FALSE, encoding = "UTF-8")[[3]]
  expect_true(all(c("'007", "'1e5", "'2024-03-01", "'NA", "'=1+1", "'+a", "'MAR1") %in% cells))
  expect_identical(read_ppp(test_path("fixtures", "marks-format-1.csv"), X), X)
  expect_error(write_ppp(X, "points.shp"), "must end in")
})

test_that("random text and coordinates survive a round trip", {
  withr::local_seed(8)
  pieces <- c("'", "\"", " ", ",", ";", "\t", "\n", "\\", "0", "1", "e", "NA", "x", "#", "\u00e9")
  for (extension in rep(c(".csv", ".tsv", ".txt"), 10)) {
    text <- replicate(4, paste(sample(pieces, sample(0:4, 1), TRUE), collapse = ""))
    X <- ppp(runif(4), runif(4), marks = text)
    expect_identical(read_ppp(write_ppp(X, withr::local_tempfile(fileext = extension)), X), X)
  }
})

test_that("workbooks are read and written", {
  skip_if_not_installed("readxl")
  skip_if_not_installed("openxlsx")
  file <- withr::local_tempfile(fileext = ".xlsx")
  openxlsx::write.xlsx(list(about = "Plot 7", trees = as.data.frame(clean)), file, startRow = 3)
  expect_identical(read_ppp(file, field, sheet = "trees"), clean)
  expect_error(read_ppp(file, square(5), sheet = 2), "line 5")
  expect_error(read_ppp(file, field, sheet = 3), class = "gpp_error_file")
  X <- awkward_pattern()
  expect_identical(read_ppp(write_ppp(X, file), X), X)
  expect_identical(readxl::read_excel(file)$text[1:2], c("007", "1e5"))
  expect_error(need_package("gibbspp.absent", "This"), class = "gpp_error_package")
})

test_that("stray quotation marks never join rows, whichever columns are kept", {
  file <- withr::local_tempfile()
  rows <- c("a,1,2,T,\"big", "a,3,4,B,", "a,5,6,T,5\"", "a,7,8,B,ok")
  for (sep in c(",", ";", "\t", "|")) {
    writeLines(chartr(",", sep, c("image,x,y,cellType,note", rows)), file)
    joined <- "Line 2 opens a quotation in note"
    expect_error(read_ppp(file, square(10), marks = FALSE), joined, class = "gpp_error_file")
    expect_error(as_study(file, window = square(10)), joined, class = "gpp_error_file")
  }
  dittos <- list(
    c("x,y,m", "1,2,a", "3,4,\"", "5,6,\""), c("m,x,y", "a,1,2", "\",3,4", "\",5,6"),
    c("x m y", "1 a 2", "3 \" 4", "5 \" 6"), c("x,y,m", "1,2,a", "3,4,\"", "", "5,6,\"")
  )
  for (lines in dittos) {
    writeLines(lines, file)
    expect_error(read_ppp(file, square(10), marks = FALSE), "Line 3 opens a quotation in m")
  }
})

test_that("quotations are checked in an image's columns, and beside columns with notes", {
  file <- withr::local_tempfile(fileext = ".csv")
  writeLines(c("image,x,y,cellType,stage", "a,1,2,T,\"Onset", "a,3,4,B,\"Onset"), file)
  expect_error(as_study(file, window = square(10)), "Line 2 opens a quotation in stage")

  types <- factor(c("a\n5,6,b", "c", "c"), c("c", "a\n5,6,b"))
  write_ppp(ppp(1:3, 1:3, window = square(10), marks = types), file)
  expect_identical(marks(read_ppp(file, square(10))), types)
  lines <- c("#gibbspp,marks,factor,b,a", "x,y,marks,note", "1,1,a,\"big", "2,2,b,", "3,3,a,5\"")
  writeLines(lines, file)
  expect_error(read_ppp(file, square(10)), "Line 3 opens a quotation in note")
})

test_that("a value may start with a quotation mark, or run over lines, if it is quoted", {
  file <- withr::local_tempfile()
  table <- data.frame(m = c("\"Big", "\"", "one\ntwo", "a, b\nc"), x = 1:4, y = 5:8)
  for (columns in list(1:3, c(2, 3, 1))) {
    utils::write.csv(table[columns], file, row.names = FALSE)
    expect_identical(as.character(marks(read_ppp(file, square(10)))), table$m)
  }
})

test_that("the span of points on a line is given as it is", {
  file <- withr::local_tempfile(lines = c("x,y", "1,0", "300,0"))
  expect_error(read_ppp(file), "[1, 300] x [0, 0]", fixed = TRUE)
})
