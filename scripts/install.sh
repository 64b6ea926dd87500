#!/usr/bin/env bash
# Installs what a job needs and this machine lacks, or says what to install or load.
#
#   install.sh build|test|lint|bench|python...
#   install.sh apt PACKAGE...
#
# Tools are looked for by what they do, so those from a module or from any package manager count.
set -euo pipefail

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
venv=${VENV:-$root/.venv}
export PATH=$PATH:${CARGO_HOME:-$HOME/.cargo}/bin
packages=()
hints=()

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

has_libclang() {
    [[ -n ${LIBCLANG_PATH:-} ]] ||
        compgen -G '/usr/lib/llvm-*/lib/libclang.so' >/dev/null ||
        compgen -G '/usr/lib64/libclang.so*' >/dev/null
}

has_hdf5() {
    [[ ${FEATURES-hdf5} != *hdf5* || -n ${HDF5_DIR:-} ]] || pkg-config --exists hdf5 2>/dev/null
}

has_rust() {
    local wanted found
    wanted=$(sed -n 's/^rust-version = "\(.*\)"/\1/p' "$root/Cargo.toml")
    found=$(cd "$root" && cargo --version 2>/dev/null | cut -d ' ' -f 2) || return 1
    printf '%s\n' "$wanted" "$found" | sort -C -V
}

# Distributions' compilers are too old. Rustup installs in the home folder and needs no root.
install_rust() {
    has_rust && return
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
    has_rust || fail "$advice"
}

for_build() {
    local launcher=${MPIRUN:-mpirun}
    has cc || need "a C compiler: module load gcc" build-essential
    has pkg-config || need "pkg-config: module load pkgconf" pkg-config
    if ! has "${MPICC:-mpicc}" || ! has "${launcher%% *}"; then
        if [[ ${MPICC:-} == *mpich* ]]; then
            need "MPICH: module load mpich" mpich libmpich-dev
        else
            need "MPI: module load openmpi, or set MPICC and MPIRUN" openmpi-bin libopenmpi-dev
        fi
    fi
    has_libclang || need "libclang: module load llvm, or set LIBCLANG_PATH" libclang-dev
    has_hdf5 || need "HDF5: module load hdf5 and set HDF5_DIR, or make FEATURES=metis" libhdf5-dev
    has_rust || has rustup || has curl || need "Rust: module load rust" curl ca-certificates
    install_packages
    install_rust
}

for_python() {
    cmp -s "$root/scripts/requirements.txt" "$venv/requirements.txt" && return
    python3 -c 'import ensurepip' 2>/dev/null ||
        need "Python with venv: module load python" python3 python3-venv
    install_packages
    python3 -c 'import sys; sys.exit(sys.version_info < (3, 11))' ||
        fail "The scripts need Python 3.11 or newer as python3: module load python."
    echo "Installing the Python packages in $venv" >&2
    python3 -m venv "$venv"
    "$venv/bin/pip" install --quiet --disable-pip-version-check --no-compile \
        --requirement "$root/scripts/requirements.txt"
    cp "$root/scripts/requirements.txt" "$venv/requirements.txt"
}

for_test() {
    has h5dump || need "h5dump: module load hdf5" hdf5-tools
    has chromium || has chromium-browser || has google-chrome ||
        need "Chromium, for the test of the map" chromium
    install_packages
    for_python
}

for_lint() {
    has shellcheck || need "ShellCheck" shellcheck
    install_packages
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

for_apt() {
    local package
    for package in "$@"; do
        [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            need "$package" "$package"
    done
    install_packages
}

usage="usage: install.sh build|test|lint|bench|python... or install.sh apt PACKAGE..."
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
    python) for_python ;;
    *) fail "$usage" ;;
    esac
done
