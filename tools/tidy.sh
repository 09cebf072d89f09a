#!/bin/sh
# Usage: tidy.sh JOBS FILE... Runs clang-tidy on the files and our headers in them.
set -eu
jobs=$1
shift
includes=$(Rscript -e 'linked <- file.path(find.package(c("Rcpp", "RcppEigen")), "include")' \
  -e 'cat(paste("-isystem", c(R.home("include"), linked)))')
defines=$(grep -o -e '-D[A-Z_]*' src/Makevars.in)
# At full depth, the analyser spends most of its time inside the standard library.
printf '%s\n' "$@" | xargs -P "$jobs" -I FILE clang-tidy --quiet FILE -- \
  -Xclang -analyzer-config -Xclang mode=shallow \
  -std=c++17 -fno-caret-diagnostics -Isrc $defines $includes $(geos-config --cflags)
