#!/usr/bin/env bash
# Builds the Python package for other systems, and runs its tests under emulators.
# Usage: portable.sh PYTHON FOLDER macos|windows|test-arm|test-wine [TEST_FILTER...]
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
python=$(realpath --no-symlinks "$1")
folder=$(realpath --canonicalize-missing "$2")
job=$3
shift 3
cd "$root"
# shellcheck source=scripts/portable-tools.sh
source scripts/portable-tools.sh

# wheel TARGET OPTION...
wheel() {
    build_for "$1" "$python" -m maturin build --profile "${PROFILE:-dev}" --out "$folder/wheels" \
        --target "$@"
}

# rust_tests TARGET TEST_FILTER...
rust_tests() {
    build_for "$1" cargo test --locked -p tsdpa-python --no-default-features --lib -- "${@:2}"
}

provide_rust
case $job in
macos)
    provide_zig
    wheel $macos --zig
    ;;
windows) wheel $windows ;;
test-arm)
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER=aarch64-linux-gnu-gcc
    export CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu"
    rust_tests $arm "$@"
    ;;
test-wine)
    provide_wine
    export CARGO_TARGET_X86_64_PC_WINDOWS_GNU_RUNNER=wine
    rust_tests $windows "$@"
    ;;
test-wine-wheel)
    provide_wine
    provide_windows_python
    rm -rf "$folder/site"
    "$python" -m zipfile --extract "$folder"/wheels/*-win_amd64.whl "$folder/site"
    # NumPy needs more than Wine's C library has, so it gets the one that came with Python.
    WINEDLLOVERRIDES+=";ucrtbase=n,b"
    # Python under Wine starts only if its three standard streams are pipes or a console.
    : | PYTHONPATH=$(winepath --windows "$folder/site") wine "$folder/windows-python/python.exe" \
        -m pytest -q -p no:cacheprovider tests/package "$@" 2>&1 | cat
    ;;
*) echo "portable.sh knows no job $job" >&2 && exit 2 ;;
esac
