#!/bin/sh
# Usage: tidy.sh JOBS FILE... Runs clang-tidy on the files and our headers in them.
#
# Most of its time goes on the system's headers, so the files of a folder are first checked as one.
# If that finds anything, even a name that two of them keep to themselves, each is checked alone.
set -eu

# At full depth, the analyser spends most of its time inside the standard library.
tidy() {
  clang-tidy --quiet --config-file=.clang-tidy "$1" -- \
    -Xclang -analyzer-config -Xclang mode=shallow $TIDY_FLAGS
}

if [ "$1" = --folder ]; then
  shift
  joined=$(mktemp --suffix=.cpp)
  trap 'rm -f "$joined"' EXIT
  cat "$@" >"$joined"
  if tidy "$joined" >/dev/null 2>&1; then exit 0; fi
  echo "Checking each file of $(dirname "$1") alone"
  status=0
  for file in "$@"; do tidy "$file" || status=1; done
  exit $status
fi

jobs=$1
shift
includes=$(Rscript -e 'linked <- file.path(find.package(c("Rcpp", "RcppEigen")), "include")' \
  -e 'cat(paste("-isystem", c(R.home("include"), linked)))')
defines=$(grep -o -e '-D[A-Z_]*' src/Makevars.in)
export TIDY_FLAGS="-std=c++17 -fno-caret-diagnostics -Isrc $defines $includes $(geos-config --cflags)"
printf '%s\n' "$@" |
  awk '{ folder = $0; sub("/[^/]*$", "", folder); files[folder] = files[folder] " " $0 }
    END { for (folder in files) print files[folder] }' |
  xargs -P "$jobs" -L 1 sh "$0" --folder
