"""The teaching pictures draw the numbers that they claim to."""

import numpy as np
import pytest
from scipy.stats import binom

import obp
from obp.plots import drawings, ideas

MEANS = [0.5, 0.3, 0.2]


@pytest.mark.parametrize("looks", [1, None])
def test_the_shaded_area_is_the_regret(looks):
    result = obp.simulate("obp-ucb", MEANS, rounds=40, runs=1, looks=looks)
    data = ideas.shortfall({"a run": result.replay()}, MEANS, 0.1).data
    assert 0 < (data["best"] - data["worth"]).sum() == pytest.approx(result.regret(0.1)[0, -1])


def test_averages_fall_short_as_often_as_the_binomial_says_and_bounds_do_not():
    data = ideas.confidence(0.3, t=9, learners=1000).data
    exact = binom.cdf(np.floor(0.3 * data["n"]), data["n"], 0.3)
    assert data["average"].to_numpy() == pytest.approx(exact, abs=4 * 0.5 / np.sqrt(1000))
    assert not data["average + bonus"].any()


def test_the_bars_are_the_packages_index():
    data = ideas.indices(wins=[35, 1], n=[70, 5], t=100).data
    assert data["index"].tolist() == [obp.ucb1.function(*arm, 100) for arm in [(0.5, 70), (0.2, 5)]]


def test_only_pairs_are_drawn_as_pairs():
    a, b, c = (
        obp.simulate("obp-ucb", MEANS, rounds=40, runs=5, seed=seed, looks=looks)
        for seed, looks in [(0, 3), (0, 1), (1, 1)]
    )
    assert ideas.paired(a, b, 0.1).data["difference"].tolist() == [*(a.reward(0.1) - b.reward(0.1))]
    with pytest.raises(ValueError, match="same seed"):
        ideas.paired(a, c, 0.1)


def test_a_collision_is_marked_in_the_next_round_and_in_no_other():
    replay = obp.simulate("d-mp-obp", [0.8, 0.4, 0.3, 0.1], 2, rounds=3, runs=1, seed=522).replay()
    texts = [drawings.after_collision(replay, t, 0.1).axes[0].texts for t in (1, 2, 3)]
    notes = [[text.get_text() for text in each if "in round" in text.get_text()] for each in texts]
    start = "collided on arm 1 in round 1,\nand "
    assert notes == [[], [start + "drew it again", start + "moved to arm 0"], []]
