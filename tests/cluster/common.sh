# shellcheck shell=bash
# Shared by the test scripts in this folder.
set -euo pipefail

# shellcheck disable=SC2034 # for the scripts that include this
repository=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
export OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1
# On a busy machine, lines of progress would mix with the messages that tests count.
export TSDPA_PROGRESS_SECONDS=3600
read -ra mpirun <<<"timeout 120 ${MPIRUN:-mpirun}"

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

pass() {
    echo "ok: $*"
}

# Ends the script without a verdict. The file TSDPA_SKIPPED keeps the reason for the closing lines.
skip() {
    echo "SKIPPED: ${0##*/} $*" | tee -a "${TSDPA_SKIPPED:-/dev/null}"
    exit 0
}

# expect FILE PATTERN: the file has exactly one line that matches.
expect() {
    [[ $(grep -Ec -- "$2" "$1") == 1 ]] || fail "expected one line like '$2' in:"$'\n'"$(cat "$1")"
}

# Prints an archive of the project's files as they are now, committed or not.
working_files() {
    git -C "$repository" ls-files -z --cached --others --exclude-standard |
        tar -C "$repository" --null --ignore-failed-read -T - -c
}

# write_network BINARY FILE: long enough to give each of a few ranks a region.
write_network() {
    "$1" generate rlg --rows 8 --columns 300 -o "$2"
}

# main_job BINARY FOLDER: solves a network on three ranks, and verifies the answer.
main_job() {
    # Large enough for `auto` to divide it.
    "$1" generate rlg --rows 8 --columns 2600 -o "$2/net.max"
    "${mpirun[@]}" -n 3 "$1" "$2/net.max" --flows --cut -o "$2/solution.json" </dev/null
    expect "$2/solution.json" '"ranks": ?3'
    expect "$2/solution.json" '"algorithm": ?"tsdpa"'
    "$1" verify "$2/net.max" "$2/solution.json" >/dev/null
}

# isolate ARGUMENTS...: runs the calling script again as process 1 of a machine of its own, with
# its own mounts, host name and network, which has only loopback. Whatever it starts ends with it.
isolate() {
    if [[ -n ${TSDPA_TEST_ISOLATED-} ]]; then
        hostname localhost
        ip link set lo up
        return
    fi
    local unshare=(unshare --net --uts --pid --fork --kill-child --mount-proc)
    ((EUID == 0)) || unshare+=(--map-current-user --keep-caps)
    "${unshare[@]}" true 2>/dev/null || skip "needs namespaces, and this user may not make them"
    TSDPA_TEST_ISOLATED=1 PATH=$PATH:/usr/sbin:/sbin \
        exec timeout --signal=KILL 300 "${unshare[@]}" bash "$0" "$@"
}
