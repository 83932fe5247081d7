#!/bin/sh
# Installs what is missing on Debian and Ubuntu, and elsewhere says what to install.
# Usage: tools/dependencies.sh run|test|develop. Each level includes those before it.
set -eu
cd "$(dirname "$0")/.."

suggested=$(sed -n '/^Suggests:/,/^[^ ]/s/^  *\([[:alnum:].]*\).*/\1/p' DESCRIPTION)
for_vignettes='knitr|rmarkdown|rstan'

# Programs are written command:debian-package.
programs="cc:build-essential R:r-base-dev"
packages="coda"
if [ "$1" != run ]; then
  programs="$programs jags:jags"
  packages="$packages $(echo "$suggested" | grep -vxE "$for_vignettes")"
fi
if [ "$1" = develop ]; then
  programs="$programs checkbashisms:devscripts git:git pandoc:pandoc qpdf:qpdf valgrind:valgrind"
  packages="$packages $(echo "$suggested" | grep -xE "$for_vignettes")"
  packages="$packages jsonlite lintr pkgdown remotes roxygen2"
fi

missing="" debian=""
for program in $programs; do
  if ! command -v "${program%:*}" >/dev/null; then
    missing="$missing ${program%:*}" debian="$debian ${program#*:}"
  fi
done
if command -v Rscript >/dev/null; then
  absent='cat(Filter(function(name) system.file(package = name) == "", commandArgs(TRUE)))'
  packages=$(Rscript -e "$absent" $packages)
fi
for package in $packages; do
  debian="$debian r-cran-$(echo "$package" | tr '[:upper:]' '[:lower:]')"
done
[ -n "$debian" ] || exit 0

as_root=""
[ "$(id -u)" = 0 ] || as_root=sudo
if command -v apt-get >/dev/null && command -v "${as_root:-env}" >/dev/null; then
  echo "Installing:$debian"
  $as_root apt-get update -qq
  $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $debian
  exit
fi

[ -z "$missing" ] || echo "Install these programs with your system's package manager:$missing" >&2
[ -z "$packages" ] ||
  echo "In R, run: install.packages(c(\"$(echo $packages | sed 's/ /", "/g')\"))" >&2
exit 1
