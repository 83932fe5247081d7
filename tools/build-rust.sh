#!/bin/sh
# Builds the Rust library. Makevars runs it in src/, with any further arguments for cargo.
set -eu

PATH="$PATH:$HOME/.cargo/bin"
cd rust

# A release tarball bundles its crates. It builds offline, and writes nothing outside the package.
if [ -f vendor.tar.xz ]; then
  "$R_HOME/bin/Rscript" --vanilla -e "untar('vendor.tar.xz', tar = 'internal')"
  export CARGO_HOME="$PWD/vendor-home"
  set -- "$@" --offline \
    --config "source.crates-io.replace-with='bundle'" --config "source.bundle.directory='vendor'"
fi

cargo build --jobs 2 --package binding --target-dir target "$@"
