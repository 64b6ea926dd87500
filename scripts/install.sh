#!/usr/bin/env bash
# Installs what a job needs and this machine lacks, or says what to install or load.
#
#   install.sh build|test|lint|bench|scans|python|package|fuzz|cross|emulators...
#   install.sh apt PACKAGE...
#
# Tools are judged by using them, so those from a module or from any package manager count, and
# half-installed ones do not.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${VENV:-$root/.venv}
export PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
packages=()
hints=()
scratch=$(mktemp -d)
# A cluster may forbid running programs in its folder for temporary files.
if ! { cp /bin/true "$scratch" && "$scratch/true"; } 2>/dev/null; then
    rm -r "$scratch"
    scratch=$(mktemp -d "$root/.probes-XXXXXX")
fi
trap 'rm -rf "$scratch"' EXIT
# shellcheck source=scripts/probes/checks.sh
source "$root/scripts/probes/checks.sh"

has() { command -v "$1" >/dev/null; }

fail() {
    printf '%s\n' "$@" >&2
    exit 1
}

# need HINT PACKAGE...: HINT says what to do where packages cannot be installed.
need() {
    hints+=("  $1")
    shift
    packages+=("$@")
}

works() { "$@" &>"$scratch/log"; }

# check CHECK HINT PACKAGE...: if the command CHECK fails, `need`, with what the command said.
check() {
    local command
    read -ra command <<<"$1"
    works "${command[@]}" && return
    need "${@:2}"
    [[ ! -s $scratch/log ]] || hints+=("$(sed -n '1,3s/^/      /p' "$scratch/log")")
}

# provide CHECKS: installs what the function CHECKS finds missing, and sees that this has helped.
provide() {
    "$1"
    ((${#packages[@]})) || return 0
    install_packages
    "$1"
    ((${#packages[@]} == 0)) || fail "These do not work, although their packages are installed:" "${hints[@]}"
}

# Trying sudo without the right to it is reported to a cluster's administrators.
can_install() {
    has apt-get || return 1
    [[ $(id -u) == 0 ]] || { has sudo && id -nG | grep -qwE 'sudo|admin|wheel'; }
}

install_packages() {
    ((${#packages[@]})) || return 0
    can_install || fail "These are missing, and packages cannot be installed here:" "${hints[@]}" \
        "On a cluster, 'module avail' lists the modules. On Debian or Ubuntu, as root:" \
        "  apt-get install ${packages[*]}"
    local apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
    [[ $(id -u) == 0 ]] || apt=(sudo "${apt[@]}")
    echo "Installing ${packages[*]}" >&2
    "${apt[@]}" update
    "${apt[@]}" install -y --no-install-recommends "${packages[@]}" >/dev/null
    packages=()
    hints=()
}

# Distributions' compilers are too old. Rustup installs in the home folder and needs no root.
install_rust() {
    works has_rust && return
    local advice="A newer Rust is needed (see rust-version in Cargo.toml): module load rust, or install rustup."
    echo "Installing Rust with rustup" >&2
    if has rustup; then
        rustup toolchain install stable --profile minimal || fail "$advice"
        rustup override set stable --path "$root"
    else
        curl --proto '=https' -fsS https://sh.rustup.rs |
            sh -s -- -y --profile minimal --no-modify-path || fail "$advice"
    fi
    export PATH=${CARGO_HOME:-$HOME/.cargo}/bin:$PATH
    works has_rust || fail "$advice"
}

compiler_checks() {
    check has_compiler "a C compiler: module load gcc" build-essential
    works has_rust || has rustup || has curl || need "Rust: module load rust" curl ca-certificates
}

build_checks() {
    local mpi=(openmpi-bin libopenmpi-dev) module=openmpi
    [[ ${MPICC:-} != *mpich* ]] || mpi=(mpich libmpich-dev) module=mpich
    compiler_checks
    check has_pkg_config "pkg-config: module load pkgconf" pkg-config
    check has_launcher "an MPI launcher: module load $module, or set MPIRUN" "${mpi[0]}"
    check has_mpi "MPI with its headers: module load $module, or set MPICC" "${mpi[1]}"
    check has_libclang "libclang: module load llvm, or set LIBCLANG_PATH" libclang-dev
    check has_hdf5 "HDF5: module load hdf5 and set HDF5_DIR, or make FEATURES=metis" libhdf5-dev
}

for_build() {
    provide build_checks
    install_rust
}

for_python() {
    cmp -s "$root/scripts/requirements.txt" "$venv/requirements.txt" &&
        works "$venv/bin/python" -c 'import pytest' && return
    works python3 -c 'import ensurepip' ||
        need "Python with venv: module load python" python3 python3-venv
    install_packages
    python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "The scripts need Python 3.11 or newer as python3: module load python."
    echo "Installing the Python packages in $venv" >&2
    python3 -m venv "$venv"
    # The list is complete, but for the viewers that pymineflow asks for and the benchmark never uses.
    "$venv/bin/pip" install --quiet --disable-pip-version-check --no-compile --no-deps \
        --requirement "$root/scripts/requirements.txt"
    cp "$root/scripts/requirements.txt" "$venv/requirements.txt"
}

for_package() {
    provide compiler_checks
    install_rust
    for_python
}

has_browser() {
    chromium --version || chromium-browser --version || google-chrome --version
}

test_checks() {
    check "h5dump --version" "h5dump: module load hdf5" hdf5-tools
    check has_browser "Chromium, for the test of the map" chromium
    check "script --version" "script, for the tests on a terminal" bsdutils
}

for_test() {
    provide test_checks
    for_python
}

lint_checks() {
    check "shellcheck --version" ShellCheck shellcheck
}

for_lint() {
    provide lint_checks
    { cargo fmt --version && cargo clippy --version; } &>/dev/null || rustup component add rustfmt clippy
    for_python
}

# The benchmark goes on without LEMON, and says so.
for_bench() {
    if ! has dimacs-solver && can_install; then
        need "LEMON" liblemon-utils
        install_packages
    fi
    for_python
}

# It goes on without the scans of a head too.
for_scans() {
    if can_install; then
        for_apt mricron-data
    fi
}

for_fuzz() {
    has c++ || need "a C++ compiler: module load gcc" build-essential
    install_packages
    has cargo-fuzz || cargo install --debug --locked cargo-fuzz
}

cross_checks() {
    check "x86_64-w64-mingw32-gcc --version" "MinGW-w64's C compiler" gcc-mingw-w64-x86-64-win32
}

# scripts/portable.sh adds Rust's libraries for the other systems.
for_cross() {
    provide cross_checks
    for_package
}

emulator_checks() {
    check "wine --version" Wine wine wine64
    check "qemu-aarch64 --version" "QEMU's user mode" qemu-user
    check "aarch64-linux-gnu-gcc --version" "GCC for 64-bit Arm" gcc-aarch64-linux-gnu libc6-dev-arm64-cross
}

for_emulators() {
    provide emulator_checks
}

for_apt() {
    local package
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            need "$package" "$package"
    done
    install_packages
}

usage="usage: install.sh build|test|lint|bench|scans|python|package|fuzz|cross|emulators... or install.sh apt PACKAGE..."
(($#)) || fail "$usage"
if [[ $1 == apt ]]; then
    for_apt "${@:2}"
    exit
fi
for job in "$@"; do
    case $job in
    build) for_build ;;
    test) for_test ;;
    lint) for_lint ;;
    bench) for_bench ;;
    scans) for_scans ;;
    python) for_python ;;
    package) for_package ;;
    fuzz) for_fuzz ;;
    cross) for_cross ;;
    emulators) for_emulators ;;
    *) fail "$usage" ;;
    esac
done
