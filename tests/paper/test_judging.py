"""Every check passes something that has its property, and fails the things that lack it."""

import inspect

import numpy as np
import pandas as pd
import pytest

import obp
from obp.paper import judging

NOISE = np.random.default_rng(0).normal(size=200)
QUARTERS, DECADES = np.array([1250, 2500, 5000]), 10 ** np.arange(1, 7)
MEANS = [0.9, 0.6, 0.3, 0.05]


def runs(curve):
    return curve * (1 + NOISE[:, None] / 100)


def band(*means, width=0.1):
    means = np.array(means, float)
    return pd.DataFrame({"mean": means, "low": means - width, "high": means + width})


# For each check: arguments that must pass, then the negative controls.
CONTROLS = {
    "at_most": [(NOISE + 4, 5), (NOISE + 6, 5)],
    "exceeds": [(NOISE + 1, 0), (0 * NOISE, 0), (NOISE - NOISE.mean() + 0.01, 0), (NOISE - 1, 0)],
    "always": [(NOISE < 9,), (NOISE.max() > NOISE,)],
    "a_few": [(NOISE > 1.5,), (NOISE > 9,), (NOISE > 0,)],
    "near": [(NOISE + 91, 90), (NOISE + 85, 90), (NOISE + 95, 90)],
    "grows_at_most": [(NOISE + 10, NOISE + 35, 4), (NOISE + 10, NOISE + 80, 4)],
    "sublinear": [
        (QUARTERS, runs(QUARTERS**0.5)),
        (QUARTERS, runs(QUARTERS / 100)),
        (QUARTERS, runs(1000 + QUARTERS / 100)),
    ],
    "logarithmic": [
        (DECADES, runs(np.log(DECADES))),
        (DECADES, runs(DECADES ** (1 / 3))),
        (DECADES, runs(5000 + DECADES / 1000)),
    ],
    "rises": [(band(1, 2, 3),), (band(2, 2, 2),), (band(3, 1, 4),), (band(1, 2, 3, width=1),)],
    "rises_then_falls": [
        (band(1, 3, 2),),
        (band(3, 2, 1),),
        (band(1, 2, 3),),
        (band(2, 2, 2),),
        (band(1, 4, 2, 3, 1),),
        (band(1, 3, 2, width=1),),
    ],
}


def test_no_check_is_without_a_control():
    own = inspect.getmembers(judging, lambda f: inspect.getmodule(f) is judging)
    checks = {name for name, f in own if inspect.isfunction(f) and not name.startswith("_")}
    assert checks == {*CONTROLS, "settles", "weakest"}  # those two are tested below


@pytest.mark.parametrize("name", CONTROLS)
def test_a_check_passes_its_case_and_fails_its_controls(name):
    found = [getattr(judging, name)(*arguments) for arguments in CONTROLS[name]]
    assert [each.holds for each in found] == [True] + [False] * (len(found) - 1)


# For each check: arguments that cannot decide it.
TOO_LITTLE = {
    "at_most": [([1], 5), ([9], 5), ([4, 7], 5)],
    "exceeds": [([9], 0), ([-1, 3], 0), ([-3, 1], 0)],
    "always": [([True] * 99,)],
    "a_few": [([False] * 99,), ([True, False],), (NOISE > 0.7,)],
    "near": [([100] * 10, 90), ([90] * 10, 90), (10 * NOISE + 94, 90)],
    "grows_at_most": [([10], [90], 4), ([10, 11], [39, 50], 4), ([-5, -4], [-1, 3], 4)],
    "sublinear": [(QUARTERS, [QUARTERS / 100]), (QUARTERS[1:], runs(QUARTERS[1:]))],
    "logarithmic": [(DECADES[:2], runs(DECADES[:2]))],
    "rises": [(band(1, 2, 3, width=1),), (band(3, 2, width=1),), (band(3, 2, width=np.nan),)],
    "rises_then_falls": [(band(1, 3, 2, width=1),), (band(1, 4, 3.9, 4, 1),)],
}


@pytest.mark.parametrize("name", CONTROLS)
def test_a_check_knows_when_it_has_too_little_data(name):
    check = getattr(judging, name)
    assert not check(*CONTROLS[name][0]).lacks
    assert any(not check(*control).lacks for control in CONTROLS[name][1:])  # it can still fail
    for arguments in TOO_LITTLE[name]:
        assert check(*arguments).lacks and "FAILS" not in str(check(*arguments))


def test_one_counter_example_or_one_clear_dip_is_enough():
    assert not judging.always([True, False]).lacks
    assert not judging.rises_then_falls(band(1, 4, 2, 3, 1)).lacks
    assert not judging.rises(band(3, 2, 1, width=0.9)).lacks  # no neighbours clear each other


def test_the_weakest_finding_is_one_that_fails():
    good, humps = band(1, 2, 1), band(1, 40, 20, 30, 1)
    assert not judging.weakest(map(judging.rises_then_falls, [good, humps, good])).holds
    wide = band(1, 2, 1, width=9)
    assert judging.weakest(map(judging.rises_then_falls, [good, wide])).lacks
    assert not judging.weakest(map(judging.rises_then_falls, [wide, humps])).lacks


def test_a_bound_above_the_ceiling_is_vacuous_only_if_it_holds():
    cases = [(4, 5, 6), (4, 6, 6), (7, 6, 6)]
    assert [judging.at_most(*case).vacuous for case in cases] == [False, True, False]


def test_a_learner_with_one_look_is_not_sublinear():
    result = obp.simulate("single-ucb", MEANS, runs=20, checkpoints=QUARTERS.tolist())
    _, half, whole = result.regret(0.1).mean(axis=0)
    assert whole - half < half  # so comparing the halves would let it through
    assert not judging.sublinear(result.checkpoints, result.regret(0.1)).holds


def settled(lists, target=None):
    """The check, on a controller whose lists in round t are `lists(t)`."""

    class Scripted(obp.Controller):
        def choose(self, t):
            return lists(t)

    result = obp.simulate(Scripted, MEANS, players=2, rounds=2000, runs=2, checkpoints=[200])
    return judging.settles(result, 0.1, target).holds


def test_settling_needs_greedy_lists_that_are_kept():
    sorted_, reverse, poor = [[0, 2], [1, 3]], [[0, 3], [1, 2]], [[0, 1], [2, 3]]
    assert settled(lambda t: reverse) and settled(lambda t: sorted_[::-1], sorted_)
    assert not settled(lambda t: poor)
    assert not settled(lambda t: reverse, sorted_)
    assert not settled(lambda t: reverse if t == 2000 else poor)


@pytest.mark.parametrize("policy", ["random-independent", "selfish-ucb"])
def test_players_who_go_on_colliding_have_not_settled(policy):
    result = obp.simulate(policy, MEANS, players=2, rounds=2000, runs=20, checkpoints=[1000])
    assert judging.settles(result, 0.1).ours.value == 0
