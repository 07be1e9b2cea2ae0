"""The rows of the paper's tables, from results that the caller simulated."""

import pandas as pd
import pytest

import obp
from obp import paper
from obp.paper.tables import UNDECIDED

NAMES = "d-mp-obp", "single-opt", "random-independent"


def results(names=NAMES, arms=paper.ARMS, **setting):
    return [obp.simulate(name, arms, **{"players": 3, "runs": 3} | setting) for name in names]


def test_a_cell_is_the_ratio_of_mean_rewards_beside_the_printed_value():
    ours, single, random = results(collisions="share")
    table = paper.cells(ours, single, random, [0.1, 0.5], "share")
    gains = [100 * (ours.reward(0.1).mean() / b.reward(0.1).mean() - 1) for b in (single, random)]
    assert table["ours"][::2].tolist() == pytest.approx(gains)
    assert table["printed"][::2].tolist() == [27, 39]
    assert table["ours"][1::2].isna().all()  # three looks at 0.5 are too dear
    readings = {"share": paper.Reading("random-independent", collisions="share")}
    study = paper.Study(paper.ARMS, 3, runs=3)
    pd.testing.assert_frame_equal(table, study.cells("d-mp-obp", [0.1, 0.5], readings))


@pytest.mark.parametrize(("runs", "verdict"), [(9, UNDECIDED), (10, paper.DIFFERS)])
def test_even_a_plain_miss_takes_ten_runs(runs, verdict):
    table = paper.cells(*results(("obp-ucb", "single-opt", "random"), players=1, runs=runs), [0.1])
    assert table["high"][1] < 30 and table["printed"][1] == 140
    assert paper.judge(table)["verdict"][1] == verdict


@pytest.mark.parametrize("change", [{"rounds": 50}, {"looks": 2}, {"arms": [0.5] * 9}])
def test_nothing_is_printed_for_another_setting(change):
    table = paper.cells(*results(**change), [0.1])
    assert table["printed"].isna().all() and table["matches"].isna().all()


def test_unlike_sides_are_refused():
    ours, single, random = results(rounds=50)
    with pytest.raises(ValueError, match="same players and collision rule"):
        paper.cells(ours, single, results(rounds=50, collisions="share")[2], [0.1])
    with pytest.raises(ValueError, match="one-look baseline"):
        paper.cells(ours, random, single, [0.1])


@pytest.mark.parametrize(
    ("side", "change"),
    [
        (0, {"index": "mean"}),
        (2, {"looks": 1}),
        (2, {"present": {1: [0, 1, 2], 9: [0]}}),
        (1, {"arms": obp.Markov.uniform(9, 0.5, correlation=0.9)}),
    ],
)
def test_nothing_is_printed_if_any_one_side_has_another_setting(side, change):
    sides = results()
    (sides[side],) = results([NAMES[side]], **change)
    assert paper.cells(*sides, [0.1])["printed"].isna().all()
