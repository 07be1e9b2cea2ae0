"""What users wrote and stored with the first release still works."""

import importlib
import os
import pickle
import re
import subprocess
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import obp
from obp.commands import cli
from obp.notebook import parameters

HERE = Path(__file__).parent
RELEASE = "5661494"
SMALL = {"runs": "3", "rounds": "200", "horizon": "1000", "instances": "10", "long_runs": "2"}


def released(*words):
    done = subprocess.run(["git", *words], cwd=HERE, capture_output=True)
    if done.returncode:
        pytest.skip(f"needs a clone that holds commit {RELEASE}")
    return done.stdout


def test_the_released_names_and_module_paths_are_there():
    source = released("show", f"{RELEASE}:obp/__init__.py").decode()
    assert set(re.findall(r'"(\w+)"', source.partition("__all__")[2])) <= set(obp.__all__)
    paths = "bounds claims dataset drawings experiments paper playground plots report scorecard"
    for name in paths.split():
        assert importlib.import_module(f"obp.{name}") is getattr(obp, name)


def test_a_pickled_result_opens_and_replays():
    """The file holds this simulation and its replay, pickled by the release."""
    result, replay = pickle.loads((HERE / "stored.pickle").read_bytes())
    again = obp.simulate("d-mp-obp", obp.Trace(np.eye(3).repeat(4, axis=0)), 2, runs=2)
    assert result.to_frame(0.1).equals(again.to_frame(0.1)) and repr(result) == repr(again)
    pd.testing.assert_frame_equal(replay.round(5), result.replay().round(5))


@pytest.mark.parametrize("number", range(11))
def test_a_released_notebook_runs_unedited(number, tmp_path):
    names = released("ls-tree", "--full-tree", "--name-only", f"{RELEASE}:notebooks").split()
    path = tmp_path / os.fsdecode(names[number])
    path.write_bytes(released("show", f"{RELEASE}:notebooks/{path.name}"))
    has = parameters.defaults(path)
    small = [word for name in SMALL if name in has for word in ("-p", name, SMALL[name])]
    assert cli.main(["reproduce", str(path), *small, "--out", str(tmp_path / "out")]) == 0
    assert list((tmp_path / "out" / "executed").glob(f"{path.stem}*.ipynb"))
