#!/bin/sh
# Runs tests against build/address or build/thread. R itself is not instrumented, so the
# sanitizer's library is loaded ahead of it. Any report fails the run.
set -eu
flavour=$1
logs=$PWD/build/$flavour/reports
rm -rf "$logs" && mkdir -p "$logs"
case $flavour in
  address) runtime=libasan.so ;;
  thread) runtime=libtsan.so ;;
esac

# R frees little at exit, so leaks are not looked for here.
export ASAN_OPTIONS="detect_leaks=0:log_path=$logs/asan"
export UBSAN_OPTIONS="print_stacktrace=1:log_path=$logs/ubsan"
export TSAN_OPTIONS="log_path=$logs/tsan"
# cli's timer thread is not instrumented, and would be reported.
export CLI_NO_THREAD=1
export FILTER="${2:-.}" NOT_CRAN=true TESTTHAT_CPUS="${JOBS:-2}"
code="testthat::test_dir('tests/testthat', Sys.getenv('FILTER'), package = 'gibbspp',
  load_package = 'installed', reporter = 'check')"

status=0
# The thread sanitizer needs a fixed memory layout.
R CMD setarch "$(uname -m)" -R env \
  LD_PRELOAD="$(g++ -print-file-name=$runtime) $(g++ -print-file-name=libstdc++.so)" \
  "$(R RHOME)/bin/exec/R" --no-echo --no-restore --file=/dev/stdin <<CODE || status=$?
invisible($code)
CODE
if [ -n "$(ls "$logs")" ]; then
  head -n 40 "$logs"/*
  exit 1
fi
exit $status
