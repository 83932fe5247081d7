# Everything installs into the first library of R_LIBS, or into ./.lib when that is unset.
export R_LIBS := $(or $(R_LIBS),$(CURDIR)/.lib)
export PATH := $(PATH):$(HOME)/.cargo/bin
LIBRARY := $(firstword $(subst :, ,$(R_LIBS)))
CARGO_ARGS := --manifest-path src/rust/Cargo.toml
INSTALL := mkdir -p "$(LIBRARY)" && R CMD INSTALL --library="$(LIBRARY)"
# cargo fmt does not see the modules that a macro lists.
LISTED := src/rust/bugs/src/law/catalogue/*.rs src/rust/mcmc/src/block/moves/*.rs
TARBALL := gibbsr_$(shell sed -n 's/^Version: //p' DESCRIPTION).tar.gz

.NOTPARALLEL:
.PHONY: demo install dev test test-rust test-r lint lint-rust lint-r document
.PHONY: release check installs readme gctorture valgrind

demo: install
	Rscript demo/coal.R

# R does not see that the two profiles make different libraries, so both recipes link afresh.
install:
	tools/dependencies.sh run
	rm -f src/gibbsr.so && $(INSTALL) .

dev:
	rm -f src/gibbsr.so && export MAKEFLAGS=CARGO_PROFILE=quick && \
	  $(INSTALL) --no-byte-compile --no-docs --no-test-load .

test:
	tools/dependencies.sh test
	$(MAKE) test-rust install test-r

test-rust:
	cargo test $(CARGO_ARGS) --workspace --exclude binding

# FILTER=resume runs tests/testthat/test-resume.R alone.
test-r:
	NOT_CRAN=true Rscript tools/test.R '$(FILTER)'

lint: lint-rust lint-r

lint-rust:
	cargo fmt $(CARGO_ARGS) --all --check
	rustfmt --edition 2024 --check $(LISTED)
	cargo clippy $(CARGO_ARGS) --workspace --all-targets -- -D warnings
	cargo check $(CARGO_ARGS) --workspace --locked

# lintr looks names up in the installed package. FILES="R/a.R R/b.R" lints those alone.
lint-r:
	Rscript tools/lint.R $(FILES)

document:
	Rscript tools/document.R

release:
	tools/dependencies.sh develop
	Rscript tools/release.R

# Building the tarball has just knitted the vignettes.
check: release
	tools/check.sh --no-vignettes $(CHECK_ARGS) $(TARBALL)

installs: release
	Rscript tools/installs.R $(TARBALL)

# This target and the next two use the installed package.
readme:
	Rscript tools/readme.R README.md docs/long-runs.md docs/migrating.md docs/model-checking.md

gctorture:
	Rscript tools/memory.R gctorture

valgrind:
	R --no-echo --vanilla -f tools/memory.R -d valgrind --debugger-args="--error-exitcode=1 \
	  --fair-sched=yes --leak-check=full --show-leak-kinds=definite --errors-for-leak-kinds=definite"
