#!/bin/sh
# Installs the last commit outside the checkout, from a tarball and from a git URL, and runs
# the demo on each.
set -eu
checkout=$(cd "$(dirname "$0")/.." && pwd)
away=$(mktemp -d)
trap 'rm -rf "$away"' EXIT
cd "$away"
mkdir from-tarball from-git
git clone --quiet "$checkout" clone

R CMD build clone
R CMD INSTALL -l from-tarball gibbspp_*.tar.gz
Rscript -e 'remotes::install_git(commandArgs(TRUE), lib = "from-git", git = "external",' \
  -e 'dependencies = FALSE, upgrade = "never", force = TRUE)' "file://$checkout"

for library in from-tarball from-git; do
  test -f "$library/gibbspp/Meta/package.rds"
  R_LIBS="$away/$library" Rscript clone/tools/demo.R "$library.png"
  test -s "$library.png"
  echo "The package works when installed $library."
done
