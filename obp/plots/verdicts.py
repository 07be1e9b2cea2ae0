"""Results beside what the paper prints or proves."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from obp.paper.tables import DESCRIBED, DIFFERS, OTHER
from obp.plots.charts import curve, draw_lines
from obp.plots.picture import (
    Picture,
    canvas,
    colour,
    log_scale,
    title,
)


def against_bounds(runs: Mapping[str, Any]) -> Picture:
    """`experiments.long_runs`: regret on a linear scale above, and beside its bound below."""
    curves = [curve(run.result, run.regret).assign(bound=run.bound) for run in runs.values()]
    picture, panels = canvas(pd.concat(curves), 11, 5.4, 2, len(curves), sharex=True)
    for above, below, data in zip(panels, panels[len(curves) :], curves, strict=False):
        for ax in above, below:
            draw_lines(ax, data, "round")
            log_scale(ax, "x")
        title(above, data["policy"][0])
        above.legend([], frameon=False)
        above.set_xlabel("")
        (bound,) = below.plot(data["round"], data["bound"], color="black", ls="--")
        below.legend([bound], ["the paper's bound"], frameon=False, loc="lower right", fontsize=9)
        log_scale(below, "y")
        below.set_ylim(bottom=0.1)
        below.set_xticks(data["round"][data["round"].isin(100 ** np.arange(1, 5))])
    for ax, scale in (panels[0], ""), (panels[len(curves)], ", log scale"):
        ax.set_ylabel(f"cumulative regret{scale}")
    return picture


def scorecard(card: pd.DataFrame) -> Picture:
    """Each table cell's distance from its printed value, in tolerances, with its verdict."""
    cells = card[card["kind"] == "cell"]
    keys = {DESCRIBED: ("o", None), OTHER: ("o", "white"), DIFFERS: ("x", None)}
    picture, panels = canvas(card, 11, 5.6, 1, 3, sharex=True)
    for ax, (policy, part) in zip(panels, cells.groupby("policy", sort=False), strict=True):
        ax.axvspan(-1, 1, color="0.9")
        for i, row in enumerate(part.to_dict("records")):
            if np.isnan(row["ours"]):
                ax.text(0, i, "not checkable", ha="center", va="center", fontsize=8)
                continue
            low, ours, high = (
                (row[name] - row["printed"]) / row["tolerance"] for name in ("low", "ours", "high")
            )
            marker, fill = keys[row["verdict"]]
            ax.plot([low, high], [i, i], color=colour(policy))
            ax.plot(ours, i, marker, color=colour(policy), mfc=fill, ms=8, mew=1.8)
        labels = [f"{r.column}, τ = {r.tau:g}: {r.printed:g}" for r in part.itertuples()]
        ax.set_yticks(range(len(part)), labels, fontsize=9)
        ax.set(ylim=(len(part) - 0.5, -0.5))
        title(ax, policy)
    handles = [ax.plot([], [], m, color="black", mfc=face, ms=8)[0] for m, face in keys.values()]
    labels = [f"{verdict} ({(cells['verdict'] == verdict).sum()})" for verdict in keys]
    picture.legend(handles, labels, loc="outside lower center", ncols=3, frameon=False)
    panels[1].set_xlabel("(ours − printed) / tolerance, with 95% interval; grey is a match")
    return picture
