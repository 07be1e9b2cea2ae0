"""The table of verdicts: the paper's 36 cells, then its claims."""

import numpy as np
import pandas as pd

from obp.arms import Arms
from obp.paper import tables as paper
from obp.paper.claims import Row
from obp.paper.dataset import Found
from obp.paper.tables import UNCHECKED, Study


def all_cells(sources: list[Arms | Found], runs: int, seed: int) -> pd.DataFrame:
    """`Study.cells` for every algorithm and reading, on synthetic arms and perhaps the trace."""
    frames = []
    for arms in sources:
        studies = {players: Study(arms, players, runs=runs, seed=seed) for players in (1, 3)}
        closer = Study(arms, 3, runs=runs * (4 if isinstance(arms, Found) else 8), seed=seed)
        for policy, players in paper.PLAYERS.items():
            for name, reading in paper.READINGS[policy].items():
                study = closer if (policy, name) == ("d-mp-obp", "other") else studies[players]
                frames.append(study.cells(policy, paper.taus_of(policy), {name: reading}))
    return pd.concat(frames, ignore_index=True)


def build(cells: pd.DataFrame, claims: list[Row]) -> pd.DataFrame:
    """All 36 cells and the claims as one table. Cells that were not run are "not checkable"."""
    judged = paper.judge(cells).drop(columns="printed")
    table = paper.printed().merge(judged, "left", on=["policy", "column", "tau"])
    table = table.fillna({"verdict": UNCHECKED, "reading": "needs the measured trace"})
    table = table.assign(
        kind="cell",
        where="Table " + table["table"].astype(str),
        statement=[f"{r.policy} over {r.column}, τ = {r.tau:g}" for r in table.itertuples()],
        measure="improvement in %",
        borderline=table["borderline"].eq(True),
    )
    card = pd.concat([table, pd.DataFrame(claims).assign(kind="claim")], ignore_index=True)
    return card[[
        "kind", "where", "statement", "measure", "printed", "ours", "low", "high", "tolerance",
        "verdict", "reading", "borderline", "policy", "column", "tau",
    ]]  # fmt: skip


def counts(card: pd.DataFrame) -> pd.DataFrame:
    """How many cells and claims earn each verdict."""
    table = pd.crosstab(card["verdict"], card["kind"] + "s")
    return table.reindex(list(paper.VERDICTS), fill_value=0).rename_axis(index=None, columns=None)


def readable(card: pd.DataFrame) -> pd.DataFrame:
    """Rows of a scorecard, with the numbers set as text."""

    def short(value: float) -> str:
        return (
            ""
            if np.isnan(value)
            else f"{value:,.0f}"
            if 100 <= abs(value) < 1e6
            else f"{value:.3g}"
        )

    ours = [
        short(r.ours) + ("" if np.isnan(r.low) else f" [{short(r.low)}, {short(r.high)}]")
        for r in card.itertuples()
    ]
    verdict = card["verdict"] + np.where(card["borderline"], " (borderline)", "")
    shown = card.assign(printed=card["printed"].map(short), ours=ours, verdict=verdict)
    columns = ["measure"] * bool((card["kind"] == "claim").any()) + ["printed", "ours", "verdict"]
    return shown.set_index(["where", "statement"])[[*columns, "reading"]]
