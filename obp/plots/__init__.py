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
    "regret",
    "rewards",
    "scorecard",
    "trace_choices",
]
