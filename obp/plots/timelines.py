"""Reward as a run goes on, against a baseline's."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from obp.basics.stats import interval, percent_gain
from obp.plots.charts import lines
from obp.plots.picture import Picture
from obp.plots.stages import mark_stages
from obp.results import Result, improvement

WINDOWS = 50


def _windows(result: Result, tau: float) -> tuple[np.ndarray, np.ndarray]:
    """The last round of each window, and the reward per round within it: (runs, windows)."""
    even = np.linspace(0, result.rounds, WINDOWS + 1)[1:].round()
    kept = np.unique(result.checkpoints.searchsorted(even))
    ends, earned = result.checkpoints[kept], result.reward_so_far(tau)[:, kept]
    return ends, np.diff(earned, prepend=0) / np.diff(ends, prepend=0)


def timeline(
    *results: Result, against: Result, tau: float, marks: Mapping[str, float] | None = None
) -> Picture:
    """Reward in per cent of `against`'s, in each of 50 windows of time, with paired intervals."""
    ends, theirs = _windows(against, tau)
    rows = []
    for result in results:
        improvement(result, against, tau)  # refuses results that are no pair
        if not np.array_equal(result.checkpoints, against.checkpoints):
            raise ValueError(f"{result.label} and {against.label} need the same checkpoints")
        for end, ours, other in zip(ends, _windows(result, tau)[1].T, theirs.T, strict=True):
            share = {name: 100 + x for name, x in interval(percent_gain(ours, other)).items()}
            who = next(who for span, who in against.settings.stages if end <= span.stop)
            rows.append({"policy": result.label, "round": end, "present": str(who)} | share)
    label = f"reward in % of {against.label}'s"
    picture = lines(pd.DataFrame(rows), "round", label, marks={"": 100} | dict(marks or {}))
    mark_stages(picture.axes[0], against)
    if legend := picture.axes[0].get_legend():
        legend.set_loc("lower right")
    return picture
