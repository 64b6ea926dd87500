#!/usr/bin/env bash
# A scaling sweep as a job array, in which each index is a rank count.
#
#   sbatch --array=1,2,4,8,16 --ntasks=16 --exclusive --partition=NAME --account=NAME \
#       scripts/slurm/sweep.sbatch FOLDER NETWORK...
#
# Each run leaves its JSON output in FOLDER/NETWORK.ALGORITHM.RANKS.REPEAT.json, which
# `make speedup SWEEP=FOLDER` turns into a table and a plot. A run whose file is there is not
# repeated, so submitting again finishes a sweep that met its time limit.
#
# TSDPA          the binary [default: tsdpa]
# LAUNCHER       the command that starts the ranks; `-n RANKS` is added [default: srun --mpi=pmix]
# ALGORITHMS     values of --algorithm, with spaces between [default: auto tsdpa]
# SOLVE_OPTIONS  more options for every run, with spaces between, such as `--cut -s 1 -t 9`
# REPEATS        how often each run is timed [default: 3]
#
#SBATCH --job-name=tsdpa-sweep
#SBATCH --output=tsdpa-sweep-%A-%a.log
set -euo pipefail

refuse() {
    echo "sweep.sbatch: $*" >&2
    exit 2
}

name_of() {
    local file=${1##*/}
    printf '%s\n' "${file%.*}"
}

# sbatch copies this file alone, so the next three functions repeat those of solve.sbatch.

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

[[ $# -ge 2 && ${SLURM_ARRAY_TASK_ID-0} -ge 1 ]] ||
    refuse "usage: sbatch --array=RANKS,RANKS... --ntasks=MOST sweep.sbatch FOLDER NETWORK..."
ranks=$SLURM_ARRAY_TASK_ID
tasks=$(count_tasks)
((ranks <= tasks)) || refuse "$ranks ranks need --ntasks=$ranks or more, and the job has $tasks"
repeats=${REPEATS:-3}
[[ $repeats =~ ^[1-9][0-9]*$ ]] || refuse "REPEATS must be a whole number from 1, not $repeats"
read -ra launcher <<<"${LAUNCHER:-srun --mpi=pmix}"
read -ra algorithms <<<"${ALGORITHMS:-auto tsdpa}"
read -ra options <<<"${SOLVE_OPTIONS-}"
folder=$1
shift
repeated=$(for network; do name_of "$network"; done | sort | uniq -d)
[[ -z $repeated ]] || refuse "two networks are called $repeated, and would share their results"

mkdir -p -- "$folder"
# Runs with other options are of another job, and must not be taken for these.
for network; do
    record=$folder/$(name_of "$network").options
    if compgen -G "$(printf %q "${record%options}")*.json" >/dev/null; then
        [[ $(cat -- "$record" 2>/dev/null) == "${options[*]-}" ]] ||
            refuse "$folder has runs of $network with other options: choose another folder"
    else
        printf '%s\n' "${options[*]-}" >"$record.$ranks"
        mv -- "$record.$ranks" "$record"
    fi
done
# Without this, srun lets the other ranks wait for one that has died.
export SLURM_KILL_BAD_EXIT=1
status=0
for network; do
    for algorithm in "${algorithms[@]}"; do
        for ((repeat = 1; repeat <= repeats; repeat++)); do
            result=$folder/$(name_of "$network").$algorithm.$ranks.$repeat.json
            [[ -s $result ]] && continue
            echo "$result"
            # One network that fails does not cost the others their turn.
            launch "${launcher[@]}" -n "$ranks" "${TSDPA:-tsdpa}" solve --algorithm "$algorithm" \
                ${options[@]+"${options[@]}"} -o "$result" -- "$network" </dev/null ||
                { status=$? && break; }
            [[ -s $result ]] && continue
            echo "sweep.sbatch: the launcher reported success, but left no result" >&2
            status=1
            break
        done
    done
done
exit "$status"
