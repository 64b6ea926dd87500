#!/usr/bin/env bash
# Solves one network on all tasks of a Slurm job.
#
#   sbatch --nodes=2 --ntasks=64 --partition=NAME --account=NAME --time=30 \
#       scripts/slurm/solve.sbatch NETWORK [options of tsdpa solve]
#
# TSDPA     the binary [default: tsdpa]
# LAUNCHER  the command that starts the ranks; `-n RANKS` is added [default: srun --mpi=pmix]
#
#SBATCH --job-name=tsdpa
#SBATCH --output=tsdpa-%j.log
set -euo pipefail

# Some sites leave SLURM_NTASKS unset unless --ntasks is given. The list reads like 4(x2),3.
count_tasks() {
    local groups group sum=0
    IFS=, read -ra groups <<<"${SLURM_TASKS_PER_NODE:-1(x$SLURM_JOB_NUM_NODES)}"
    [[ -z ${SLURM_NTASKS_PER_NODE-} ]] || groups=("$SLURM_NTASKS_PER_NODE(x$SLURM_JOB_NUM_NODES)")
    for group in "${groups[@]}"; do
        [[ $group =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]] && ((sum += BASH_REMATCH[1] * ${BASH_REMATCH[3]:-1}))
    done
    echo "${SLURM_NTASKS:-$sum}"
}

# launch COMMAND...: runs a launcher and passes signals on. A stop ends the script with a failure,
# which the launcher's own exit code may not show.
launch() {
    local child code interrupted=1
    "$@" <&0 &
    child=$!
    trap 'interrupted=1; kill -USR1 $child || true' USR1
    trap 'interrupted=1; kill -USR2 $child || true' USR2
    trap 'stop $child 143' TERM
    trap 'stop $child 130' INT
    while ((interrupted)); do
        interrupted=0 code=0
        wait $child || code=$?
    done
    trap - TERM INT
    trap : USR1 USR2
    return $code
}

# stop LAUNCHER CODE. Slurm has usually signalled the launcher too, and a second signal would make
# it cut off the ranks' last words.
# shellcheck disable=SC2317 # the traps call it
stop() {
    sleep 2 || true
    kill "$1" 2>/dev/null || true
    wait "$1" || true
    exit "$2"
}

if [[ $# -eq 0 || -z ${SLURM_JOB_ID-} ]]; then
    echo "usage: sbatch [options of sbatch] solve.sbatch NETWORK [options of tsdpa solve]" >&2
    exit 2
fi
read -ra launcher <<<"${LAUNCHER:-srun --mpi=pmix}"
# Without this, srun lets the other ranks wait for one that has died.
export SLURM_KILL_BAD_EXIT=1
log=/proc/$$/fd/2
logged=$(stat -L -c %s "$log")
launch "${launcher[@]}" -n "$(count_tasks)" "${TSDPA:-tsdpa}" solve "$@"
# `sbatch --signal=TERM` stops the ranks but spares this script. If the launcher has lost their
# exit codes, only the log tells. A requeued job's log begins with its earlier runs.
if [[ -f $log ]] && grep -aq 'tsdpa: stopped by SIG' <(tail -c "+$((logged + 1))" "$log"); then
    exit 143
fi
