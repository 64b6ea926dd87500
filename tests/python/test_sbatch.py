"""The Slurm scripts with stand-ins for the launcher. tests/cluster/slurm.sh uses a real Slurm."""

import os
import signal
import subprocess
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).resolve().parents[2] / "scripts" / "slurm"


def start(folder, script, launcher, log=subprocess.PIPE, **settings):
    """Starts a script on three nodes, with the shell commands `launcher` in place of srun."""
    (folder / "launcher").write_text(launcher)
    job = {"SLURM_JOB_ID": "1", "SLURM_JOB_NUM_NODES": "3", "SLURM_ARRAY_TASK_ID": "1"}
    settings = {"PATH": os.environ["PATH"], "LAUNCHER": "sh launcher", **job, **settings}
    command = [SCRIPTS / f"{script}.sbatch", "results", "net.max"]
    pipe = subprocess.PIPE
    return subprocess.Popen(
        command, cwd=folder, env=settings, stdin=pipe, stdout=pipe, stderr=log, text=True
    )


@pytest.mark.parametrize(
    ("settings", "tasks"),
    [
        ({"SLURM_NTASKS": "7", "SLURM_NTASKS_PER_NODE": "4"}, 7),
        ({"SLURM_NTASKS_PER_NODE": "4"}, 12),
        ({"SLURM_TASKS_PER_NODE": "4(x2),3"}, 11),
        ({}, 3),
    ],
)
def test_every_task_of_the_job_gets_a_rank(tmp_path, settings, tasks):
    solve = start(tmp_path, "solve", 'echo "$1 $2"; cat; exit 5', **settings)
    assert solve.communicate("input", timeout=60)[0] == f"-n {tasks}\ninput"
    assert solve.returncode == 5
    sweep = start(tmp_path, "sweep", "", SLURM_ARRAY_TASK_ID="99", **settings)
    assert sweep.communicate(timeout=60)[1].endswith(f"the job has {tasks}\n")


@pytest.mark.parametrize("script", ["solve", "sweep"])
def test_sigusr1_is_passed_on_and_a_stop_fails_whatever_the_launcher_says(tmp_path, script):
    launcher = """trap 'echo asked >&2' USR1; trap 'echo stopped >&2; exit 0' TERM
        sleep 0.2; echo started >&2
        for _ in $(seq 600); do sleep 0.1; done"""
    job = start(tmp_path, script, launcher)
    assert job.stderr.readline() == "started\n"
    job.send_signal(signal.SIGUSR1)
    assert job.stderr.readline() == "asked\n"
    job.terminate()
    assert job.communicate(timeout=60)[1] == "stopped\n"
    assert job.returncode == 143


def test_stopped_ranks_fail_the_job_but_not_its_next_run(tmp_path):
    for launcher, code in [("echo 'tsdpa: stopped by SIGTERM after 1.0 s' >&2", 143), ("", 0)]:
        with (tmp_path / "log").open("a") as log:
            job = start(tmp_path, "solve", launcher, log)
        job.communicate(timeout=60)
        assert job.returncode == code


def test_a_sweep_takes_auto_too_and_keeps_runs_with_other_options_apart(tmp_path):
    launcher = 'echo "$*" >>calls; while [ "$1" != -o ]; do shift; done; echo {} >"$2"'
    for options, code in [("--cut -s *", 0), ("--cut  -s *", 0), ("", 2)]:
        sweep = start(tmp_path, "sweep", launcher, REPEATS="1", SOLVE_OPTIONS=options)
        complaint = sweep.communicate(timeout=60)[1]
        assert sweep.returncode == code and ("other options" in complaint) == bool(code)
    assert (tmp_path / "calls").read_text().splitlines() == [
        f"-n 1 tsdpa solve --algorithm {it} --cut -s * -o results/net.{it}.1.1.json -- net.max"
        for it in ("auto", "tsdpa")
    ]


def test_a_run_of_a_sweep_that_leaves_no_result_has_failed(tmp_path):
    sweep = start(tmp_path, "sweep", "exit 0")
    assert "left no result" in sweep.communicate(timeout=60)[1]
    assert sweep.returncode == 1
