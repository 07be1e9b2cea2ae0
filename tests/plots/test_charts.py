"""Colours, gaps, and the numbers in the pictures of indices."""

import numpy as np
import pandas as pd
import pytest

import obp
from obp import plots
from obp.plots.indices import plausible, posteriors
from obp.plots.picture import COLOURS, colour, colours


def test_each_index_has_its_own_colour_in_any_label():
    shades = {index: colour(index) for index in obp.INDICES}
    assert len(set(shades.values())) == len(shades)
    assert set(shades.values()) & set(COLOURS.values()) == {COLOURS["obp-ucb"]}
    for index, shade in shades.items():
        assert colour(f"obp-ucb ({index})") == colour(f"c-mp-obp (reverse, {index})") == shade
    assert colour("d-mp-obp (sense)") == COLOURS["d-mp-obp"]


def test_so_has_a_users_index_but_no_other_option():
    assert colour("obp-ucb (mine)") == colour("c-mp-obp (reverse, mine)") != colour("obp-ucb")
    for option in "reverse", "share", "looks=2", "c=0.5":
        assert colour(f"c-mp-obp ({option})") == COLOURS["c-mp-obp"]


def test_policies_under_one_index_stay_apart():
    labels = ["c-mp-obp (kl-ucb)", "d-mp-obp (kl-ucb)", "d-mp-obp (mean)"]
    expected = [COLOURS["c-mp-obp"], COLOURS["d-mp-obp"], colour("mean")]
    assert list(colours(labels).values()) == expected


def test_gaps_are_paired_run_by_run():
    table = pd.DataFrame({"policy": list("aabb"), "run": [0, 1, 1, 0], "reward": [5, 50, 48, 3]})
    table = table.assign(arms=0.5, collisions="sense")
    (row,) = plots.gaps(table, "a", "b").to_numpy().tolist()
    assert row == ["a against b", "b (sense)", 0.5, 2, 2, 2]
    with pytest.raises(ValueError, match="only the policy and the arms"):
        plots.gaps(pd.concat([table, table]), "a", "b")


@pytest.mark.parametrize(("wins", "looks"), [(0, 4), (2, 20), (19, 20), (3, 3)])
def test_the_pictured_indices_are_the_packages(wins, looks):
    row = plausible((wins, looks), t=100).data.iloc[0]
    assert row["kl-ucb"] == pytest.approx(obp.kl_bound(wins / looks, np.log(100) / looks), 1e-5)
    assert row["ucb1"] == pytest.approx(obp.ucb1.function(wins / looks, looks, 100))


def test_a_posterior_has_its_closed_form():
    row = posteriors((0, 1)).data.iloc[0]
    assert [row["mean"], row["high"]] == pytest.approx([1 / 3, 1 - 0.025**0.5])
    with pytest.raises(ValueError, match="wins"):
        posteriors((2, 1))


def test_trace_choices_marks_the_printed_value_only_if_given():
    data = pd.DataFrame([{"polarity": "a", "channels": "b", "mean": 2, "low": 1, "high": 3}])
    marked = plots.trace_choices(data, 0.01, 76).axes[0]
    assert [text.get_text() for text in marked.texts] == [" printed: 76%"]
    assert list(marked.lines[-1].get_xdata()) == [76, 76]
    assert not plots.trace_choices(data, 0.01).axes[0].texts
