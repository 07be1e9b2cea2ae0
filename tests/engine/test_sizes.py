"""Long work gets a loop compiled for its size. Nothing but the speed may show it."""

import os
import subprocess
import sys

import numpy as np
import pytest

import obp
from obp.engine import program
from obp.engine.state import start, stretch

SMALL = {"rounds": 200, "runs": 3}


def loop_of(result):
    return program.program_of(result.settings).loop


@pytest.fixture(autouse=True)
def no_work_yet(monkeypatch):
    monkeypatch.setattr(program, "_WORK", type(program._WORK)())
    monkeypatch.setattr(program, "_LOOPS", {})
    monkeypatch.setattr(program, "_stored", list)


@pytest.mark.parametrize(
    ("policy", "count", "players", "options"),
    [
        ("obp-ucb", 9, 1, {}),
        ("obp-ucb", 9, 1, {"looks": 2}),
        ("c-mp-obp", 7, 3, {"order": "reverse"}),
        ("d-mp-obp", 9, 3, {"collisions": "sense"}),
        ("d-mp-obp", 9, 4, {}),
    ],
)
def test_both_loops_give_the_same_numbers(monkeypatch, policy, count, players, options):
    arms = obp.Bernoulli.uniform(count)
    general = obp.simulate(policy, arms, players, **SMALL, **options)
    monkeypatch.setattr(program, "LONG", 0)
    sized = obp.simulate(policy, arms, players, **SMALL, **options)
    assert loop_of(sized) is not loop_of(general)
    assert np.array_equal(sized.successes, general.successes)
    assert np.array_equal(sized.regret(0.1), general.regret(0.1))
    assert np.array_equal(sized.replay(1).lists, general.replay(1).lists)


def test_short_simulations_add_up_for_their_own_size_alone(monkeypatch):
    general = loop_of(obp.simulate("obp-ucb", [0.5] * 2, **SMALL))
    monkeypatch.setattr(program, "LONG", 3 * 200 * 3 * 9)
    loops = [loop_of(obp.simulate("obp-ucb", [0.5] * k, **SMALL)) for k in (9, 9, 8, 9, 8, 9)]
    assert [loop is general for loop in loops] == [True, True, True, False, True, False]


def test_a_built_in_s_first_loop_has_its_size_and_serves_later_processes(tmp_path):
    def loops(*calls):
        code = "".join(f"; obp.simulate('single-opt', {call})" for call in calls)
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
        subprocess.run([sys.executable, "-c", f"import obp{code}"], env=environment, check=True)
        return sorted("_9_1_1_" in path.name for path in tmp_path.rglob("*advance*.nbi"))

    assert loops("[0.5] * 9") == [True]
    assert loops("[0.5] * 9, rounds=1") == [True]
    assert loops("[0.5] * 8", "[0.5] * 7") == [False, True]


def test_schedules_and_agents_keep_the_general_loop(monkeypatch):
    general = loop_of(obp.simulate("d-mp-obp", [0.5] * 9, 3, **SMALL))
    monkeypatch.setattr(program, "LONG", 0)
    changing = obp.simulate("d-mp-obp", [0.5] * 9, 3, present={1: [0], 9: [0, 2]}, **SMALL)
    assert loop_of(changing) is general
    assert len(obp.agent("d-mp-obp", 9, 3, first_look=[1] * 9, player=2).choose()) == 3


def test_a_loop_refuses_arrays_of_another_size(monkeypatch):
    s = obp.simulate("obp-ucb", [0.5] * 4, **SMALL).settings
    arrays = *start(s, range(1), [2.0]), stretch(s, np.zeros((1, 1, 4), bool), [0], 1)
    monkeypatch.setattr(program, "LONG", 0)
    loop = loop_of(obp.simulate("obp-ucb", [0.5] * 9, **SMALL))
    with pytest.raises(RuntimeError, match="another size"):
        loop(*arrays)
