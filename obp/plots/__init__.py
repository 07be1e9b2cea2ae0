"""Figures that carry their numbers."""

from obp.plots.charts import (
    collisions,
    curve,
    dots,
    draw_dots,
    draw_lines,
    fairness,
    lines,
    regret,
    rewards,
)
from obp.plots.recording import recording
from obp.plots.traces import channels, trace_choices
from obp.plots.verdicts import against_bounds, scorecard

__all__ = [
    "against_bounds",
    "channels",
    "collisions",
    "curve",
    "dots",
    "draw_dots",
    "draw_lines",
    "fairness",
    "lines",
    "recording",
    "regret",
    "rewards",
    "scorecard",
    "trace_choices",
]
