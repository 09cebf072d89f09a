# Three images of two patients, with the cells in no order.
cohort_cells <- function(n = 40) {
  withr::local_seed(14)
  image <- c(1:3, sample(rep(1:3, n - 1)))
  data.frame(
    imageID = c("b", "a", "c")[image], patient = c(7, 7, 9)[image],
    stage = factor(c("late", "late", "early"), c("late", "early"))[image],
    x = round(runif(3 * n, 0, 100), 2), y = round(runif(3 * n, 0, 100), 2),
    cellType = ifelse(image == 3, "T", sample(c("B", "T"), 3 * n, TRUE)), size = runif(3 * n)
  )
}

in_square <- function(cells, ...) as_study(cells, ..., window = square(100))

as_csv <- function(table, env = parent.frame()) {
  file <- withr::local_tempfile(fileext = ".csv.gz", .local_envir = env)
  connection <- gzfile(file, "wb")
  quoted <- lapply(table, function(v) sprintf("\"%s\"", v))
  lines <- c(paste(names(table), collapse = ","), do.call(paste, c(unname(quoted), sep = ",")))
  writeLines(enc2utf8(lines), connection, useBytes = TRUE)
  close(connection)
  file
}
