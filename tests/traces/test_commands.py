"""The reader's options on the command line and in notebook 04."""

import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import obp
from obp.commands.cli import main
from obp.notebook.parameters import as_reading

MANUAL = (Path(__file__).parents[2] / "docs" / "traces.md").read_text(encoding="utf-8")


@pytest.fixture
def survey(tmp_path, monkeypatch):
    """868 to 869 MHz in 40 bins. Of each 200 kHz, the k-th is busy in k of every 5 sweeps."""
    monkeypatch.chdir(tmp_path)
    with Path("survey.csv").open("w") as file:
        for sweep in range(50):
            levels = np.repeat(np.where(sweep % 5 < np.arange(5), "-10.00", "-40.00"), 8)
            hop = "2026-03-01, 10:00:00, 868000000, 869000000, 25000.00, 9"
            print(hop, *levels, levels[-1], sep=", ", file=file)


def test_the_manual_goes_from_a_sweep_file_to_a_comparison(survey, capsys):
    command = re.findall(r"^obp (simulate (?:.*\\\n)*.*)", MANUAL, re.M)[-1]
    assert main([*shlex.split(command.replace("\\\n", "")), "--json"]) == 0
    out = json.loads(capsys.readouterr().out)
    assert out["names"] == ["868.3", "868.5", "868.7", "868.9"] and out["rounds"] == 50
    rewards = {row["policy"]: row["reward"]["mean"] for row in out["results"]}
    assert rewards["single-opt"] == pytest.approx(40 * 0.95)  # 868.3 is free in 40 sweeps
    assert Path("survey.png").read_bytes().startswith(b"\x89PNG")


def test_a_log_on_the_command_line(tmp_path, capsys):
    (path := tmp_path / "log.csv").write_text("ch,is idle\n11,1\n12,0\n11,0\n12,0\n12,1\n11,1\n")
    words = ["simulate", "random", "--trace", str(path), "--json"]
    assert main(words) == 2 and "--long None ch 'is idle'" in capsys.readouterr().err
    for long in ["None", "ch", "is idle"], ["(None, 'ch', 'is idle')"], ["none,1,2"]:
        assert main([*words, "--long", *long]) == 0
        assert json.loads(capsys.readouterr().out)["arms"] == "Trace(3 rounds, 2 channels)"


@pytest.mark.slow
def test_a_sweep_file_in_the_notebook(survey):
    (command,) = re.findall(r"^obp (reproduce (?:.*\\\n)*.*)", MANUAL, re.M)
    words = [*shlex.split(command.replace("\\\n", "")), "-p", "runs", "2", "--out", "."]
    subprocess.run([sys.executable, "-m", "obp", *words], check=True)
    table = pd.read_csv("trace_recording-own-trace.csv")
    assert table["channel"].tolist() == [868.3, 868.5, 868.7, 868.9]
    assert table["availability"].tolist() == [0.8, 0.6, 0.4, 0.2]


CHANGES = "t,a,b\n0,1,\n1,,1\n2,0,\n3,,0\n"
ODD_NAMES = """"it's (a) site",11,"a, b"\n""" + "x,1,0\ny,0,0\ny,1,1\nx,1,0\nx,0,1\ny,1,1\n"


@pytest.mark.parametrize("how", ["busy", "previous,busy"])
def test_a_warning_names_the_flag_that_ends_it(saved, capsys, how):
    words = ["simulate", "random", "--trace", str(saved(CHANGES)), "--runs", "2"]
    assert main([*words, "--missing", how]) == 0
    (flag,) = re.findall(r"Warning: .*give (--missing \S+)\.", capsys.readouterr().err)
    assert flag == f"--missing {how},0.5" and main([*words, *shlex.split(flag)]) == 0
    said = capsys.readouterr().err
    assert "as 'busy'" in said and "Warning" not in said


@pytest.mark.parametrize("content", [CHANGES, ODD_NAMES], ids=["changes", "odd names"])
def test_the_command_and_the_notebook_take_every_reading(saved, attempt, capsys, content):
    path = saved(content)
    words = ["simulate", "random", "--trace", str(path), "--runs", "2"]
    assert main(words) == 2
    message = " ".join(capsys.readouterr().err.split())
    flags = re.findall(
        r"[:;] (--.*?): (\d+ × .*?|no slot is left)(?=[;.] (?:--|Or shape))", message
    )
    readings = attempt(path)[2]
    assert [said for _, said in flags] == [said for _, said in readings] and len(flags) >= 3
    for (flag, _), (way, _) in zip(flags, readings, strict=True):
        trace = attempt(path, **way)[0]
        assert main([*words, *shlex.split(flag)]) == (0 if trace else 2)
        assert not trace or trace.report in capsys.readouterr().err
        for typed in way, {name: repr(value) for name, value in way.items()}:  # a cell, and -p
            again = attempt(path, **as_reading(**typed))[0]
            assert (again and again.report) == (trace and trace.report)


@pytest.mark.parametrize("typed", ["previous,busy,0.5", "('previous', 'busy', 0.5)"])
def test_the_notebook_s_parameter_ends_the_warning(saved, typed):
    trace = obp.read_trace(saved(CHANGES), **as_reading(missing=typed))
    assert trace.states.tolist() == [[1, 0], [1, 1], [0, 1], [0, 0]]
