#!/bin/sh
# Installs all that is needed to build, test and benchmark gibbspp on Debian or Ubuntu.
# It changes nothing when all is there.
set -eu
cd "$(dirname "$0")/.."

system="ca-certificates clang-format clang-tidy git libgeos-dev make pandoc qpdf r-base-dev"
# R packages, besides those that DESCRIPTION names.
extra="coda future generics ggplot2 lintr openxlsx posterior readr readxl remotes roxygen2 sf
  spatstat terra"

as_root() {
  if [ "$(id -u)" -eq 0 ]; then "$@"; else sudo "$@"; fi
}

updated=no
update_once() {
  if ! command -v apt-get >/dev/null; then
    echo "This script needs apt-get. Install these by other means:" "$@" >&2
    exit 1
  fi
  [ $updated = yes ] || as_root apt-get update
  updated=yes
}

apt_install() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends "$@"
}

missing=
for name in $system; do
  dpkg-query -W -f '${Status}' "$name" 2>/dev/null | grep -q 'ok installed' ||
    missing="$missing $name"
done
if [ -n "$missing" ]; then
  update_once $missing
  apt_install $missing
fi

missing=$(Rscript tools/packages.R list $extra)
if [ -n "$missing" ]; then
  update_once $missing
  debian=
  for name in $(echo "$missing" | tr '[:upper:]' '[:lower:]'); do
    for source in cran bioc; do
      if LC_ALL=C apt-cache policy "r-$source-$name" | grep -q 'Candidate: [0-9]'; then
        debian="$debian r-$source-$name"
        break
      fi
    done
  done
  [ -z "$debian" ] || apt_install $debian
fi
Rscript tools/packages.R install $extra
echo "Set-up is complete."
