"""The table of all policies."""

import pytest

import obp
from obp.plots.league import grid, league, standings

MODELS = {"b": obp.Bernoulli.uniform(4), "a": obp.Markov.uniform(4, correlation=0.5)}
SETTING = {"players": 2, "rounds": 50, "runs": 4}


def test_each_entry_is_the_paired_comparison():
    table = obp.sweep(["d-mp-obp", "c-mp-obp"], MODELS, collisions=["zero", "share"], **SETTING)
    data = standings(table, against="c-mp-obp")
    assert list(grid(data)) == [(arms, rule) for arms in "ba" for rule in ("zero", "share")]
    for arms, rule in grid(data):
        ours = obp.simulate("d-mp-obp", MODELS[arms], collisions=rule, **SETTING)
        gain = obp.improvement(ours, obp.simulate("c-mp-obp", MODELS[arms], **SETTING), 0.1)
        assert grid(data)[arms, rule].tolist() == pytest.approx([100 + gain.value, 100])
        assert grid(data, "high")[arms, rule].iloc[0] == pytest.approx(100 + gain.high)
    assert len(league(data, "%").axes[0].texts) == 8


def test_a_table_that_cannot_be_paired_is_refused():
    table = obp.sweep("c-mp-obp", MODELS, tau=[0.1, 0.2], **SETTING)
    with pytest.raises(ValueError, match="may vary"):
        standings(table, against="c-mp-obp")
    with pytest.raises(ValueError, match="random and the others"):
        standings(table[table["tau"] == 0.1], against="random")
