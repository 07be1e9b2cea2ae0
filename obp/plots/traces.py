"""What the channels of a trace look like, and what the choice among them does."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from obp.arms import Trace
from obp.plots.charts import draw_dots
from obp.plots.picture import (
    COLOURS,
    SPARE,
    Picture,
    canvas,
    plain,
    title,
)


def channels(trace: Trace, windows: int = 52) -> Picture:
    """Each channel's availability over time and overall, and how much it remembers."""
    import seaborn  # slow to import, and only this figure needs it

    parts = np.array_split(trace.states, min(windows, len(trace.states)))
    data = pd.DataFrame({"channel": trace.names, "availability": trace.means})
    data["lag-1 correlation"] = trace.autocorrelation()
    height = min(1.3 + 0.22 * len(trace), 12)
    picture, panels = canvas(data, 10, height, 1, 3, width_ratios=[3, 1, 1])
    heat = pd.DataFrame(
        np.transpose([part.mean(axis=0) for part in parts]),
        index=[plain(name) for name in trace.names],
        columns=np.cumsum([0] + [len(part) for part in parts[:-1]]),
    )
    bar: Mapping[str, Any] = {"label": "share of slots available", "pad": 0.02}
    seaborn.heatmap(
        heat, vmin=0, vmax=1, cmap="cividis", xticklabels=10, ax=panels[0], cbar_kws=bar
    )
    panels[0].set_xlabel("time slot")
    panels[0].tick_params(rotation=0)
    for ax, column in zip(panels[1:], data.columns[1:], strict=True):
        ax.barh(np.arange(len(trace)) + 0.5, data[column], color=SPARE[0])
        ax.set(xlabel=column, ylim=(len(trace), 0), yticks=[])
    noise = 1.96 / np.sqrt(len(trace.states))
    panels[2].axvspan(-noise, noise, color=COLOURS["random"], alpha=0.3, lw=0, zorder=3)
    title(panels[2], "grey: 95% if i.i.d.")
    return picture


def trace_choices(data: pd.DataFrame, tau: float) -> Picture:
    """`experiments.trace_choices`: a panel for each polarity."""
    picture, panels = canvas(data, 8.5, 2.8, 1, 2, sharex=True, sharey=True)
    for ax, (polarity, part) in zip(panels, data.groupby("polarity", sort=False), strict=False):
        draw_dots(ax, part.assign(policy="obp-ucb"), f"obp-ucb over single-ucb (%), τ = {tau:g}")
        ax.set_yticks(range(len(part)), part["channels"])
        title(ax, f"polarity {polarity}")
    return picture
