#!/usr/bin/env bash
# Starts each MPI library's build under the other's launcher.
# Usage: wrong-launcher.sh OPEN_MPI_BINARY MPICH_BINARY
# shellcheck source=tests/cluster/common.sh
source "$(dirname "$0")/common.sh"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
write_network "$1" "$work/net.max"

# is_refused BINARY LIBRARY WRONG_LAUNCHER RIGHT_LAUNCHER
is_refused() {
    "$1" --version >"$work/version"
    expect "$work/version" "^MPI: $2"
    local status=0
    timeout 120 "$3" -n 2 "$1" "$work/net.max" </dev/null >"$work/out" 2>"$work/log" || status=$?
    [[ $status == 2 && ! -s $work/out ]] || fail "exit code $status: $(cat "$work"/{out,log})"
    expect "$work/log" '^tsdpa: '
    expect "$work/log" "started 2 tasks.*$4"
    pass "$2 under $3 is told to use $4"
}

is_refused "$1" "Open MPI" mpirun.mpich mpirun.openmpi
is_refused "$2" MPICH mpirun.openmpi mpirun.mpich
