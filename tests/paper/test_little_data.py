"""Chapter 08 at small sizes: where it gives a verdict, that is the verdict of the defaults."""

from pathlib import Path

import nbformat
import pandas as pd
import pytest

from obp import paper
from obp.paper.tables import UNDECIDED

ROOT = Path(__file__).parents[2]
KEY = ["where", "statement"]
DEFAULTS = pd.read_csv(ROOT / "figures" / "scorecard.csv").set_index(KEY)


def card(**parameters):
    """The scorecard, from the chapter's own cells."""
    names = {}
    for cell in nbformat.read(ROOT / "notebooks" / "08_scorecard.ipynb", 4).cells:
        if cell.cell_type == "code" and "card" not in names:
            exec(cell.source, names)
            if "parameters" in cell.metadata.get("tags", []):
                names |= parameters
    table = names["card"].set_index(KEY)
    return table[table["verdict"] != paper.UNCHECKED]  # so that no trace is needed


def contradictions(small):
    decided = small["verdict"][small["verdict"] != UNDECIDED]
    return decided[decided != DEFAULTS["verdict"][decided.index]].to_dict()


@pytest.mark.slow
def test_one_run_decides_only_what_needs_no_runs(tmp_path):
    small = card(runs=1, instances=1, horizon=1000, long_runs=1, out=tmp_path)
    assert set(small.loc[small["kind"] == "cell", "verdict"]) == {UNDECIDED}
    proved = DEFAULTS.query("basis == 'proof'")["verdict"]
    assert small["verdict"][proved.index].equals(proved)
    assert contradictions(small) == {}


@pytest.mark.slow
def test_small_sizes_contradict_the_defaults_no_more_than_chance_allows(tmp_path):
    sizes = [(3, 5, 10), (10, 10, 1000), (10, 30, 10_000), (30, 100, 1000)]
    cards = [
        card(runs=runs, instances=instances, horizon=horizon, long_runs=2, seed=seed, out=tmp_path)
        for seed, (runs, instances, horizon) in enumerate(sizes, 1)
    ]
    measured = pd.concat(cards).query("basis == 'measurement' and verdict != @UNDECIDED")
    assert len(measured) > 30  # saying nothing at all would not do
    wrong = [contradictions(each) for each in cards]
    assert sum(map(len, wrong)) <= 0.025 * len(measured), wrong  # one tail of a 95% interval
