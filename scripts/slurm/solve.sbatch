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

if [[ $# -eq 0 || -z ${SLURM_JOB_ID-} ]]; then
    echo "usage: sbatch [options of sbatch] solve.sbatch NETWORK [options of tsdpa solve]" >&2
    exit 2
fi
read -ra launcher <<<"${LAUNCHER:-srun --mpi=pmix}"
# Without this, srun lets the other ranks wait for one that has died.
export SLURM_KILL_BAD_EXIT=1
exec "${launcher[@]}" -n "${SLURM_NTASKS:-$SLURM_JOB_NUM_NODES}" "${TSDPA:-tsdpa}" solve "$@"
