#!/usr/bin/env bash
# Solves one network on all tasks of a Slurm job.
#
#   sbatch --nodes=2 --ntasks=64 --partition=NAME --account=NAME --time=30 \
#       scripts/slurm/solve.sbatch NETWORK [options of tsdpa solve]
#
# TSDPA     the binary [default: tsdpa]
# LAUNCHER  the command that starts the ranks; `-n RANKS` is added [default: srun --mpi=pmix]
# MARGIN    the seconds before the job's limit at which to save [default: a tenth, at least 30]
#
# With --checkpoint and without --time-limit, the job saves its flow shortly before its limit and
# requeues itself, until the solve is done.
#
#SBATCH --job-name=tsdpa
#SBATCH --output=tsdpa-%j.log
#SBATCH --open-mode=append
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

# The seconds for which the solve may run. It fails if the job has no limit.
time_limit() {
    local left seconds=0 part parts
    left=$(squeue --noheader --jobs="$SLURM_JOB_ID" --format='%A %L' | sed -n "s/^$SLURM_JOB_ID //p")
    [[ $left =~ ^(([0-9]+)-)?([0-9:]+)$ ]] || return 1
    IFS=: read -ra parts <<<"${BASH_REMATCH[3]}"
    for part in "${parts[@]}"; do
        seconds=$((60 * seconds + 10#$part))
    done
    seconds=$((seconds + 86400 * ${BASH_REMATCH[2]:-0}))
    seconds=$((seconds - ${MARGIN:-$((seconds > 300 ? seconds / 10 : 30))}))
    echo $((seconds > 0 ? seconds : 0))
}

# has_option NAME WORDS...
has_option() {
    local word
    for word in "${@:2}"; do
        [[ $word != "$1" && $word != "$1="* ]] || return 0
    done
    return 1
}

# Whether this run's part of the log has the text. A requeued job's log begins with its earlier runs.
log_has() {
    [[ -f $log ]] && grep -aq "$1" <(tail -c "+$((logged + 1))" "$log")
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
limit=()
if has_option --checkpoint "$@" && ! has_option --time-limit "$@" && seconds=$(time_limit); then
    limit=(--time-limit "$seconds")
fi
code=0
launch "${launcher[@]}" -n "$(count_tasks)" "${TSDPA:-tsdpa}" solve "${limit[@]}" "$@" || code=$?
# A launcher may lose the ranks' exit codes, and then only the log tells.
if ((${#limit[@]})) && { ((code == 3)) || log_has 'tsdpa: warning: the time limit is reached'; }; then
    scontrol requeue "$SLURM_JOB_ID" || echo "submit the job again to go on from its checkpoint" >&2
    exit 3
fi
# `sbatch --signal=TERM` stops the ranks but spares this script.
if ((code == 0)) && log_has 'tsdpa: stopped by SIG'; then
    exit 143
fi
exit $code
