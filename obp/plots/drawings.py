"""Observation lists drawn as rows of boxes: one played round, or lists for known means."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle
from matplotlib.ticker import NullLocator

from obp.engine.replays import Replay
from obp.plots.picture import Picture, canvas, plain, title
from obp.theory.offline import expected_reward

OUTCOMES = {
    "busy": "#BBBBBB",
    "passed over": "#EEEEBB",
    "played": "#99DDFF",
    "collided": "#EE8866",
    "not reached": "white",
}


def _grid(ax: Axes, players: int, steps: int, extra: float) -> None:
    ax.set(xlim=(0.45, steps + 0.55 + extra), ylim=(players - 0.5, -0.5))
    ax.set_xticks(range(1, steps + 1), [f"step {i + 1}" for i in range(steps)], fontsize=9)
    ax.set_yticks(range(players), [f"player {m}" for m in range(players)], fontsize=9)
    ax.xaxis.set_minor_locator(NullLocator())
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)


def _box(ax: Axes, player: int, step: int, text: str, face: Any, ink: str = "black") -> None:
    ax.add_patch(Rectangle((step - 0.46, player - 0.44), 0.92, 0.88, fc=face, ec="0.45", lw=0.8))
    ax.text(step, player, plain(text), ha="center", va="center", fontsize=9, color=ink)


def one_round(replay: Replay, t: int, tau: float) -> Picture:
    """Round t of a replay: each player's list and indices, what it saw, and what it earned."""
    table, earned = replay.round(t), replay.rewards(tau)[t - 1]
    players, steps = replay.lists.shape[1:]
    picture, (ax,) = canvas(table, max(2 + 0.98 * steps, 5), 0.75 + 0.72 * players)
    for row in table.to_dict("records"):
        name = replay.names[row["arm"]]
        lines = [f"arm {name}" if name.isdigit() else name, row["outcome"]]
        lines[1:1] = [] if np.isnan(row["index"]) else [f"index {row['index']:.2f}"]
        ink = "0.45" if row["outcome"] == "not reached" else "black"
        _box(ax, row["player"], row["step"], "\n".join(lines), OUTCOMES[row["outcome"]], ink)
    for m, reward in enumerate(earned):
        ax.text(steps + 0.6, m, f"earns\n{reward:.3g}", va="center", fontsize=10)
    _grid(ax, players, steps, 0.6)
    title(ax, f"{replay.policy}, round {t}, τ = {tau:g}")
    return picture


def lists(means: Any, allocations: Mapping[str, list[list[int]]], tau: float) -> Picture:
    """Named sets of disjoint lists side by side, with each arm's mean and the expected reward."""
    rows = [
        (name, m, step + 1, arm, means[arm])
        for name, allocation in allocations.items()
        for m, arms in enumerate(allocation)
        for step, arm in enumerate(arms)
    ]
    data = pd.DataFrame(rows, columns=["lists", "player", "step", "arm", "mean"])
    widths = [max(2, *map(len, allocation)) for allocation in allocations.values()]
    players = max(map(len, allocations.values()))
    size = sum(max(0.8 * width + 0.9, 3.1) for width in widths), 0.75 + 0.6 * players
    picture, panels = canvas(data, *size, 1, len(widths), width_ratios=widths)
    for ax, steps, (name, allocation) in zip(panels, widths, allocations.items(), strict=True):
        for _, m, step, arm, mean in (row for row in rows if row[0] == name):
            _box(ax, m, step, f"arm {arm}\nμ = {mean:.2g}", colormaps["Purples"](0.05 + mean / 2))
        _grid(ax, players, steps, 0)
        title(ax, f"{name}: {expected_reward(means, allocation, tau):.4f}")
    return picture
