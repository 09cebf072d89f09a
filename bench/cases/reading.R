# Reading a table of cells, beside read.csv() in the same process. Each ratio should be at most 2.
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

reading_case <- function(name, rows = 1e6, markers = 0, digits = 0, extension = ".csv") {
  input <- function() {
    file <- tempfile(fileext = extension)
    data.table::fwrite(cell_export(rows, markers, digits), file, quote = TRUE)
    file
  }
  bench_case(paste0("read-", name), input, peer = FALSE, function(file, peer) {
    ours <- timed(function() read_ppp(file, square(1000)))
    study <- timed(function() suppressWarnings(as_study(file, window = "rectangle")))[[1]]
    base <- timed(function() utils::read.csv(file))[[1]]
    c(ours, read_csv_s = base, read_ppp_ratio = ours[[1]] / base, as_study_ratio = study / base)
  })
}

list(
  reading_case("pixels"), reading_case("gzip", extension = ".csv.gz"),
  reading_case("decimals", digits = 6), reading_case("wide", markers = 40, digits = 2)
)
