"""d-mp-overflow and its ceiling. The seeds and instances are none of those it was tuned on."""

import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import obp
from obp.plots.timelines import timeline
from obp.theory.ceiling import ceiling

ARMS, TAU = obp.Bernoulli.uniform(9, high=0.5), 0.1
SCHEDULE = {1: [0], 1001: [0, 1], 2001: [0, 1, 2], 3501: [1, 2]}


def play(name, rule, **options):
    return obp.simulate(name, ARMS, 3, runs=60, seed=77, collisions=rule, **options)


def share(name, rule, **options):
    """The interval for its reward, in per cent of the controller's."""
    gain = obp.improvement(play(name, rule, **options), play("c-mp-obp", rule, **options), TAU)
    return 100 + gain.low, 100 + gain.high


def test_it_passes_the_controller_only_under_sense():
    assert share("d-mp-overflow", "sense")[0] > 103
    assert share("d-mp-overflow", "zero")[1] < 100


def test_it_fills_empty_seats():
    assert share("d-mp-overflow", "sense", present=SCHEDULE)[0] > 95
    seats = share("d-mp-seats", "zero", present=SCHEDULE)[1]
    assert share("d-mp-overflow", "zero", present=SCHEDULE)[0] > max(90, seats)


def test_it_is_fair_and_stays_below_the_ceiling():
    result = play("d-mp-overflow", "sense")
    shares = result.reward_per_player(TAU) / result.reward(TAU)[:, None]
    assert np.abs(shares - 1 / 3).max() < 0.02
    assert (result.reward(TAU) < [5000 * ceiling(means, 3, TAU) for means in result.means]).all()


def test_it_keeps_to_looks():
    setting = {"arms": obp.Bernoulli.uniform(20, 0.3), "players": 4, "rounds": 200, "runs": 2}
    with pytest.raises(ValueError, match="list of 20 arms"):
        obp.simulate("d-mp-overflow", **setting).reward(TAU)
    capped = obp.simulate("d-mp-overflow", **setting, collisions="sense", looks=10)
    assert capped.replay().looks.max() == 10 and capped.reward(TAU).min() > 0


@pytest.mark.parametrize("rule", ["zero", "sense"])
@pytest.mark.parametrize(("count", "players"), [(6, 3), (7, 3), (4, 4), (3, 1)])
def test_a_list_is_whole_blocks_in_turn_and_a_guest_draws_back(rule, count, players):
    policy, arms = obp.POLICIES["d-mp-overflow"].using(patience=8), obp.Bernoulli.uniform(count)
    replay = obp.simulate(policy, arms, players, 400, 1, collisions=rule).replay()
    for m in range(players):
        reach = players - 1
        for i, row in enumerate(replay.lists[:, m].tolist()):
            away = [(k - row[0]) % players for k in range(count)]
            listed = [k for k in row if k >= 0]
            assert set(listed) == {k for k in range(count) if away[k] <= reach}
            keys = [(away[k], -replay.indices[i, m, k]) for k in listed]
            assert keys == sorted(keys)
            if i and not replay.collided[i - 1, m]:
                assert (row[0] - replay.lists[i - 1, m, 0]) % players == 1 % players
            if replay.collided[i, m] and away[replay.played[i, m]]:
                reach = away[replay.played[i, m]] - 1
            reach = min(reach + 1 / 8, players - 1)


@given(st.lists(st.floats(0, 1), min_size=1, max_size=7), st.integers(1, 7), st.floats(0, 1))
def test_the_ceiling_is_the_sum_over_every_pattern(means, players, tau):
    players, exact = min(players, len(means)), 0.0
    for states in product((0, 1), repeat=len(means)):
        chance = math.prod(mean if s else 1 - mean for mean, s in zip(means, states, strict=True))
        exact += chance * min(sum(states), players) * (1 - tau)
    assert ceiling(means, players, tau) == pytest.approx(exact, abs=1e-12)


def test_a_timeline_shows_each_window_by_itself():
    setting = {"arms": [1.0, 1.0], "players": 2, "rounds": 100, "runs": 2}
    both = obp.simulate("c-mp-obp", **setting, present={1: [0, 1], 81: [0]})
    late = obp.simulate("c-mp-obp", **setting, present={1: [0], 41: [0, 1]})
    picture = timeline(late, against=both, tau=TAU)
    assert picture.data["round"].tolist() == list(range(2, 101, 2))
    assert picture.data["mean"].tolist() == pytest.approx([50] * 20 + [100] * 20 + [200] * 10)
    assert picture.data["present"].tolist() == ["[0, 1]"] * 40 + ["[0]"] * 10
    assert {"players 0, 1", "player 0"} <= {text.get_text() for text in picture.axes[0].texts}
    with pytest.raises(ValueError, match="same seed"):
        timeline(obp.simulate("c-mp-obp", **setting, seed=1), against=both, tau=TAU)
    with pytest.raises(ValueError, match="same checkpoints"):
        timeline(obp.simulate("c-mp-obp", **setting, checkpoints=[]), against=both, tau=TAU)
