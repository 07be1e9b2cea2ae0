"""Figures that carry their numbers."""

from obp.plots.charts import (
    against_bounds,
    channels,
    collisions,
    curve,
    dots,
    draw_dots,
    draw_lines,
    fairness,
    lines,
    regret,
    rewards,
    scorecard,
    trace_choices,
)
from obp.plots.recording import recording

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
