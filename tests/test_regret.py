"""Regret where rounds are not independent or lists are capped, and users' own arms."""

import numpy as np
import plain
import pytest

import obp

SWITCH = obp.Trace([[1, 0]] * 600 + [[0, 1]] * 400)


class Blinking(obp.Arms):
    names = ("a", "b", "c")

    def run_means(self, seed, runs):
        return np.tile([1 / 2, 1 / 3, 1 / 4], (len(runs), 1))

    def block(self, seed, runs, rounds, last):
        return np.tile(np.array(rounds)[:, None] % [2, 3, 4] == 0, (len(runs), 1, 1))

    def _take(self, positions):
        raise NotImplementedError


def test_on_a_trace_regret_is_the_target_less_the_reward():
    result = obp.simulate("single-opt", SWITCH, runs=2)
    assert result.reward(0.1) == pytest.approx(540)
    assert result.regret(0.1)[:, -1] == pytest.approx(1000 * (0.6 * 0.9 + 0.4 * 0.4 * 0.8) - 540)


@pytest.mark.parametrize("arms", [SWITCH, obp.Markov.uniform(4, correlation=0.9), Blinking()])
@pytest.mark.parametrize("players", [1, 2])
def test_reward_plus_regret_is_the_same_for_every_policy(arms, players):
    policies = ["single-opt", "single-ucb", "c-mp-obp", "d-mp-obp", "random"]
    results = [obp.simulate(policy, arms, players, 900, 4) for policy in policies]
    sums = np.array([r.reward(0.1) + r.regret(0.1, "sorted")[:, -1] for r in results])
    assert np.ptp(sums, axis=0).max() < 1e-9 < np.ptp([r.reward(0.1)[0] for r in results])


def test_a_traces_means_cover_the_rows_played():
    trace = obp.Trace([[1, 0]] * 10 + [[0, 1]] * 90)
    result = obp.simulate("single-opt", trace, rounds=10, runs=1)
    assert (result.means.tolist(), result.reward(0.1).tolist()) == ([[1, 0]], [9])


@pytest.mark.parametrize(("policy", "players"), [("obp-ucb", 1), ("c-mp-obp", 2), ("d-mp-obp", 2)])
def test_looks_caps_the_lists_and_the_target(policy, players):
    means = [0.1, 0.5, 0.3, 0.45, 0.2, 0.05]
    result = obp.simulate(policy, obp.Markov(means, 0), players, 50, 2, looks=2)
    assert result.replay().lists.shape[2] == 2
    aim = result.regret(0.4, "optimal")[:, -1] + result.reward(0.4)
    assert aim == pytest.approx(50 * plain.optimum(means, players, 0.4, 2))


def test_looks_lets_a_hundred_arms_cost_a_tenth_each():
    arms = obp.Bernoulli.uniform(100)
    table = obp.sweep("obp-ucb", arms, 0.1, looks=[3, 10], rounds=20, runs=2)
    assert table["looks"].tolist() == [3, 3, 10, 10]
    with pytest.raises(ValueError, match="list of 11 arms"):
        obp.sweep("obp-ucb", arms, 0.1, looks=11)


@pytest.mark.parametrize(
    ("method", "spoil", "message"),
    [
        ("block", lambda a: a[:, :, :2], r"shape \(2, 20, 3\), not \(2, 20, 2\)"),
        ("block", lambda a: a.transpose(0, 2, 1), "shape"),
        ("block", lambda a: a[:1], "shape"),
        ("block", lambda a: a * 0.5, "only 0 and 1"),
        ("block", lambda a: None, "shape"),
        ("run_means", lambda a: a[0], "shape"),
        ("run_means", lambda a: a * np.nan, "from 0 to 1"),
        ("run_means", lambda a: a.astype(str), "numbers"),
        ("free_look", lambda a: a[:, 0], "shape"),
    ],
)
def test_all_that_a_users_arms_return_is_checked(method, spoil, message):
    right = getattr(Blinking, method)
    spoilt = type("Spoilt", (Blinking,), {method: lambda *given: spoil(right(*given))})
    with pytest.raises((TypeError, ValueError), match=f"Spoilt.{method} must return.*{message}"):
        obp.simulate("obp-ucb", spoilt(), rounds=20, runs=2, threads=1)


def test_one_run_has_no_interval():
    assert f"{obp.estimate([3]):.1f}" == "3.0 [one run: no interval]"


def test_part_of_a_trace_can_be_compared_with_coins_of_its_means_but_no_others():
    def run(arms):
        return obp.simulate("single-opt", arms, rounds=600, runs=50)

    gain = obp.improvement(run(SWITCH), run(SWITCH.means), 0.1)
    assert gain.value == pytest.approx(100 * (1 / 0.6 - 1), abs=4 * gain.se)
    with pytest.raises(ValueError, match="same arms"):
        obp.improvement(run(SWITCH), run([0.5, 0.4]), 0.1)
