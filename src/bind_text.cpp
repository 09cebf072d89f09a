// Counts in a text, against which R checks the table that fread() makes of it,
// and copies of its parts. In R each takes longer than the splitting itself.

#include <Rcpp.h>

#include <algorithm>
#include <cstddef>
#include <vector>

// Whether quotation marks only ever enclose a whole cell that holds no
// separator, line feed or further mark.
// [[Rcpp::export(rng = false)]]
bool cpp_is_plainly_quoted(const Rcpp::RawVector& bytes, char separator) {
  const auto is_edge = [separator](char c) {
    return c == separator || c == '\n';
  };
  const auto is_special = [&](char c) { return c == '"' || is_edge(c); };
  const Rbyte* const begin = bytes.begin();
  const Rbyte* const end = bytes.end();
  const Rbyte* open = std::find(begin, end, '"');
  while (open != end) {
    if (open != begin && !is_edge(static_cast<char>(open[-1]))) return false;
    const Rbyte* close = std::find_if(open + 1, end, is_special);
    if (end - close < 2 || *close != '"') return false;
    if (!is_edge(static_cast<char>(close[1]))) return false;
    open = std::find(close + 1, end, '"');
  }
  return true;
}

// For each line, the position of its `end`, from 1, and its `width`: one more
// than its separators.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_line_counts(const Rcpp::RawVector& bytes, char separator) {
  std::vector<int> ends;
  std::vector<int> widths;
  int position = 0;
  int width = 1;
  for (const Rbyte byte : bytes) {
    ++position;
    width += static_cast<int>(byte == static_cast<Rbyte>(separator));
    if (byte == '\n') {
      ends.push_back(position);
      widths.push_back(width);
      width = 1;
    }
  }
  return Rcpp::List::create(Rcpp::Named("end") = ends,
                            Rcpp::Named("width") = widths);
}

// bytes[sequence(size, start)].
// [[Rcpp::export(rng = false)]]
Rcpp::RawVector cpp_byte_ranges(const Rcpp::RawVector& bytes,
                                const std::vector<double>& start,
                                const std::vector<double>& size) {
  const auto length = static_cast<double>(bytes.size());
  double total = 0;
  for (std::size_t k = 0; k < size.size(); ++k) {
    if (!(start.at(k) >= 1 && size[k] >= 0 &&
          start[k] - 1 + size[k] <= length)) {
      Rcpp::stop("A range lies outside the text.");
    }
    total += size[k];
  }
  Rcpp::RawVector joined = Rcpp::no_init(static_cast<R_xlen_t>(total));
  Rbyte* next = joined.begin();
  for (std::size_t k = 0; k < size.size(); ++k) {
    const Rbyte* first = bytes.begin() + static_cast<R_xlen_t>(start[k] - 1);
    next = std::copy_n(first, static_cast<R_xlen_t>(size[k]), next);
  }
  return joined;
}

// unlist() of raw vectors.
// [[Rcpp::export(rng = false)]]
Rcpp::RawVector cpp_joined_bytes(const std::vector<Rcpp::RawVector>& chunks) {
  R_xlen_t total = 0;
  for (const Rcpp::RawVector& chunk : chunks) total += chunk.size();
  Rcpp::RawVector joined = Rcpp::no_init(total);
  Rbyte* next = joined.begin();
  for (const Rcpp::RawVector& chunk : chunks) {
    next = std::copy(chunk.begin(), chunk.end(), next);
  }
  return joined;
}
