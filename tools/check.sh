#!/bin/sh
# Checks a tarball as CRAN would, without the network, and fails on an error or a warning.
# Usage: tools/check.sh [options of R CMD check] TARBALL
set -eu

# In an ASCII locale R switches to en_US.UTF-8 to read the code, and warns if the system lacks it.
[ "$(locale charmap)" = UTF-8 ] || export LC_ALL=C.UTF-8

# An index of the installed packages stands in for those of CRAN and Bioconductor.
repository=$(mktemp -d)
trap 'rm -rf "$repository"' EXIT
mkdir -p "$repository/src/contrib"
Rscript -e 'write.dcf(installed.packages()[, c("Package", "Version")])' \
  >"$repository/src/contrib/PACKAGES"
echo "options(repos = c(CRAN = 'file://$repository'))" >"$repository/profile"
{
  printf 'menu_name\tURL\tdefault\tsource\twin.binary\tmac.binary\n'
  for name in CRAN BioCsoft BioCann BioCexp; do
    printf '%s\t%s\t%s\tTRUE\tTRUE\tTRUE\tTRUE\n' $name $name "file://$repository"
  done
} >"$repository/repositories"

export R_PROFILE_USER="$repository/profile" R_REPOSITORIES="$repository/repositories"
export R_CRAN_WEB="file://$repository" R_CRAN_SRC="file://$repository"
export _R_CHECK_CRAN_INCOMING_REMOTE_=false _R_CHECK_SYSTEM_CLOCK_=false
R CMD check --as-cran --no-manual "$@"
! grep -E '^Status:.*(ERROR|WARNING)' gibbsr.Rcheck/00check.log
