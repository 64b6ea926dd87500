#!/usr/bin/env bash
# A scaling sweep as a job array, in which each index is a rank count.
#
#   sbatch --array=1,2,4,8,16 --ntasks=16 --exclusive --partition=NAME --account=NAME \
#       scripts/slurm/sweep.sbatch FOLDER NETWORK...
#
# Each run leaves its JSON output in FOLDER/NETWORK.ALGORITHM.RANKS.REPEAT.json, which
# `make reproduce` reads. A run whose file is there is not repeated, so submitting again finishes
# a sweep that met its time limit.
#
# TSDPA       the binary [default: tsdpa]
# LAUNCHER    the command that starts the ranks; `-n RANKS` is added [default: srun --mpi=pmix]
# ALGORITHMS  values of --algorithm, with spaces between [default: tsdpa]
# REPEATS     how often each run is timed [default: 3]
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

[[ $# -ge 2 && ${SLURM_ARRAY_TASK_ID-0} -ge 1 ]] ||
    refuse "usage: sbatch --array=RANKS,RANKS... --ntasks=MOST sweep.sbatch FOLDER NETWORK..."
ranks=$SLURM_ARRAY_TASK_ID
tasks=${SLURM_NTASKS:-$SLURM_JOB_NUM_NODES}
((ranks <= tasks)) || refuse "$ranks ranks need --ntasks=$ranks or more, and the job has $tasks"
repeats=${REPEATS:-3}
[[ $repeats =~ ^[1-9][0-9]*$ ]] || refuse "REPEATS must be a whole number from 1, not $repeats"
read -ra launcher <<<"${LAUNCHER:-srun --mpi=pmix}"
read -ra algorithms <<<"${ALGORITHMS:-tsdpa}"
folder=$1
shift
repeated=$(for network; do name_of "$network"; done | sort | uniq -d)
[[ -z $repeated ]] || refuse "two networks are called $repeated, and would share their results"

mkdir -p -- "$folder"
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
            "${launcher[@]}" -n "$ranks" "${TSDPA:-tsdpa}" solve --algorithm "$algorithm" \
                -o "$result" -- "$network" </dev/null || { status=$? && break; }
        done
    done
done
exit "$status"
