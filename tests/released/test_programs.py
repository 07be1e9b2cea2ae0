"""What users wrote and stored with each release still works."""

import importlib
import os
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from cases_619e779 import drive

import obp
from obp.commands import cli
from obp.notebook import parameters

HERE = Path(__file__).parent
NOTEBOOKS = {"5661494": 11, "619e779": 16, "8283bf7": 18}  # how many each release had
SMALL = {"runs": "3", "rounds": "200", "horizon": "1000", "instances": "10", "long_runs": "2"}
MODULES = ["bounds", "claims", "dataset", "drawings", "exercises", "experiments", "paper"]
MODULES += ["playground", "plots", "report", "scorecard", "teaching"]


def released(*words):
    done = subprocess.run(["git", *words], cwd=HERE, capture_output=True)
    if done.returncode:
        pytest.skip("needs a clone that holds the releases' commits")
    return done.stdout


@pytest.mark.parametrize("release", NOTEBOOKS)
@pytest.mark.parametrize("package", ["obp", "obp.paper", "obp.plots"])
def test_the_released_names_are_there(release, package):
    files = released("ls-tree", "--full-tree", "-r", "--name-only", release).decode().split()
    stem = package.replace(".", "/")
    (path,) = {f"{stem}/__init__.py", f"{stem}.py"}.intersection(files)
    source = released("show", f"{release}:{path}").decode()
    names = re.findall(r'"(\w+)"', source.partition("__all__")[2].partition("]")[0])
    names = names or re.findall(r"^(?:def|class) ([A-Za-z]\w*)", source, re.M)
    assert names
    assert not [name for name in names if not hasattr(importlib.import_module(package), name)]


def test_the_released_module_paths_are_there():
    for name in MODULES:
        assert importlib.import_module(f"obp.{name}") is getattr(obp, name)


def test_a_result_pickled_by_the_first_release_opens_and_replays():
    """The file holds this simulation and its replay."""
    result, replay = pickle.loads((HERE / "stored_5661494.pickle").read_bytes())
    again = obp.simulate("d-mp-obp", obp.Trace(np.eye(3).repeat(4, axis=0)), 2, runs=2)
    assert result.to_frame(0.1).equals(again.to_frame(0.1)) and repr(result) == repr(again)
    pd.testing.assert_frame_equal(replay.round(5), result.replay().round(5))


def stored(release):
    if sys.version_info[:2] != (3, 11):
        pytest.skip("the file holds users' functions, as the bytecode of Python 3.11")
    return pickle.loads((HERE / f"stored_{release}.pickle").read_bytes())


@pytest.mark.slow
@pytest.mark.parametrize(("release", "count"), [("619e779", 3), ("8283bf7", 5)])
def test_results_pickled_by_a_later_release_open_and_replay(release, count):
    results = stored(release)["results"]
    assert len(results) == count
    for result, replay, regret, text in results:
        assert repr(result) == text.replace("ucb1 (c=0.5), ", "")  # 619e779 said c twice
        assert result.regret(0.1) == pytest.approx(regret, abs=1e-9)
        again = dict(vars(result.replay(1, 20)))
        # 619e779 ran one of these in plain Python, which rounds a power's last bit otherwise.
        np.testing.assert_allclose(again.pop("indices"), replay.indices, rtol=1e-12)
        for name, value in again.items():
            np.testing.assert_array_equal(value, getattr(replay, name), name)


@pytest.mark.skipif(sys.version_info[:2] == (3, 11), reason="the files hold Python 3.11's bytecode")
@pytest.mark.parametrize("release", ["619e779", "8283bf7"])
def test_under_another_python_they_are_priced_and_a_users_code_is_refused(release):
    results = pickle.loads((HERE / f"stored_{release}.pickle").read_bytes())["results"]
    for result, _, regret, _ in results:
        assert result.regret(0.1) == pytest.approx(regret, abs=1e-9)
    with pytest.raises(RuntimeError, match="bytecode for another Python"):
        results[-1][0].replay()


@pytest.mark.slow
@pytest.mark.parametrize(("release", "count"), [("619e779", 5), ("8283bf7", 4)])
def test_agents_pickled_by_a_release_go_on_as_they_did(release, count):
    agents = stored(release)["agents"]
    assert len(agents) == count
    for pickled, chosen in agents:
        assert drive(pickle.loads(pickled), 30) == chosen


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "number"), [(r, n) for r, count in NOTEBOOKS.items() for n in range(count)]
)
def test_a_released_notebook_runs_unedited(release, number, tmp_path):
    names = released("ls-tree", "--full-tree", "--name-only", f"{release}:notebooks").split()
    assert len(names) == NOTEBOOKS[release]
    path = tmp_path / os.fsdecode(names[number])
    path.write_bytes(released("show", f"{release}:notebooks/{path.name}"))
    has = parameters.defaults(path)
    small = [word for name in SMALL if name in has for word in ("-p", name, SMALL[name])]
    assert cli.main(["reproduce", str(path), *small, "--out", str(tmp_path / "out")]) == 0
    assert list((tmp_path / "out" / "executed").glob(f"{path.stem}*.ipynb"))
