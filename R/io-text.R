# From a file, perhaps compressed, to UTF-8 text.

# R's strings hold fewer bytes than this.
most_text_bytes <- 2^31 - 2

# How the bytes of such files begin.
other_packings <- c(bzip2 = "^425a683.314159265359", xz = "^fd377a585a00", zstd = "^28b52ffd")

file_bytes <- function(file) {
  start <- paste(readBin(file, "raw", 10), collapse = "")
  packing <- names(Filter(function(pattern) grepl(pattern, start), other_packings))
  if (length(packing) > 0) {
    fail("{.file {file}} is compressed with {packing}. Unpack it, or use gzip.", "file")
  }
  is_gzip <- startsWith(start, "1f8b")
  bytes <- if (is_gzip) gzip_bytes(file) else readBin(file, "raw", file.size(file))
  if (length(bytes) > most_text_bytes) {
    fail(c(
      "{.file {file}} holds over 2 GB of text.",
      i = "Read the columns that you need with {.fn data.table::fread}, and use that table."
    ), "limit")
  }
  bytes
}

#' The contents of a gzip file
#'
#' `gzfile()` is silent when a file is cut short. So a copy gets a further member, which can be read
#' only if all before it is whole.
#' @noRd
gzip_bytes <- function(file) {
  ending <- charToRaw("end of the compressed data")
  copy <- tempfile()
  on.exit(unlink(copy))
  file.copy(file, copy, copy.mode = FALSE)
  appended <- gzfile(copy, "ab")
  writeBin(ending, appended)
  close(appended)
  chunks <- tryCatch(gzip_chunks(copy), warning = function(w) NULL, error = function(e) NULL)
  bytes <- cpp_joined_bytes(as.list(chunks))
  size <- length(bytes) - length(ending)
  if (size < 0 || !identical(bytes[size + seq_along(ending)], ending)) {
    fail("{.file {file}} is a compressed file that is damaged or cut short.", "file")
  }
  cpp_byte_ranges(bytes, 1, size)
}

gzip_chunks <- function(file) {
  chunk_bytes <- 2^22
  connection <- gzfile(file, "rb")
  on.exit(close(connection))
  chunks <- list()
  while (length(chunk <- readBin(connection, "raw", chunk_bytes)) > 0) {
    chunks[[length(chunks) + 1]] <- chunk
  }
  chunks
}

# The encoding that a byte-order mark, or the zero bytes of UTF-16, give away.
evident_encoding <- function(bytes) {
  boms <- c(
    "UTF-32LE" = "fffe0000", "UTF-32BE" = "0000feff", "UTF-8" = "efbbbf",
    "UTF-16LE" = "fffe", "UTF-16BE" = "feff"
  )
  marked <- startsWith(paste(utils::head(bytes, 4), collapse = ""), boms)
  if (any(marked)) {
    return(names(boms)[marked][1])
  }
  zeros <- which(utils::head(bytes, 2000) == 0)
  if (length(zeros) > min(length(bytes), 2000) / 5) {
    if (mean(zeros %% 2) < 0.5) "UTF-16LE" else "UTF-16BE"
  }
}

#' The file as one UTF-8 string, each line ended by a line feed
#' @param encoding String or `NULL`.
#' @noRd
file_text <- function(file, encoding) {
  bytes <- file_bytes(file)
  encoding <- evident_encoding(bytes) %||% encoding
  text <- decode_text(bytes, encoding %||% "UTF-8")
  guessed <- is.na(text) && is.null(encoding)
  if (guessed) {
    refuse_mixed_encoding(bytes)
    text <- decode_text(bytes, "CP1252")
  }
  if (is.na(text) || has_bytes(stand_in_pattern, text)) {
    fail(c(
      "{.file {file}} is not text in {encoding %||% 'UTF-8 or Windows-1252'}.",
      i = "Give its {.arg encoding}, one of {.fn iconvlist}, or save it as UTF-8 CSV."
    ), "encoding")
  }
  text <- with_line_feeds(text)
  if (guessed) warn_of_code_page(text)
  text
}

#' UTF-8 text, or `NA` if the bytes are not in the encoding `from`
#' @noRd
decode_text <- function(bytes, from) {
  decode <- function() if (from == "UTF-8") rawToChar(bytes) else iconv(list(bytes), from, "UTF-8")
  text <- tryCatch(decode(), error = function(e) NA_character_)
  # rawToChar() drops the zero bytes with which a damaged file may end.
  is_cut <- from == "UTF-8" && nchar(text, "bytes") != length(bytes)
  if (is.na(text) || is_cut || !validUTF8(text)) {
    return(NA_character_)
  }
  Encoding(text) <- "UTF-8"
  text
}

# Each step copies the text, so it is taken only if needed.
with_line_feeds <- function(text) {
  if (startsWith(text, "\ufeff")) text <- replace_bytes("^\ufeff", "", text)
  if (endsWith(text, "\u001a")) text <- replace_bytes("\u001a$", "", text)
  if (has_bytes("\r", text)) text <- replace_bytes("\r*\n|\r", "\n", text)
  if (endsWith(text, "\n")) text else paste0(text, "\n")
}

has_bytes <- function(pattern, text) grepl(pattern, text, perl = TRUE, useBytes = TRUE)

# Matching bytes keeps the time linear in a long UTF-8 string.
replace_bytes <- function(pattern, by, text) {
  text <- gsub(pattern, by, text, perl = TRUE, useBytes = TRUE)
  Encoding(text) <- "UTF-8"
  text
}

refuse_mixed_encoding <- function(bytes) {
  lines <- strsplit(rawToChar(bytes[bytes != 0]), "\r\n?|\n", useBytes = TRUE)[[1]]
  valid <- validUTF8(lines)
  unicode <- valid & grepl("[^\\x01-\\x7f]", lines, perl = TRUE, useBytes = TRUE)
  if (any(unicode) && !all(valid)) {
    fail(c(
      "Line {which(unicode)[1]} is UTF-8, but line {which(!valid)[1]} is not.",
      i = "Mend that line, or give the file's {.arg encoding}."
    ), "encoding")
  }
}

warn_of_code_page <- function(text) {
  lines <- strsplit(text, "\n", fixed = TRUE)[[1]]
  first <- which(nchar(lines, "bytes") > nchar(lines))[1]
  shown <- list(line = first, text = strtrim(lines[first], 60))
  caution(c(
    "The file is not UTF-8, so it was read as Windows-1252, which includes Latin-1.",
    i = "Line {line} then reads {.val {text}}.",
    i = "Give {.arg encoding} to confirm or change that, as in {.code encoding = \"CP1252\"}."
  ), "encoding", list2env(shown))
}
