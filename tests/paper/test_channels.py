"""The search over channels, against plain slices of a made-up trace."""

import numpy as np
import pandas as pd
import pytest

import obp
from obp import paper
from obp.paper import channels
from obp.paper.dataset import Found

STATES = np.random.default_rng(0).random((5000, 10)) < np.linspace(0.1, 0.7, 10)
TRACE = obp.Trace(STATES)
TABLE = channels.choices(TRACE)
ALONE, TOGETHER = ("obp-ucb", "single-ucb", "random-last"), ("c-mp-obp", "single-ucb", "random")


def sliced(row):
    return STATES[:, row["channels"]] ^ (row["polarity"] == "flipped")


def test_every_choice_is_listed_once_with_its_best_channel():
    assert len(TABLE) == len(TABLE.drop_duplicates(["polarity", "channels"])) == 20
    for _, row in TABLE.iterrows():
        assert row["best"] == pytest.approx(sliced(row).mean(axis=0).max())


def test_each_run_replays_its_own_choice():
    some = TABLE.iloc[[17, 2, 11]]
    result = obp.simulate("obp-ucb", channels.Choices(TRACE, some), runs=7)
    for run in range(7):
        states = sliced(some.iloc[run % 3])
        assert result.successes[run].sum() == states.any(axis=1).sum()
        assert result.means[run] == pytest.approx(states.mean(axis=0))


def test_the_search_finds_a_planted_choice(monkeypatch):
    planted, made = TABLE.iloc[10], []
    found = channels.flipped(Found(TRACE, "own-trace")).select(planted["channels"])
    for names, players in (ALONE, 1), (TOGETHER, 3):
        results = [obp.simulate(name, found.trace, players, runs=10, seed=1) for name in names]
        made.append(paper.cells(*results, paper.taus_of(names[0]), found=found))
    printed = pd.concat(made)
    monkeypatch.setattr(channels, "printed", lambda: printed.assign(printed=printed["ours"]))
    arms = channels.Choices(TRACE, TABLE.iloc[[0, 9, 10, 19]])
    table = channels.misses(
        [obp.simulate(name, arms, 1, runs=40) for name in ALONE],
        [obp.simulate(name, arms, 3, runs=40) for name in TOGETHER],
    )
    assert table.index[0] == 10 and (table["miss"] <= 1).tolist() == [True, False, False, False]


@pytest.mark.parametrize("change", [{"rounds": 100}, {"runs": 3}, {"players": 2}])
def test_results_from_another_setting_are_refused(change):
    arms = channels.Choices(TRACE, TABLE[:2])
    results = [obp.simulate(name, arms, **{"players": 3, "runs": 2} | change) for name in TOGETHER]
    with pytest.raises(ValueError, match="needs the same Choices"):
        channels.misses(results)


def test_the_obvious_choices_fit_the_cost():
    tried = {(p, name): trace for p, name, trace in channels.obvious(TRACE, 0.11)}
    assert len(tried) == 8 and len(list(channels.obvious(TRACE, 0.1))) == 10
    assert "9" not in tried["as read", "least available 9"].names
    assert "0" not in tried["flipped", "least available 9"].names
