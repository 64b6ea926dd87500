#!/usr/bin/env bash
# Generates a network, solves it on one rank and on several, and sets the times side by side.
#
#   sample.sh RANKS BINARY FILE 'ARGUMENTS OF GENERATE' [OPTION OF SOLVE...]
set -euo pipefail

ranks=$1 binary=$2 network=$3
read -ra family <<<"$4"
shift 4
outputs=$(mktemp -d)
trap 'rm -rf "$outputs"' EXIT

echo "\$ tsdpa generate ${family[*]} -o $network"
mkdir -p "$(dirname "$network")"
"$binary" generate "${family[@]}" -o "$network"
printf '\n$ %s\n' "tsdpa $network${*:+ $*}"
"$binary" "$network" "$@" | tee "$outputs/alone"
printf '\n$ %s\n' "${MPIRUN:-mpirun} -n $ranks tsdpa $network${*:+ $*}"
"$(dirname "$0")/launch.sh" "$ranks" "$binary" "$network" "$@" </dev/null | tee "$outputs/shared"

# Options such as --json leave no lines of times.
awk -v ranks="$ranks" '
    /^c read in .* solved in / { reading[++runs] = $4; solving[runs] = $8 }
    END {
        if (runs != 2) exit
        printf "\n%-8s %10s %10s\n", "seconds", "1 rank", ranks (ranks == 1 ? " rank" : " ranks")
        printf "%-8s %10s %10s\n", "read", reading[1], reading[2]
        printf "%-8s %10s %10s\n", "solve", solving[1], solving[2]
    }' "$outputs/alone" "$outputs/shared"
cores=$(nproc)
((ranks <= cores)) || echo "The $ranks ranks took turns on $cores cores; RANKS=$cores is faster."
