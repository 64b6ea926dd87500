"""The examples of docs/python.md run, and print what the page shows."""

import doctest
import os
import subprocess
import sys

import numpy as np
import pytest
from matplotlib.image import imread
from oracle import ROOT

import tsdpa


@pytest.mark.skipif(os.name != "posix", reason="it needs a link and MPI")
def test_the_examples_and_their_picture(tmp_path):
    (tmp_path / "inputs").symlink_to(ROOT / "inputs")
    (tmp_path / "page").write_text((ROOT / "docs" / "python.md").read_text().replace("```", ""))
    # An example starts MPI, after which this process could not run a launcher.
    subprocess.run([sys.executable, "-m", "doctest", "page"], cwd=tmp_path, check=True)
    made, shown = (imread(folder / "segmented.png") for folder in (tmp_path, ROOT / "docs"))
    assert np.array_equal(made, shown)


def test_the_example_in_the_package():
    assert tuple(doctest.testmod(tsdpa)) == (0, 1)
