#!/bin/sh
# Checks a tarball as CRAN would, without the network, and fails on an error or a warning.
# Usage: tools/check.sh [options of R CMD check] TARBALL
set -eu

# An empty repository stands in for CRAN, which the check would otherwise download the index of.
repository=$(mktemp -d)
trap 'rm -rf "$repository"' EXIT
mkdir -p "$repository/src/contrib"
touch "$repository/src/contrib/PACKAGES"
echo "options(repos = c(CRAN = 'file://$repository'))" >"$repository/profile"

export R_CRAN_WEB="file://$repository" R_CRAN_SRC="file://$repository"
R_PROFILE_USER="$repository/profile" _R_CHECK_CRAN_INCOMING_REMOTE_=false \
  _R_CHECK_SYSTEM_CLOCK_=false R CMD check --as-cran --no-manual "$@"
! grep -E '^Status:.*(ERROR|WARNING)' gibbsr.Rcheck/00check.log
