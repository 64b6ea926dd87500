#!/usr/bin/env bash
# Installs the Python package with pip, from its sdist and from a git URL, where no MPI, HDF5 or
# libclang can be found. Usage: install.sh PYTHON TARGET_FOLDER (whose built dependencies it shares)
# shellcheck source=tests/cluster/common.sh
source "$(dirname "$0")/../cluster/common.sh"
python=$(realpath --no-symlinks "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
CARGO_TARGET_DIR=$(realpath "$2")
export CARGO_TARGET_DIR CARGO_INCREMENTAL=0 MATURIN_PEP517_ARGS="--profile dev"
export MPICC=/missing HDF5_DIR=/missing LIBCLANG_PATH=/missing

git init --quiet "$work/origin"
working_files | tar -C "$work/origin" -x
git -C "$work/origin" add --all
git -C "$work/origin" -c user.name=test -c user.email=test@localhost -c commit.gpgsign=false \
    commit --quiet --message "The files under test"
(cd "$work/origin" && "$python" -m maturin sdist --out "$work")
cd "$work"

for origin in "$work"/tsdpa-*.tar.gz "git+file://$work/origin"; do
    rm -rf site
    "$python" -m pip install --quiet --disable-pip-version-check --no-cache-dir --no-deps \
        --target site "$origin"
    value=$(PYTHONPATH=site "$python" -c 'import sys, tsdpa
print(tsdpa.maximum_flow(sys.argv[1]).value)' "$repository/inputs/pipeline.max")
    [[ $value == 23.5 ]] || fail "the value is $value"
    pass "pip install ${origin//$work\//}"
done
