#!/usr/bin/env bash
# launch.sh RANKS PROGRAM [ARGUMENT...]: runs a program under $MPIRUN (default: mpirun), also as
# root or with more ranks than cores, which Open MPI otherwise refuses.
set -euo pipefail

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
read -ra launcher <<<"${MPIRUN:-mpirun}"
exec "${launcher[@]}" -n "$@"
