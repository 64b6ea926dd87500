#!/usr/bin/env bash
# Runs the programs of examples/. Usage: examples.sh FOLDER_OF_THEIR_BINARIES
# shellcheck source=tests/cluster/common.sh
source "$(dirname "$0")/common.sh"
output=$(mktemp)
trap 'rm -f "$output"' EXIT

"$1/in_memory" >"$output"
expect "$output" '^maximum flow: 9\.25$'
expect "$output" '^north to south: 2\.25 of 2\.25, in the cut$'
pass in_memory

"${mpirun[@]}" -n 5 "$1/own_communicator" </dev/null >"$output"
expect "$output" '^team 0: maximum flow 20 on 3 ranks$'
expect "$output" '^team 1: maximum flow 22 on 2 ranks$'
pass own_communicator
