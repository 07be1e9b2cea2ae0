"""Lists for known means against brute force, and the bounds against worked values."""

import math

import numpy as np
import plain
import pytest
from hypothesis import given
from hypothesis import strategies as st

import obp
from obp.paper import experiments
from obp.theory import bounds

MEANS = st.lists(st.sampled_from([0, 0.3, 1]) | st.floats(0, 1), min_size=1, max_size=6)


@given(MEANS, st.integers(1, 3), st.sampled_from([0, 0.1, 0.25, 0.4, 1]), st.integers(1, 7))
def test_the_optimum_equals_brute_force(means, players, tau, cap):
    players = min(players, len(means))
    lists = obp.optimal_lists(means, players, tau, None if cap == 7 else cap)
    assert len(lists) == players
    assert all(len(arms) <= cap and len(arms) * tau < 1 for arms in lists)
    best = plain.optimum(means, players, tau, cap)
    assert obp.expected_reward(means, lists, tau) == pytest.approx(best)


@given(MEANS, st.integers(1, 3), st.floats(0, 1 / 6))
def test_the_best_greedy_lists_equal_enumeration(means, players, tau):
    players = min(players, len(means))
    best = max(plain.total(means, lists, tau) for lists in plain.greedy_allocations(means, players))
    assert plain.total(means, obp.best_greedy_lists(means, players, tau), tau) == pytest.approx(
        best
    )


def test_the_offline_study_prices_the_lists_it_names():
    means = obp.Bernoulli.uniform(5).run_means(3, range(8))
    rows = experiments.offline_study(5, 2, [0.2], 8, seed=3).to_dict("records")
    for mu, row in zip(means.tolist(), rows, strict=True):
        assert row["optimal"] == pytest.approx(plain.optimum(mu, 2, 0.2, 5))
        for order in "sorted", "reverse":
            assert row[order] == pytest.approx(plain.total(mu, obp.greedy_lists(mu, 2, order), 0.2))


def test_the_counterexample_to_lemma_4_3():
    means = [0.9, 0.3, 0.3, 0.3]
    reverse = obp.expected_reward(means, obp.greedy_lists(means, 2, "reverse"), 0.1)
    free, capped = (obp.optimal_lists(means, 2, 0.1, cap) for cap in (None, 2))
    assert reverse == pytest.approx(1.272) == obp.expected_reward(means, capped, 0.1)
    assert obp.expected_reward(means, free, 0.1) == pytest.approx(1.3509)


def test_too_many_arms_are_refused():
    assert len(obp.optimal_lists(np.linspace(0.1, 0.9, 18), 2, 0.1)) == 2
    with pytest.raises(ValueError, match=r"at most 20.*greedy_lists"):
        obp.optimal_lists([0.5] * 21, 3, 0.1)


@pytest.mark.parametrize(
    ("lists", "message"),
    [([[0], [0]], "more than one"), ([0, 0], "twice"), ([-1], "no arm -1"), ([0.5], "arm number")],
)
def test_illegal_lists_are_refused(lists, message):
    with pytest.raises((ValueError, TypeError), match=message):
        obp.expected_reward([0.5, 0.2], lists, 0.1)


def test_bounds_equal_their_formulas_written_out():
    log, extra = math.log(1000), 1 + math.pi**2 / 3

    def swaps(gap):
        return 8 * log / gap**2 + extra

    one = 0.9 * (0.3 * swaps(0.3) + 0.4 * swaps(0.4)) + 2 * 0.8 * 0.4 * 0.1 * swaps(0.1)
    means = [0.3, 0.6, 0.2]
    assert bounds.single_player(means, 1000, 0.1) == pytest.approx(one)
    assert bounds.centralised(means, 2, 1000) == pytest.approx(6 * 9 * 6 * (80 * log + extra * 0.4))
    wrong_step = 2 * swaps(0.1)  # K = 3 and M = 2; C(2M - 1, M) = 3
    wrong_place = (1 + 2) * swaps(0.3) + (2 + 1) * swaps(0.1)
    assert bounds.collisions(means, 2, 1000) == pytest.approx((3 * 3 + 2) * wrong_step)
    assert bounds.adapt_collisions(means, 2, 1000) == pytest.approx(8 * (wrong_step + wrong_place))


@pytest.mark.parametrize(
    "bound",
    [
        bounds.centralised,
        bounds.collisions,
        bounds.adapt_collisions,
        bounds.distributed,
        bounds.adapt,
    ],
)
def test_tied_means_give_infinity(bound):
    assert bound([0.5, 0.2, 0.2], 2, [1, 100]).tolist() == [math.inf] * 2
    assert 0 < bound([0.5, 0.3, 0.2], 2, 100) < math.inf
