#!/usr/bin/env bash
# Installs a wheel outside the checkout, and runs this folder's tests on it from there.
# Usage: run.sh PYTHON WHEEL [PYTEST_OPTION...]
# shellcheck source=tests/cluster/common.sh
source "$(dirname "$0")/../cluster/common.sh"
python=$(realpath --no-symlinks "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

"$python" -m pip install --quiet --disable-pip-version-check --no-deps --no-index \
    --target "$work/site" "$2"
cd "$work"
PYTHONPATH=$work/site "$python" -m pytest -q -p no:cacheprovider "$repository/tests/package" "${@:3}"
