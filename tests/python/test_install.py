"""The installer, on machines where a tool is missing or only half there."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
ROOT_ID, USER_ID = 0, 1000


def write_script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def install(folder, user_id, on_install="", **settings):
    """Runs the installer with an apt-get that takes notes and then runs `on_install`."""
    log = folder / "log"
    log.touch()
    write_script(folder / "id", f"echo {user_id}")
    write_script(folder / "apt-get", f"echo apt-get \"$*\" >>'{log}'\n{on_install}")
    for name in ("sudo", "curl", "rustup"):
        write_script(folder / name, f"echo {name} >>'{log}'; exit 1")
    settings = {**os.environ, "PATH": f"{folder}:{os.environ['PATH']}", **settings}
    command = [ROOT / "scripts" / "install.sh", "build"]
    ended = subprocess.run(command, env=settings, capture_output=True, text=True, timeout=120)
    return ended, log.read_text()


def missing_packages(folder, **settings):
    ended, log = install(folder, USER_ID, **settings)
    assert ended.returncode == 1 and log == ""
    return ended.stderr.split("apt-get install")[1].split()


def test_root_installs_only_what_is_missing(tmp_path):
    real = write_script(tmp_path / "real", f'exec {os.environ.get("MPICC", "mpicc")} "$@"')
    wrapper = str(tmp_path / "wrapper")
    ended, log = install(tmp_path, ROOT_ID, f"cp '{real}' '{wrapper}'", MPICC=wrapper)
    assert ended.returncode == 0, ended.stderr
    assert log.endswith("--no-install-recommends libopenmpi-dev\n")


def test_a_tool_that_packages_do_not_mend_stops_the_build(tmp_path):
    ended, _ = install(tmp_path, ROOT_ID, LIBCLANG_PATH=str(tmp_path))
    assert ended.returncode == 1
    assert "do not work" in ended.stderr and f"LIBCLANG_PATH={tmp_path}" in ended.stderr


def test_a_cluster_user_is_told_the_module_and_the_packages(tmp_path):
    ended, log = install(tmp_path, USER_ID, MPICC="no-such-mpicc", MPIRUN="no-such-mpirun")
    assert ended.returncode == 1 and log == ""
    assert "module load openmpi" in ended.stderr
    assert "apt-get install openmpi-bin libopenmpi-dev\n" in ended.stderr


def test_a_compiler_wrapper_without_mpi_behind_it_does_not_count(tmp_path):
    wrapper = write_script(tmp_path / "wrapper", 'exec cc "$@"')
    assert missing_packages(tmp_path, MPICC=wrapper) == ["libopenmpi-dev"]


def test_a_libclang_must_load_and_find_its_headers(tmp_path):
    (tmp_path / "libclang.so").write_text("no library")
    assert missing_packages(tmp_path, LIBCLANG_PATH=str(tmp_path)) == ["libclang-dev"]
    without_headers = {"BINDGEN_EXTRA_CLANG_ARGS": "-nobuiltininc", "CLANG_PATH": "false"}
    assert missing_packages(tmp_path, **without_headers) == ["libclang-dev"]


@pytest.mark.parametrize("header", ["other.h", "H5pubconf.h"])
def test_a_folder_of_hdf5_must_hold_one_that_compiles(tmp_path, header):
    (tmp_path / "include").mkdir()
    (tmp_path / "include" / header).touch()
    (tmp_path / "include" / "hdf5.h").write_text("#include <H5missing.h>\n")
    settings = {"HDF5_DIR": str(tmp_path), "FEATURES": "hdf5"}
    assert missing_packages(tmp_path, **settings) == ["libhdf5-dev"]
