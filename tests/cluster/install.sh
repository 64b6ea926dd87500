#!/usr/bin/env bash
# Installs from a git URL and from the packaged crate, both outside the checkout, and runs the main
# job with each. Usage: install.sh TARGET_FOLDER (whose built dependencies it shares)
# shellcheck source=tests/cluster/common.sh
source "$(dirname "$0")/common.sh"
target=$(realpath "$1")
work=$(mktemp -d)
origin=$work/tsdpa-install-test-$$
trap 'rm -rf "$work" "${CARGO_HOME:-$HOME/.cargo}"/git/{db,checkouts}/"${origin##*/}"-*' EXIT
# Cargo keeps intermediate files in the first folder, and the finished binaries in the second.
export CARGO_BUILD_BUILD_DIR=$target CARGO_TARGET_DIR=$work/target CARGO_INCREMENTAL=0

# A repository of the files as they are now, committed or not.
git init --quiet "$origin"
working_files | tar -C "$origin" -x
git -C "$origin" add --all
git -C "$origin" -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false \
    commit --quiet --message "The files under test"
cd "$work"

cargo install --quiet --locked --debug --root "$work/from git" --git "file://$origin" tsdpa
main_job "$work/from git/bin/tsdpa" "$work"
pass "cargo install from a git URL"

cargo package --quiet --locked --no-verify --manifest-path "$origin/Cargo.toml"
tar -xf "$CARGO_TARGET_DIR"/package/tsdpa-*.crate
crate=$(dirname "$work"/tsdpa-[0-9]*/Cargo.toml)
cargo install --quiet --locked --debug --root "$work/from crate" --path "$crate"
main_job "$work/from crate/bin/tsdpa" "$work"
pass "cargo install from the packaged crate"

prefix="$work/a prefix"
make --silent -C "$repository" install-files PREFIX="$prefix" BUILT="$work/from crate/bin/tsdpa"
main_job "$prefix/bin/tsdpa" "$work"
expect "$prefix/share/man/man1/tsdpa.1" '^\.SH EXIT STATUS'
grep -q 'algorithm' "$prefix/share/man/man1/tsdpa-solve.1" || fail "tsdpa-solve.1 lacks options"
# shellcheck disable=SC2016 # for the inner shell
completed=$(bash -c 'source "$1"; COMP_WORDS=(tsdpa net.max --algo); COMP_CWORD=2
    _tsdpa tsdpa --algo net.max; echo "${COMPREPLY[*]}"' - \
    "$prefix/share/bash-completion/completions/tsdpa")
[[ $completed == --algorithm ]] || fail "bash completes --algo to '$completed'"
make --silent -C "$repository" uninstall PREFIX="$prefix"
[[ -z $(find "$prefix" -type f) ]] || fail "make uninstall left $(find "$prefix" -type f)"
pass "make install and make uninstall"
