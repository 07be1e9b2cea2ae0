"""The matching rule and the verdicts, on made-up cells."""

import numpy as np
import pandas as pd
import pytest

from obp import paper
from obp.paper import claims, judging


def test_the_tolerance_is_half_a_point_plus_the_larger_of_noise_and_3_per_cent():
    assert paper.tolerance(100, se=0.1, runs=100) == pytest.approx(3.5)
    assert paper.tolerance(10, se=0.5, runs=400) == pytest.approx(2.5)


def cells(column, described, other):
    rows = [
        {"reading": reading, "baseline": baseline, "ours": ours, "tau": tau}
        for reading, baseline, values in [("as described", "a", described), ("other", "b", other)]
        for tau, ours in enumerate(values)
    ]
    same = {"policy": "p", "collisions": "zero", "printed": 10, "tolerance": 1, "se": 0.05}
    table = pd.DataFrame(rows).assign(column=column, **same)
    return table.assign(matches=abs(table["ours"] - 10) <= 1)


def test_a_column_is_judged_under_one_reading():
    judged = paper.judge(cells("random", [10, 10, 20], [15, 10.9, 10]))
    assert judged["verdict"].tolist() == [paper.DIFFERS, paper.OTHER, paper.OTHER]
    assert judged["borderline"].tolist() == [False, True, False]


def test_a_trace_cell_never_counts_as_described():
    for column, verdict in ("random", paper.DESCRIBED), ("random-real", paper.OTHER):
        assert paper.judge(cells(column, [10], [20]))["verdict"].tolist() == [verdict]


@pytest.mark.parametrize(
    ("described", "other", "verdict"),
    [
        (6, 4, paper.DESCRIBED),
        (4, 6, paper.OTHER),
        (4, 4, paper.DIFFERS),
        (20, 6, paper.VACUOUS),
        (4, 20, paper.VACUOUS),
        (np.nan, np.nan, paper.UNCHECKED),
    ],
)
def test_a_claims_verdict_follows_from_its_two_limits(described, other, verdict):
    first, second = (judging.at_most([4, 6], limit, ceiling=10) for limit in (described, other))
    assert claims.claim("", "", "", first, ("another", second))["verdict"] == verdict
