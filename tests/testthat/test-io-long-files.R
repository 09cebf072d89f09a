plot_of_land <- square(1000)

# More rows than are searched for the header, so that measurements are read as numbers.
long_table <- function(n = 600) {
  withr::local_seed(3)
  data.frame(
    x = sprintf("%.17g", runif(n, 0, 1000)), y = sprintf("%.2f", runif(n, 0, 1000)),
    size = sprintf("%.3f", rexp(n)), kind = sample(c("oak", "ash"), n, TRUE)
  )
}

table_lines <- function(table, sep = ",") {
  c(paste(names(table), collapse = sep), do.call(paste, c(table, sep = sep)))
}

read_long <- function(lines, ...) {
  file <- withr::local_tempfile()
  writeLines(lines, file)
  read_ppp(file, plot_of_land, ...)
}

read_with_size <- function(cell) {
  table <- long_table()
  table$size[550] <- cell
  marks(read_long(table_lines(table)))$size
}

test_that("a long file gives what read.csv gives, with any separator and number of threads", {
  table <- long_table()
  expected <- utils::read.csv(text = table_lines(table), stringsAsFactors = TRUE)
  for (sep in c(",", ";", "\t", "|", "  ")) {
    withr::local_options(gibbspp.threads = if (sep == ",") 1 else 2)
    found <- as.data.frame(read_long(c("A title", table_lines(table, sep), "", "#end")))
    expect_identical(found[-3], expected[-3])
    expect_equal(found$size, expected$size, tolerance = 1e-15)
  }
  with_commas <- chartr(".", ",", table_lines(table, ";"))
  expect_identical(as.data.frame(read_long(with_commas)), expected)
})

test_that("a fault far down a file is named, and ends no table early", {
  lines <- table_lines(long_table())
  faults <- list(
    "Line 551 has 5 values" = "1,2,3,oak,4", "Line 551 has 3 values" = "1,2,3",
    "Line 551 has 1 value" = "600 trees", "Line 551 has \"x\"" = lines[1],
    "Line 551 opens a quotation" = "1,2,3,\"oak", "line 551 has \"1,5\"" = "\"1,5\",2,3,oak"
  )
  for (message in names(faults)) {
    for (after in list(lines[551:601], character())) {
      faulty <- c(lines[1:550], faults[[message]], after)
      expect_error(read_long(faulty), message, fixed = TRUE, class = "gpp_error")
    }
  }
  for (skipped in c("", ",,,", "# checked")) {
    expect_identical(read_long(append(lines, skipped, 550)), read_long(lines))
  }
})

test_that("what is no plain number among measurements follows the rules for text", {
  for (cell in c("", "NA", "NaN", "#N/A", "null")) {
    size <- read_with_size(cell)
    expect_identical(size[550], NA_real_)
    expect_identical(sum(is.na(size)), 1L)
  }
  for (cell in c("#DIV/0!", "1.#INF", "<0.1")) {
    expect_warning(size <- read_with_size(cell), "line 551", class = "gpp_warning_text")
    expect_identical(as.character(size[550]), cell)
  }
  for (cell in c("007", "12345678901234567891")) {
    expect_identical(as.character(read_with_size(cell)[550]), cell)
  }
  expect_identical(read_with_size("-Inf")[550], -Inf)
  expect_identical(read_with_size("\"1,250.5\"")[550], 1250.5)
})

test_that("whole numbers may turn out to be codes or decimals far down a file", {
  table <- replace(long_table(), c("y", "size"), list(1:600, 1:600))
  read_with <- function(column, cell, sep = ",") {
    table[[column]][550] <- cell
    read_long(table_lines(table, sep))
  }
  expect_identical(marks(read_with("size", "NA"))$size, replace(as.double(1:600), 550, NA))
  expect_identical(marks(read_with("size", "3000000000"))$size[550], 3e9)
  expect_identical(as.character(marks(read_with("size", "007"))$size[549:550]), c("549", "007"))
  expect_identical(read_with("y", "0.1")$y[550], 0.1)
  expect_error(read_with("y", ""), "Line 551 has \"\" for y")
  table$x <- 1:600
  expect_error(read_with("size", "1.234", ";"), "Line 551 has \"1.234\"")
})

test_that("quoted text of any kind comes back as write.csv was given it", {
  withr::local_seed(4)
  pieces <- c("\"", ",", "\n", "\\", "'", " ", "\t", "a", "#")
  table <- long_table()[c("x", "y")]
  table$note <- replicate(600, paste(c("a", sample(pieces, 4, TRUE), "z"), collapse = ""))
  lines <- utils::capture.output(utils::write.csv(table, row.names = FALSE))
  expect_warning(X <- read_long(lines), "kept as different values")
  expect_identical(as.character(marks(X)), table$note)
  expect_error(read_long(c(lines, "1,,a")), sprintf("Line %d has", length(lines) + 1))
})

test_that("a compressed file is read whole, or refused", {
  lines <- table_lines(long_table())
  file <- withr::local_tempfile()
  for (member in split(lines, seq_along(lines) > 300)) {
    connection <- gzfile(file, "ab")
    writeLines(member, connection)
    close(connection)
  }
  expect_identical(read_ppp(file, plot_of_land), read_long(lines))
  bytes <- readBin(file, "raw", file.size(file))
  for (lost in c(1, 8, 100, 3000, length(bytes) - 5)) {
    writeBin(utils::head(bytes, -lost), file)
    expect_error(read_ppp(file, plot_of_land), "cut short", class = "gpp_error_file")
  }
})

test_that("the core counts the rows, cells and quotations of any text", {
  withr::local_seed(5)
  pieces <- c("a", "b", ",", "\n", "\"", ",\"c\",")
  texts <- replicate(500, paste(c(sample(pieces, 6, TRUE), "\n"), collapse = ""))
  is_plain <- vapply(strsplit(texts, "[,\n]"), function(cells) {
    all(grepl("^([^\"]*|\"[^\"]*\")$", cells))
  }, NA)
  expect_gt(min(table(is_plain)), 100)
  expect_identical(vapply(lapply(texts, charToRaw), cpp_is_plainly_quoted, NA, ","), is_plain)

  bytes <- cpp_joined_bytes(lapply(texts, charToRaw))
  lines <- strsplit(paste(texts, collapse = ""), "\n")[[1]]
  rows <- cpp_line_counts(bytes, ",")
  expect_identical(rows$end, cumsum(nchar(lines) + 1L))
  expect_identical(rows$width, nchar(gsub("[^,]", "", lines)) + 1L)
  expect_identical(cpp_byte_ranges(bytes, c(9, 2, 4), c(2, 0, 3)), bytes[c(9:10, 4:6)])
  expect_error(cpp_byte_ranges(bytes, length(bytes), 2), "outside")
})
