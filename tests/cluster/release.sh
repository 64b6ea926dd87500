#!/usr/bin/env bash
# Runs the main job with an optimised build. It lacks the debug build's checks, and only it shows what
# the optimiser makes of the unsafe and the vector code. The debug build verifies its answers.
# Usage: release.sh OPTIMISED_BINARY DEBUG_BINARY
# shellcheck source=tests/cluster/common.sh
source "$(dirname "$0")/common.sh"
optimised=$1 checker=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

main_job "$optimised" "$work"
"$checker" verify "$work/net.max" "$work/solution.json" >/dev/null
pass "the main job, optimised"

# solves RANKS OPTION...: gets the verified value of net.max.
solves() {
    "${mpirun[@]}" -n "$1" "$optimised" "$work/net.max" "${@:2}" --quiet </dev/null >"$work/out"
    expect "$work/out" "^$value\$"
}

# Long, an image, capacities of 64 bits, planar, and hubs.
while read -ra family; do
    "$optimised" generate "${family[@]}" -o "$work/net.max"
    "$optimised" "$work/net.max" --flows --cut --quiet -o "$work/solution.txt"
    "$checker" verify "$work/net.max" "$work/solution.txt" >/dev/null
    value=$(grep '^s ' "$work/solution.txt")
    # Without flows, `auto` has other methods.
    solves 1 --cut
    solves 2 --load distributed
    solves 4 --algorithm settle
    solves 3 --algorithm tsdpa
    pass "${family[*]}, optimised, on 1 to 4 ranks"
done <<'FAMILIES'
genrmf --side 12 --frames 150 --shuffle
segmentation --side 32
genrmf --side 16 --frames 30 --max-capacity 2000000000
delaunay --nodes 20000
power-law --nodes 20000
FAMILIES
