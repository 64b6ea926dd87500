#!/usr/bin/env bash
# Installs Slurm and munge from Debian's packages, for slurm.sh, which runs private copies. The
# packages would start system services, now and at every boot; this keeps them from doing either.
# shellcheck source=tests/cluster/common.sh
source "$(dirname "$0")/common.sh"
PATH=$PATH:/usr/sbin
policy=/usr/sbin/policy-rc.d
forbidden=101

services=()
for service in munge slurmctld slurmd; do
    command -v "${service/munge/munged}" >/dev/null || services+=("$service")
done
if ((${#services[@]} > 0)); then
    as_root=()
    if ((EUID != 0)); then
        id -nG | grep -qwE 'sudo|admin|wheel' || fail "this test needs the packages ${services[*]}"
        as_root=(sudo)
    fi
    if [[ ! -e $policy ]]; then
        trap '"${as_root[@]}" rm -f $policy' EXIT
        printf '#!/bin/sh\nexit %s\n' $forbidden | "${as_root[@]}" install /dev/stdin $policy
    fi
    verdict=0
    $policy "${services[0]}" start || verdict=$?
    ((verdict == forbidden)) ||
        fail "$policy would let ${services[*]} start; install those packages yourself"
    "$repository/scripts/install.sh" apt "${services[@]}"
    for service in "${services[@]}"; do
        "${as_root[@]}" update-rc.d "$service" disable
    done
fi
"$repository/scripts/install.sh" apt slurm-client iproute2
