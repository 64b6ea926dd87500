#!/usr/bin/env bash
# Starts a one-node Slurm on a private loopback, submits the scripts of scripts/slurm/, and checks
# their results. Usage: slurm.sh BINARY PYTHON (built with Open MPI; able to import the harness)
# shellcheck source=tests/cluster/common.sh
source "$(dirname "$0")/common.sh"
isolate "$@"
binary=$(realpath "$1")
python=$(realpath --no-symlinks "$(command -v "$2")")
state=$(mktemp -d)
daemons=()
finish() {
    local status=$?
    ((status == 0)) || tail -n 20 "$state"/*.log "$state"/*/*.log >&2 || true
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$state"
}
trap finish EXIT

# wait_until COMMAND...
wait_until() {
    local deadline=$((SECONDS + 60))
    until "$@" 2>/dev/null; do
        ((SECONDS < deadline)) || fail "still not true: $*"
        sleep 0.2
    done
}

node_is_idle() {
    [[ $(sinfo --noheader --format=%T) == idle ]]
}

start_slurm() {
    # The resolver offers IPv4 only to a host that has an address besides 127.0.0.1.
    ip address add 127.0.0.2/8 dev lo
    export OMPI_MCA_oob_tcp_if_include=lo
    chmod 755 "$state"
    mungekey --create --keyfile="$state/munge.key"
    munged --foreground --force --key-file="$state/munge.key" --socket="$state/munge" \
        --pid-file="$state/munged.pid" --seed-file="$state/seed" 2>"$state/munged.log" &
    daemons+=($!)
    export SLURM_CONF=$state/slurm.conf
    cat >"$SLURM_CONF" <<CONFIGURATION
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$state/munge,cred_expire=5
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
StateSaveLocation=$state/controller
SlurmdSpoolDir=$state/node
SlurmctldPidFile=$state/slurmctld.pid
SlurmdPidFile=$state/slurmd.pid
TmpFS=$state
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=127.0.0.1 CPUs=16
PartitionName=short Nodes=localhost State=UP
CONFIGURATION
    wait_until test -S "$state/munge"
    slurmctld -D >"$state/slurmctld.log" 2>&1 &
    daemons+=($!)
    slurmd -D >"$state/slurmd.log" 2>&1 &
    daemons+=($!)
    wait_until node_is_idle
}

# submit OPTIONS... SCRIPT ARGUMENTS...: prints the job's id.
submit() {
    sbatch --parsable --partition=short --account=research --nodes=1 "$@"
}

has_ended() {
    [[ -z $(squeue --noheader --jobs="$1") ]]
}

# expect_end JOB CODE: the job, or each job of the array, ends with an exit code that matches.
expect_end() {
    wait_until has_ended "$1"
    local codes
    codes=$(scontrol show job "$1" | grep -o ' ExitCode=[0-9:]*' | sort -u)
    [[ ${codes#*=} =~ ^($2)$ ]] || fail "job $1 ended with$codes, not $2"
}

start_slurm
mkdir "$state/a folder"
cd "$state/a folder"
export TSDPA=$PWD/tsdpa
ln -s "$binary" "$TSDPA"
write_network "$TSDPA" "a network.max"
solve=$repository/scripts/slurm/solve.sbatch
sweep=$repository/scripts/slurm/sweep.sbatch

with_srun=$(submit --ntasks=3 "$solve" "$PWD/a network.max" --flows -o "by srun.json")
with_mpirun=$(LAUNCHER="mpirun --bind-to none" submit --ntasks-per-node=3 "$solve" "a network.max" \
    --flows -o "by mpirun.json")
without_pmix=$(LAUNCHER=srun submit --ntasks=3 "$solve" "a network.max")
array=$(REPEATS=2 submit --array=1,2 --ntasks=2 "$sweep" "a sweep" "a network.max")
stalled=$(TSDPA_FAULT="stall,0,gather" submit --ntasks=3 "$solve" "a network.max" \
    --algorithm tsdpa-mh)
# The margin leaves no time, so each run stops as soon as it has made some headway.
"$TSDPA" generate rlg --rows 48 --columns 50 -o long.max
chain=$(MARGIN=60 submit --time=1 --ntasks=2 "$solve" long.max --algorithm dinic \
    --checkpoint "a checkpoint" --flows -o chain.json)

expect_end "$with_srun" 0:0
expect_end "$with_mpirun" 0:0
for launcher in srun mpirun; do
    expect "by $launcher.json" '"ranks": ?3'
    "$TSDPA" verify "a network.max" "by $launcher.json" >/dev/null
    pass "solve.sbatch with $launcher"
done

expect_end "$without_pmix" 2:0
expect "tsdpa-$without_pmix.log" '^tsdpa: '
expect "tsdpa-$without_pmix.log" 'started 3 tasks.*srun --mpi=pmix'
pass "srun without PMIx is told the fix"

expect_end "$array" 0:0
value=$("$TSDPA" "a network.max" | sed -n 's/^s //p')
PYTHONPATH=$repository/scripts "$python" - "a sweep" >cells <<'PYTHON'
import pathlib, sys
from harness import sweep
for key, sample in sweep.read(pathlib.Path(sys.argv[1])).items():
    print(*key, *(run["value"] for run in sample.runs), sep=",")
PYTHON
expect cells "^a network,auto,1,$value,$value$"
expect cells "^a network,tsdpa,2,$value,$value$"
pass "sweep.sbatch, read as make reproduce reads it"

expect_end "$chain" 0:0
grep -q '^tsdpa: going on from a checkpoint' "tsdpa-$chain.log" || fail "the job was not requeued"
[[ $("$TSDPA" verify long.max chain.json) == "correct: the maximum flow is"* ]] || fail "no value"
[[ ! -e "a checkpoint" ]] || fail "the checkpoint is left"
pass "solve.sbatch saves before its limit and requeues itself"

# Cancelling sends the same signals as the time limit, which cannot be under a minute.
wait_until grep -q stalls "tsdpa-$stalled.log"
scancel --signal=USR1 "$stalled"
wait_until grep -q '^tsdpa: \[.*\] gather; the value' "tsdpa-$stalled.log"
pass "SIGUSR1 prints the progress"
scancel "$stalled"
expect_end "$stalled" '[1-9][0-9]*:0|0:15'
expect "tsdpa-$stalled.log" '^tsdpa: stopped by SIGTERM .* in phase gather; the value'
pass "a cancelled job says how far it came"
