# Reading a table of cells, beside read.csv(). Each ratio should be at most 2.
cell_export <- function(rows, markers, digits) {
  image <- sort(sample.int(400, rows, TRUE))
  table <- data.frame(
    imageID = paste0("core", image), patient = image %/% 10,
    stage = c("early", "late")[image %/% 10 %% 2 + 1],
    cellType = sample(paste0("type", 1:16), rows, TRUE),
    x = round(runif(rows, 0, 1000), digits), y = round(runif(rows, 0, 1000), digits)
  )
  table[sprintf("marker%d", seq_len(markers))] <- lapply(seq_len(markers), function(j) {
    round(stats::rexp(rows, 0.1), 4)
  })
  table
}

reading_case <- function(name, rows = 1e6, markers = 0, digits = 0, extension = ".csv",
                         rounds = 5) {
  input <- function() {
    file <- tempfile(fileext = extension)
    data.table::fwrite(cell_export(rows, markers, digits), file, quote = TRUE)
    file
  }
  bench_case(paste0("read-", name), input, peer = FALSE, is_long = TRUE, function(file, peer) {
    readers <- list(
      read_csv = function(file) utils::read.csv(file),
      read_ppp = function(file) gibbspp::read_ppp(file, gibbspp::square(1000)),
      as_study = function(file) suppressWarnings(gibbspp::as_study(file, window = "rectangle"))
    )
    # A second reading in one process is up to three times as quick, whichever reader came first,
    # since R's heap and table of strings have grown.
    seconds <- timed_afresh(readers, file, rounds)
    ratio <- seconds[-1] / seconds[["read_csv"]]
    c(seconds = seconds[["read_ppp"]], read_csv_s = seconds[["read_csv"]], ratio = ratio)
  })
}

list(
  reading_case("pixels"), reading_case("gzip", extension = ".csv.gz"),
  reading_case("decimals", digits = 6), reading_case("wide", markers = 40, digits = 2, rounds = 1)
)
