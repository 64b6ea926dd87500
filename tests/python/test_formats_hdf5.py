"""HDF5 files pass between tsdpa and the real h5py and h5dump."""

import json
import os
import re
import resource
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
BINARY = Path(os.environ.get("TSDPA", ROOT / "target/debug/tsdpa")).resolve()
WRITE_EXAMPLE, READ_EXAMPLE = re.findall(
    r"```python\n(.*?)```", (ROOT / "docs/hdf5.md").read_text(), re.DOTALL
)


def run(*words):
    def cap_memory():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    command = [BINARY, *words]
    return subprocess.run(
        command, capture_output=True, text=True, timeout=60, check=False, preexec_fn=cap_memory
    )


def output(*words):
    done = run(*words)
    assert done.returncode == 0, done.stderr
    return done.stdout


def refusal(*words):
    done = run(*words)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    return done.stderr


@pytest.fixture(autouse=True)
def example(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(WRITE_EXAMPLE, {})


def replace(name, data=None, **options):
    with h5py.File("net.h5", "a") as file:
        file.pop(name, None)
        file.create_dataset(name, data=data, **options)


def test_the_examples_of_the_manual_work(capsys):
    output("net.h5", "--flows", "--cut", "-o", "flow.h5")
    exec(READ_EXAMPLE, {})
    assert capsys.readouterr().out == "5.5\n[3.  2.5 1.  2.  3.5]\n[0]\n"
    output("verify", "net.h5", "flow.h5")
    with h5py.File("flow.h5") as file:
        assert file.attrs["command"].endswith("net.h5 --flows --cut -o flow.h5")
        assert file["statistics/seconds"].attrs["total"] > 0
    dump = subprocess.run(["h5dump", "flow.h5"], capture_output=True, text=True, check=True)
    assert "30, 25, 10, 20, 35" in dump.stdout


def test_h5py_reads_a_converted_network():
    output("convert", ROOT / "tests/formats/network-v1.max", "names.h5")
    with h5py.File("names.h5") as file:
        ids = file["ids"].asstr()[:]
        assert list(ids[file["heads"][:]]) == ["Basel, SBB", "St. Gallen", "Genève", "Genève"]
        assert list(file["capacities"][:] / 10 ** file.attrs["decimals"]) == [3, 2.5, 2, 1200]
        assert all(dataset.chunks and not dataset.compression for dataset in file.values())


@pytest.mark.parametrize(
    ("capacities", "options", "value"),
    [
        (np.array([0.1, 0.2, 1, 2, np.inf], "f4"), {}, 0.3),
        (np.array([3, 2, 1, 2, 9], ">u4"), {"chunks": (2,), "fletcher32": True}, 5),
        (np.array([3, 2, 1, 2, 9], "i2"), {"compression": "gzip"}, 5),
        (np.array([2**64 - 1] * 5, "u8"), {}, "unbounded"),
        (np.array([b"1e30", b"1", b"inf", b"0", b"inf"]), {}, 10**30 + 1),
    ],
)
def test_capacities_may_have_any_type(capacities, options, value):
    replace("capacities", capacities, **options)
    assert json.loads(output("net.h5", "--json"))["value"] == value


def test_floats_of_any_span_give_the_exact_cut():
    replace("capacities", [1e300, 1e-300, 0.1, 0.2, np.inf])
    output("net.h5", "--cut", "-o", "cut.h5")
    with h5py.File("cut.h5") as file:
        assert file.attrs["value"] == "0.3" + "0" * 298 + "1"
        assert list(file["cut/capacities"].asstr()) == ["1e-300", "0.1", "0.2"]
    output("verify", "net.h5", "cut.h5")
    assert "element 0 of capacities" in refusal("net.h5", "--flows")


@pytest.mark.parametrize(
    ("ids", "source"), [([40, 30, 20, 2**40], 40), (["a b", "é", "c", "d"], "a b")]
)
def test_ids_name_the_nodes(ids, source):
    replace("ids", ids)
    assert json.loads(output("net.h5", "--json", "--cut"))["cut"]["source_side"] == [source]


@pytest.mark.parametrize(
    ("name", "data", "words"),
    [
        ("heads", [1, 2, 2, 3, 4], "element 4 of heads"),
        ("heads", [1, 2, 2, 3], "has 4 elements, where 5"),
        ("tails", [0, 0, 1, 1, 1.5], "is no node"),
        ("tails", [[0, 0], [1, 1]], "one dimension"),
        ("capacities", [1, 1, -1, 1, 1], "is negative"),
        ("capacities", [1, 1, np.nan, 1, 1], "is not a number"),
        ("ids", [1, 2, 2, 3], "two nodes have the id"),
    ],
)
def test_a_bad_dataset_is_named(name, data, words):
    replace(name, data)
    assert words in refusal("net.h5")


def test_billions_of_unwritten_arcs_are_refused():
    replace("tails", shape=(2 * 10**9,), dtype="u4", chunks=(1 << 16,))
    assert "claims 2000000000 elements" in refusal("net.h5")


def test_a_newer_version_is_refused():
    with h5py.File("net.h5", "a") as file:
        file.attrs["version"] = 2
    assert "version 2" in refusal("net.h5")


def test_damage_is_an_error_and_never_a_wrong_value():
    output("convert", "net.h5", "own.h5")
    with h5py.File("own.h5") as file:
        place = file["capacities"].id.get_chunk_info(0).byte_offset
    whole = Path("own.h5").read_bytes()
    for damaged in whole[: len(whole) // 2], whole[:place] + b"\x01" + whole[place + 1 :]:
        Path("own.h5").write_bytes(damaged)
        assert "damaged" in refusal("own.h5")


def test_damage_to_the_heap_of_strings_harms_nothing():
    output("convert", ROOT / "tests/formats/network-v1.max", "own.h5")
    output("own.h5", "--flows", "--cut", "-o", "flow.h5")
    for path in Path("own.h5"), Path("flow.h5"):
        whole = path.read_bytes()
        start = whole.index(b"GCOL") + 16
        path.write_bytes(whole[:start] + b"\xff" * 400 + whole[start + 400 :])
    assert "2.25" in output("verify", "own.h5", "flow.h5")


def test_a_very_long_name_survives():
    Path("long.csv").write_text(f"tail,head,capacity\n{'x' * 300},y,1\n")
    output("convert", "long.csv", "long.h5")
    assert output("convert", "long.h5", "-", "--output-format=csv") == Path("long.csv").read_text()


def test_a_missing_filter_is_named():
    replace("capacities", [3, 2, 1, 2, 9], compression="lzf")
    message = refusal("net.h5")
    assert "filter lzf" in message
    assert "gzip" in message


WHOLE_AND_IN_SLICES = pytest.mark.parametrize(
    "load", [[], ["--threads", "3", "--load", "distributed"]], ids=["whole", "slices"]
)


@WHOLE_AND_IN_SLICES
def test_a_link_to_another_file_gives_that_file_s_numbers(load):
    # Both files have sound chunks at the same addresses.
    for name, scale in [("net.h5", 1), ("other.h5", 10)]:
        with h5py.File(name, "w") as file:
            file.attrs.update(version=1, nodes=3)
            capacities = np.uint32([3, 2, 4]) * scale
            file.create_dataset("stored", data=capacities, chunks=(3,), fletcher32=True)
            file.update(tails=[0, 1, 0], heads=[1, 2, 2], sources=[0], sinks=[2])
            file["capacities"] = h5py.ExternalLink("other.h5", "stored")
    assert "\ns 60\n" in output("net.h5", *load)
    Path("other.h5").unlink()
    done = run("net.h5", *load)
    assert done.returncode == 2 and "links to another" in done.stderr


@WHOLE_AND_IN_SLICES
@pytest.mark.parametrize("shape", [(1, -1), (-1, 1)])
def test_rows_and_columns_of_floats_are_read_as_matlab_writes_them(shape, load):
    with h5py.File("net.h5") as file:
        lists = {name: file[name][:].astype(float).reshape(shape) for name in file}
    for name, numbers in lists.items():
        replace(name, numbers, chunks=True, fletcher32=True)
    assert "\ns 5.5\n" in output("net.h5", *load)


@WHOLE_AND_IN_SLICES
@pytest.mark.parametrize(("kind", "whole"), [(np.float32, 2**30), (np.float64, 2**70)])
def test_a_whole_float_keeps_every_digit(kind, whole, load):
    replace("capacities", kind([0, whole, 0.1, 0, np.inf]))
    assert f"\ns {whole}\n" in output("net.h5", *load)


@WHOLE_AND_IN_SLICES
def test_what_is_not_read_is_said_once(load):
    with h5py.File("net.h5", "a") as file:
        file.move("capacities", "weights")
        file.attrs["directed"] = False
    log = run("net.h5", *load).stderr
    assert (log.count('"weights"'), log.count('"directed"')) == (1, 1)


@pytest.mark.parametrize("layout", ["latest", ("v110", "v110")])
def test_a_file_in_a_newer_format_is_not_called_damaged(layout):
    with h5py.File("net.h5") as old, h5py.File("new.h5", "w", libver=layout) as new:
        new.attrs.update(old.attrs)
        for name in old:
            new.create_dataset(name, data=old[name], fletcher32=True)
    done = run("new.h5")
    is_explained = layout == "latest" and 'libver=("v110", "v110")' in done.stderr
    assert "\ns 5.5\n" in done.stdout or (done.returncode == 2 and is_explained), done.stderr


@WHOLE_AND_IN_SLICES
def test_damage_that_crashes_the_library_is_a_refusal_that_leaves_no_output(load):
    done = run(ROOT / "tests/damaged/attribute.h5", "-o", "flow.txt", *load)
    assert done.returncode == 2 and "attribute.h5: " in done.stderr and "damaged" in done.stderr
    assert os.listdir() == ["net.h5"]


def write_lattice(kind, side=130, **options):
    """An image with a data term, with enough arcs to be left in its file."""
    rng, node = np.random.default_rng(1), np.arange(side * side).reshape(side, side)
    one = np.concatenate([node[:, :-1].ravel(), node[:-1].ravel()])
    other = np.concatenate([node[:, 1:].ravel(), node[1:].ravel()])
    is_fed, (source, sink) = rng.random(node.size) < 0.5, (node.size, node.size + 1)
    tails = np.concatenate([np.where(is_fed, source, node.ravel()), one, other])
    heads = np.concatenate([np.where(is_fed, node.ravel(), sink), other, one])
    capacities = rng.integers(0, 100, tails.size)
    with h5py.File("net.h5", "w") as file:
        file.attrs.update(version=1, nodes=node.size + 2, first_id=5, decimals=1)
        file.update(sources=[source], sinks=[sink], other_capacities=[1])
        for name, data in [("tails", tails), ("heads", heads), ("capacities", capacities)]:
            file.create_dataset(name, data=data.astype(kind), **options)


@pytest.mark.parametrize(
    ("kind", "options", "threads"),
    [
        (np.int64, {}, 1),
        (np.uint16, {}, 2),
        (np.uint32, {"chunks": (9000,), "fletcher32": True}, 5),
    ],
)
def test_a_lattice_stays_in_its_file_and_has_the_same_cut(kind, options, threads):
    write_lattice(kind, **options)
    listed = json.loads(output("net.h5", "--cut", "--json", "--load", "root"))
    done = run("net.h5", "--cut", "--json", "--threads", str(threads))
    streamed = json.loads(done.stdout)
    assert streamed["streamed"] and "streamed" not in listed
    keys = ["value", "cut", "nodes", "arcs"]
    assert [streamed[key] for key in keys] == [listed[key] for key in keys]
    assert done.stderr.count("other_capacities") == 1


@pytest.mark.parametrize(
    ("name", "number", "cause"), [("heads", 10**6, "is no node"), ("capacities", -1, "negative")]
)
def test_a_fault_in_a_lattice_is_named(name, number, cause):
    write_lattice(np.int64)
    with h5py.File("net.h5", "a") as file:
        del file["other_capacities"]
        file[name][50_001] = number
    message = refusal("net.h5")
    assert f"element 50001 of {name}" in message and cause in message


def test_one_long_capacity_in_a_lattice_is_kept():
    write_lattice(np.int64)
    before = json.loads(output("net.h5", "--json"))["value"]
    with h5py.File("net.h5", "a") as file:
        file["tails"][7], file["heads"][7] = file["sources"][0], file["sinks"][0]
        file["capacities"][7] = 10 << 40
    assert abs(json.loads(output("net.h5", "--json"))["value"] - (1 << 40) - before) <= 10


def test_a_lattice_without_flow_says_why_and_a_needless_option_is_named():
    write_lattice(np.int64)
    ends = ["--source", str(130 * 130 + 6), "--sink", str(130 * 130 + 5)]
    assert "swap --source and --sink" in run("net.h5", *ends).stderr
    assert "--columns has no effect" in run("net.h5", "--columns", "1,2").stderr
