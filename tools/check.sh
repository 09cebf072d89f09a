#!/bin/sh
# Runs R CMD check on the package that the Makefile has installed under $1.
set -eu
cd "$1"
rm -rf gibbspp_*.tar.gz gibbspp.Rcheck
R CMD build --no-build-vignettes --no-manual gibbspp >build.log 2>&1 || { cat build.log; exit 1; }

export NOT_CRAN=true _R_CHECK_TESTS_NLINES_=200 _R_CHECK_CRAN_INCOMING_=false
# The warning flags come from tools/strict.mk, not from the package.
export _R_CHECK_COMPILATION_FLAGS_=false
# tools/vignettes.R has just run the vignettes on this build.
R CMD check --no-manual --no-vignettes --library=lib --install="check:$PWD/install.log" \
  gibbspp_*.tar.gz

# Two notes are allowed. The size depends on the compiler. Functions such as density.ppp() are not
# registered, as they would replace spatstat's methods.
if grep -E '(ERROR|WARNING|NOTE)$' gibbspp.Rcheck/00check.log |
  grep -v -e '^Status' -e 'installed package size' -e 'method consistency \.\.\. NOTE'; then
  echo "R CMD check found the problems above." >&2
  exit 1
fi
