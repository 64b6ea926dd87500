"""Jobs that meet other jobs, other users' files, and the shell of an allocation."""

import os
import pty
import shutil
import signal
import struct
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from osm_extract import output, run

PIPELINE = Path(__file__).parents[2] / "inputs" / "pipeline.max"
ACCESS, DEFAULT = "system.posix_acl_access", "system.posix_acl_default"
NOBODY = 65534


def access_list(owner, user, group, mask):
    """Rights for the owner, for one more user and for the group, and none for others."""
    none = 2**32 - 1
    entries = [(1, owner, none), (2, user, NOBODY), (4, group, none), (16, mask, none)]
    return struct.pack("<I", 2) + b"".join(
        struct.pack("<HHI", *it) for it in [*entries, (32, 0, none)]
    )


def set_list(path, name, rights):
    try:
        os.setxattr(path, name, rights)
    except (AttributeError, OSError):
        pytest.skip("this file system has no access control lists")


def test_a_replaced_file_has_the_old_access_list_and_no_other(tmp_path):
    listed, plain, rights = tmp_path / "listed", tmp_path / "plain", access_list(6, 6, 0, 6)
    listed.touch()
    plain.touch(0o640)
    set_list(listed, ACCESS, rights)
    set_list(tmp_path, DEFAULT, access_list(7, 7, 7, 7))
    for path in listed, plain:
        output(PIPELINE, "-o", path)
    assert os.getxattr(listed, ACCESS) == rights
    assert ACCESS not in os.listxattr(plain) and plain.stat().st_mode & 0o777 == 0o640


def test_a_running_job_keeps_its_journal_to_itself(tmp_path):
    out, rights = tmp_path / "out.csv", access_list(6, 4, 0, 4)
    out.touch()
    set_list(out, ACCESS, rights)
    journal, network = Path(f"{out}.partial"), tmp_path / "net.max"
    output("generate", "rlg", "--rows", 30, "--columns", 300, "-o", network)
    slow = ["pairs", network, "--among", ",".join(map(str, range(9, 9000, 20))), "-o", out]
    with subprocess.Popen([os.environ["TSDPA"], *slow]) as first:
        try:
            while not (journal.exists() and journal.stat().st_size):
                assert first.poll() is None
                time.sleep(0.01)
            first.send_signal(signal.SIGSTOP)
            second = run("pairs", PIPELINE, "--among", "1,2", "-o", out)
        finally:
            first.kill()
    assert second.returncode == 2 and "another job" in second.stderr
    assert os.getxattr(journal, ACCESS) == rights
    resumed = run("pairs", network, "--among", "9,29", "-o", out, "--resume")
    assert "going on from" in resumed.stderr and not journal.exists()


@pytest.mark.skipif(os.geteuid() != 0, reason="only root can stand for two users")
def test_another_users_file_fails_early_or_gives_its_group_rights_to_nobody_else():
    with tempfile.TemporaryDirectory() as name:
        folder, out = Path(name), Path(name) / "out"
        binary = shutil.copy(os.environ["TSDPA"], folder)

        def as_nobody(network):
            user = {"user": NOBODY, "group": NOBODY, "extra_groups": []}
            command = [binary, "solve", network, "-o", out]
            return subprocess.run(command, capture_output=True, text=True, timeout=120, **user)

        out.write_text("old")
        out.chmod(0o662)
        folder.chmod(0o1777)
        done = as_nobody(folder / "absent.max")
        assert done.returncode == 2 and "another user's" in done.stderr
        assert out.read_text() == "old"
        folder.chmod(0o777)
        assert as_nobody(shutil.copy(PIPELINE, folder)).returncode == 0
        assert out.stat().st_mode & 0o777 == 0o622


@pytest.mark.parametrize("sign", ["SLURM_PROCID", "PALS_RANKID", "PMIX_RANK"])
@pytest.mark.parametrize("has_terminal", [True, False])
def test_threads_work_in_the_shell_of_srun_and_not_in_the_tasks_that_it_starts(sign, has_terminal):
    step = {"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "16", "SLURM_PTY_PORT": "1"}
    ours, theirs = pty.openpty()
    with os.fdopen(ours), os.fdopen(theirs) as terminal:
        done = subprocess.run(
            [os.environ["TSDPA"], PIPELINE, "--threads", "2"],
            env={**os.environ, **step, sign: "0"},
            stdin=terminal if has_terminal else subprocess.DEVNULL,
            capture_output=True,
            start_new_session=True,
            timeout=120,
        )
    assert (done.returncode == 0, b"\ns " in done.stdout) == (has_terminal, has_terminal)


def test_a_closure_with_huge_weights_and_many_infinite_arcs_is_solved(tmp_path):
    """Each of 40 projects needs the same 1,850 tools, which are just worth buying."""
    projects, tools = range(3, 43), range(43, 1893)
    gain, cost = 2**112 // len(projects) + 1, 2**112 // len(tools)
    arcs = [f"a 1 {it} {gain}" for it in projects] + [f"a {it} 2 {cost}" for it in tools]
    arcs += [f"a {project} {tool} inf" for project in projects for tool in tools]
    network = tmp_path / "closure.max"
    network.write_text("\n".join([f"p max 1892 {len(arcs)}", "n 1 s", "n 2 t", *arcs, ""]))
    assert f"\ns {cost * len(tools)}\n" in output(network)
    assert "write inf" not in run(network, "--flows").stderr
